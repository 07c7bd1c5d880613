package dev.psdflux.fit.latent;

import static dev.psdflux.fit.latent.LatentTuning.CHAINS;
import static dev.psdflux.fit.latent.LatentTuning.CHAINS_PER_TASK;
import static dev.psdflux.fit.latent.LatentTuning.CHAIN_WORK;
import static dev.psdflux.fit.latent.LatentTuning.FEWEST_LEAPFROGS;
import static dev.psdflux.fit.latent.LatentTuning.LEAPFROGS_PER_MOVE;
import static dev.psdflux.fit.latent.LatentTuning.MOST_LEAPFROGS;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.importance.MixtureProposal;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.graph.library.Draws;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Points from the bulk of a density, by short Hamiltonian chains from scattered starts. A centered
 * hierarchy has no joint mode, so its structure must be read at such points. They need not be
 * exact.
 *
 * <p>The diagonal metric is the root of the spread of the positions over that of the gradients, as
 * in nutpie (Seyboldt and others), here taken across the chains.
 */
final class TypicalPoints {
  private static final int START_TRIES = 60;
  private static final int MOVES_PER_UPDATE = 5;
  private static final double AIMED_ACCEPTANCE = 0.7;
  private static final double NORMAL_QUARTILE_GAP = 1.349;

  // Chains that have not settled run on, for up to this many times their usual length.
  private static final int MOST_EXTENSION = 4;
  private static final double SETTLED_RISE = 3;
  private static final double SETTLED_SPREAD = 0.4;

  // From a wide start, an exponential link can be too steep to climb. So some chains start nearer.
  private static final double[] START_SHARES = {1, 0.25, 1, 0.05};

  // A chain this many spreads, and this far, below the median is stuck and starts again.
  private static final double STUCK_SPREADS = 9;
  private static final double STUCK_DROP = 30;

  /** One point of each chain, in free coordinates. */
  final double[][] points = new double[CHAINS][];

  /** About each coordinate's standard deviation, given the others or not, whichever is less. */
  final double[] steps;

  /** About each coordinate's marginal standard deviation. */
  final double[] spreads;

  private final FreeDensity density;
  private final double[][] gradients = new double[CHAINS][];
  private final double[] values = new double[CHAINS];
  private final double[] stepSizes = new double[CHAINS];
  private final double[] metric;

  TypicalPoints(FreeDensity density) {
    this.density = density;
    steps = new double[density.dimension];
    spreads = new double[density.dimension];
    metric = new double[density.dimension];
    Arrays.fill(metric, 1);
    Arrays.fill(stepSizes, 0.1);
    start();
    double leapfrogs =
        Math.max(
            FEWEST_LEAPFROGS,
            Math.min(MOST_LEAPFROGS, CHAIN_WORK / CHAINS / density.gradientCost()));
    int updates = (int) (leapfrogs / LEAPFROGS_PER_MOVE / MOVES_PER_UPDATE);
    double[] levels = new double[MOST_EXTENSION * updates];
    int end = updates;
    for (int update = 0; update < end; update++) {
      density.run.report("search", 0.2 * update / end);
      adaptMetric();
      UniformRandomProvider[] randoms =
          Stream.generate(density.run::newRandom)
              .limit(CHAINS / CHAINS_PER_TASK)
              .toArray(UniformRandomProvider[]::new);
      density.forEach(
          randoms.length,
          task -> {
            for (int move = 0; move < MOVES_PER_UPDATE; move++) {
              move(task * CHAINS_PER_TASK, randoms[task]);
            }
          });
      levels[update] = values[Points.largest(values, CHAINS)[CHAINS / 2]];
      if (update == end - 1 && !isSettled(levels[update] - levels[update - updates / 3])) {
        end = Math.min(levels.length, end + updates / 2);
      }
      if (update >= updates / 3 && update < end - 1) {
        restartStuck();
      }
    }
    adaptMetric();
  }

  /** Returns some of the chains, with the highest density first but for the very highest. */
  int[] central(int count) {
    int[] order = Points.largest(values, CHAINS);
    return IntStream.range(0, count)
        .map(j -> order[CHAINS / 4 + j * (CHAINS / 2) / count])
        .toArray();
  }

  private void start() {
    UniformRandomProvider random = density.run.newRandom();
    UnconstrainedTarget coordinates = new UnconstrainedTarget(density.run);
    List<double[]> hints = density.run.options.hints().stream().map(coordinates::fromUser).toList();
    int found = 0;
    for (int round = 0; round < START_TRIES && found < CHAINS; round++) {
      // Stan's starts come first, and then narrower and wider ones in turn.
      double width =
          hints.isEmpty()
              ? 2 * StrictMath.pow(round % 2 == 0 ? 1.3 : 0.7, Math.floorDiv(round, 2))
              : 0.1 * StrictMath.pow(0.7, round);
      double[][] block = new double[density.dimension][CHAINS];
      for (int axis = 0; axis < block.length; axis++) {
        for (int i = 0; i < CHAINS; i++) {
          block[axis][i] =
              (hints.isEmpty() ? 0 : hints.get(i % hints.size())[axis])
                  + width * START_SHARES[i % START_SHARES.length] * (2 * random.nextDouble() - 1);
        }
      }
      double[][] slopes = new double[density.dimension][CHAINS];
      double[] logs = density.evaluate(block, slopes);
      for (int i = 0; i < CHAINS && found < CHAINS; i++) {
        if (Double.isFinite(logs[i]) && MixtureProposal.isInRange(slopes, i)) {
          accept(found++, block, slopes, logs, i);
        }
      }
    }
    if (found == 0) {
      throw new PsdFluxException(
          ErrorCode.NO_MASS,
          "the density is zero, or has no finite gradient, at each of "
              + START_TRIES * CHAINS
              + " starting points; declare the bounds that it needs, or give hints");
    }
    for (int chain = found; chain < CHAINS; chain++) {
      copy(chain % found, chain);
    }
  }

