package dev.psdflux.fit.latent;

import static dev.psdflux.fit.latent.LatentTuning.FEWEST_SHAPE_POINTS;
import static dev.psdflux.fit.latent.LatentTuning.MOST_SHAPE_POINTS;
import static dev.psdflux.fit.latent.LatentTuning.NEGLIGIBLE_SKEW;
import static dev.psdflux.fit.latent.LatentTuning.PROBES;
import static dev.psdflux.fit.latent.LatentTuning.SHAPE_WORK;

import dev.psdflux.fit.run.FitRun;
import dev.psdflux.graph.library.Draws;
import dev.psdflux.latent.Conditional;
import dev.psdflux.latent.Expansion;
import dev.psdflux.latent.Skew;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Goes beyond Laplace's approximation, by draws from it at the design's points: a skew for each
 * latent variable, and a correction of the marginal.
 */
final class Refinement {
  private static final int MOST_POINTS = 240;

  // Far from normal, the first terms of an expansion overshoot.
  private static final double LARGEST_RESIDUAL = 3;
  private static final double SHAPE_ERROR = 1e-8;

  // Passes go on while the next should gain this share, or the squared distance is above the last.
  private static final int MOST_PASSES = 4;
  private static final double LEFT_BY_A_PASS = 40;
  private static final double WORTHWHILE = 0.15;
  private static final double FAR_OFF = 0.1;

  private final FreeDensity density;
  private final Design design;
  private final LaplaceMarginal plain;
  private final int[] rows;
  private final int draws;
  private final int size;

  /**
   * The refined conditional.
   *
   * @param correction what to add to the log marginal
   * @param distance about how far the conditional is from the density's
   */
  record Outcome(Conditional conditional, Expansion correction, double distance) {}

  Refinement(FreeDensity density, Design design, LaplaceMarginal plain) {
    this.density = density;
    this.design = design;
    this.plain = plain;
    int count = Math.min(MOST_POINTS, design.modes.size());
    rows = IntStream.range(0, count).map(j -> j * design.modes.size() / count).toArray();
    size = plain.table.pattern().size();
    double affordable =
        Math.min(
                SHAPE_WORK / (density.gradientCost() + plain.table.cost()),
                density.run.oracle.remaining() / 16.0)
            / count;
    draws =
        Integer.highestOneBit(
            (int) Math.max(FEWEST_SHAPE_POINTS, Math.min(MOST_SHAPE_POINTS, affordable)));
  }

  Outcome run() {
    double[][] best = weigh(plain);
    double negligible = NEGLIGIBLE_SKEW * density.run.aim() * density.run.aim();
    if (mean(best[1]) < negligible) {
      return new Outcome(plain.table, Expansion.empty(), Math.sqrt(mean(best[1])));
    }
    Conditional table = plain.table;
    for (int pass = 0; pass < MOST_PASSES; pass++) {
      Conditional next = table.with(table.reach(), improve(table.shape()));
      double[][] after = weigh(new LaplaceMarginal(density, next));
      double before = mean(best[1]);
      double now = mean(after[1]);
      FitRun.trace(
          "given the hard variables, a skew takes the distance from {} to {}",
          Math.sqrt(before),
          Math.sqrt(now));
      if (now < before - negligible) {
        table = next;
        best = after;
      }
      // A pass leaves an error of about the square of what it mends, until other errors prevail.
      double gain = before - now;
      if (!(gain > negligible)
          || (now < FAR_OFF
              && LEFT_BY_A_PASS * gain * gain / size < WORTHWHILE * now + negligible)) {
        break;
      }
    }
    double[] gaps = Points.step(best[0], -1, plain.inParallel(Points.select(design.free, rows)));
    double[] weights = Points.select(design.weights, rows);
    for (int j = 0; j < gaps.length; j++) {
      weights[j] =
          Double.isFinite(gaps[j]) ? weights[j] / Math.sqrt(1 + best[1][j] / mean(best[1])) : 0;
      gaps[j] = Double.isFinite(gaps[j]) ? gaps[j] : 0;
    }
    double[][] target = {gaps};
    return new Outcome(
        table, selection(weights).fit(target, target, SHAPE_ERROR), Math.sqrt(mean(best[1])));
  }