  private void move(int first, UniformRandomProvider random) {
    int count = CHAINS_PER_TASK;
    double[][] x = Dense.transpose(Arrays.copyOfRange(points, first, first + count));
    double[][] slopes = Dense.transpose(Arrays.copyOfRange(gradients, first, first + count));
    double[][] momenta = new double[x.length][count];
    double[] sizes = new double[count];
    double[] energy = new double[count];
    Arrays.setAll(sizes, i -> stepSizes[first + i] * (0.5 + random.nextDouble()));
    for (double[] momentum : momenta) {
      Arrays.setAll(momentum, i -> Draws.normal(random));
      BatchMath.addSquaredDistance(energy, 0.5, momentum, 0, count);
    }
    double[] logs = values;
    for (int step = 0; step < LEAPFROGS_PER_MOVE; step++) {
      advance(momenta, slopes, sizes, step == 0 ? 0.5 : 1);
      advance(x, momenta, sizes, 1);
      logs = density.evaluate(x, slopes);
    }
    advance(momenta, slopes, sizes, 0.5);
    for (double[] momentum : momenta) {
      BatchMath.addSquaredDistance(energy, -0.5, momentum, 0, count);
    }
    for (int i = 0; i < count; i++) {
      double gain = logs[i] - values[first + i];
      double logRatio = gain + energy[i];
      // Far from the bulk a move loses much energy to rounding, and is still a move toward it.
      double chance =
          gain > x.length && logRatio > -gain / 2
              ? 1
              : logRatio >= 0 ? 1 : logRatio < 0 ? Elementary.exp(logRatio) : 0;
      stepSizes[first + i] *= Elementary.exp(chance - AIMED_ACCEPTANCE);
      if (random.nextDouble() < chance) {
        accept(first + i, x, slopes, logs, i);
      }
    }
  }

  private void advance(double[][] target, double[][] rate, double[] sizes, double share) {
    for (int axis = 0; axis < target.length; axis++) {
      double factor = share * metric[axis];
      for (int i = 0; i < sizes.length; i++) {
        target[axis][i] += factor * sizes[i] * rate[axis][i];
      }
    }
  }

  private void adaptMetric() {
    double[][] positions = Dense.transpose(points);
    double[][] slopes = Dense.transpose(gradients);
    for (int axis = 0; axis < metric.length; axis++) {
      double spread = spread(positions[axis]);
      double stiffness = spread(slopes[axis]);
      double balanced = Math.sqrt(spread / stiffness);
      metric[axis] = balanced > 0 && Double.isFinite(balanced) ? balanced : metric[axis];
      spreads[axis] = spread > 0 ? spread : metric[axis];
      steps[axis] = stiffness > 0 ? Math.min(spreads[axis], 1 / stiffness) : spreads[axis];
    }
  }

  /**
   * In the bulk the level is steady, and the log density's deviation is about the root of d / 2.
   */
  private boolean isSettled(double rise) {
    double usual = Math.sqrt(density.dimension / 2.0);
    return rise < SETTLED_RISE * usual && spread(values) > SETTLED_SPREAD * usual;
  }

  private void restartStuck() {
    int[] order = Points.largest(values, CHAINS);
    // The spread of the values would itself be huge while half of the chains are stuck.
    double usual =
        Math.max(
            Math.sqrt(density.dimension / 2.0),
            values[order[CHAINS / 8]] - values[order[3 * CHAINS / 8]]);
    double floor = values[order[3 * CHAINS / 8]] - Math.max(STUCK_DROP, STUCK_SPREADS * usual);
    for (int rank = CHAINS / 2; rank < CHAINS; rank++) {
      if (values[order[rank]] < floor) {
        copy(order[CHAINS - 1 - rank], order[rank]);
      }
    }
  }

  private void accept(int chain, double[][] block, double[][] slopes, double[] logs, int row) {
    points[chain] = Points.point(block, row);
    gradients[chain] = Points.point(slopes, row);
    values[chain] = logs[row];
  }

  private void copy(int from, int to) {
    points[to] = points[from];
    gradients[to] = gradients[from];
    values[to] = values[from];
    stepSizes[to] = stepSizes[from];
  }

  /** Returns a standard deviation that a few strays do not sway. */
  private static double spread(double[] sample) {
    double[] sorted = sample.clone();
    Arrays.sort(sorted);
    return (sorted[3 * sorted.length / 4] - sorted[sorted.length / 4]) / NORMAL_QUARTILE_GAP;
  }
}