  /**
   * Returns at each point the log marginal that brings the whole model nearest in Hellinger
   * distance, which is twice the log mean root of the weights, and then that squared distance.
   */
  private double[][] weigh(LaplaceMarginal by) {
    double[][] figures = new double[2][rows.length];
    atEachPoint(
        (j, normals) -> {
          double[] logs = by.map(repeated(j), normals, false).logWeights();
          double logRoots = Points.logSumExp(Points.scaled(0.5, logs)) - Elementary.log(draws);
          double logMean = Points.logSumExp(logs) - Elementary.log(draws);
          figures[0][j] = 2 * logRoots;
          figures[1][j] =
              Double.isFinite(logMean)
                  ? Math.max(0, 2 - 2 * Elementary.exp(logRoots - logMean / 2))
                  : 2;
        });
    return figures;
  }

  /** Regresses what a shape leaves of each derivative on 1, z and z^2 - 1, and adds that to it. */
  private Expansion improve(Expansion shape) {
    double[][] current = new double[Conditional.SHAPE_NUMBERS * size][rows.length];
    shape.evaluate(
        design.split.hardBox(),
        Points.select(design.user, rows),
        rows.length,
        shape.newScratch(rows.length),
        current);
    double[][] byPoint = Dense.transpose(current);
    atEachPoint((j, normals) -> improve(byPoint[j], repeated(j), normals));
    double[][] functions = Dense.transpose(byPoint);
    UniformRandomProvider random = density.run.newRandom();
    double[][] probes = new double[PROBES][rows.length];
    for (double[] probe : probes) {
      for (int j = 0; j < functions.length; j++) {
        // The divergence is about shift^2 / 2 + stretch^2 + 3 bend^2.
        double weight = Math.sqrt((j % 3 == 0 ? 0.5 : j % 3 == 1 ? 1 : 3) / PROBES);
        BatchMath.addScaled(
            probe, random.nextBoolean() ? weight : -weight, functions[j], probe.length);
      }
    }
    return selection(Points.select(design.weights, rows)).fit(functions, probes, SHAPE_ERROR);
  }

  private void improve(double[] shape, double[][] hard, double[][] normals) {
    double[][][] skewed = new double[size][][];
    Arrays.setAll(
        skewed,
        j -> Skew.withDerivatives(normals[j], shape[3 * j], shape[3 * j + 1], shape[3 * j + 2]));
    double[][] gradients =
        plain
            .map(hard, Arrays.stream(skewed).map(parts -> parts[0]).toArray(double[][]::new), true)
            .gradients();
    for (int axis = 0; axis < size; axis++) {
      double scale = Math.max(0.5, 1 + shape[3 * axis + 1]);
      for (int i = 0; i < draws; i++) {
        double z = normals[axis][i];
        double left = gradients[axis][i] * skewed[axis][1][i] + skewed[axis][2][i] + z;
        double residual =
            Double.isFinite(left)
                ? Math.max(-LARGEST_RESIDUAL, Math.min(LARGEST_RESIDUAL, left)) / draws
                : 0;
        shape[3 * axis] += scale * residual;
        shape[3 * axis + 1] += scale * residual * z / 2;
        shape[3 * axis + 2] += residual * (z * z - 1) / 6;
      }
    }
  }

  private TermSelection selection(double[] weights) {
    return new TermSelection(
        design.smoothAtoms(), design.split.hardBox(), Points.select(design.user, rows), weights);
  }

  /** Gives each point its normals, in opposite pairs, which keeps odd and even effects apart. */
  private void atEachPoint(BiConsumer<Integer, double[][]> work) {
    UniformRandomProvider[] randoms =
        Stream.generate(density.run::newRandom)
            .limit(rows.length)
            .toArray(UniformRandomProvider[]::new);
    density.forEach(
        rows.length,
        j -> {
          double[][] normals = new double[size][draws];
          for (double[] values : normals) {
            for (int i = 0; i < draws; i += 2) {
              values[i] = Draws.normal(randoms[j]);
              values[i + 1] = -values[i];
            }
          }
          work.accept(j, normals);
        });
  }

  private double[][] repeated(int point) {
    return Points.select(design.free, IntStream.range(0, draws).map(i -> rows[point]).toArray());
  }

  /** Returns a mean under the marginal, to which the design's tempered points are weighted. */
  private double mean(double[] values) {
    double[] shares =
        Points.shares(
            Arrays.stream(rows).mapToDouble(row -> design.modes.get(row).logMarginal()).toArray(),
            1 - LatentTuning.DESIGN_TEMPER);
    return BatchMath.dot(shares, values, values.length);
  }
}
