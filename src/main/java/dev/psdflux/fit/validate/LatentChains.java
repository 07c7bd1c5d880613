package dev.psdflux.fit.validate;

import static dev.psdflux.fit.validate.ValidationTuning.CHAINS;
import static dev.psdflux.fit.validate.ValidationTuning.KEPT_STATES;

import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.fit.run.Workers;
import dev.psdflux.graph.library.Draws;
import dev.psdflux.latent.Conditional;
import dev.psdflux.latent.ConditionalMap;
import dev.psdflux.latent.Split;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import dev.psdflux.warp.BoundsLayer;
import java.util.Arrays;
import java.util.function.BiConsumer;
import java.util.stream.DoubleStream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Metropolis chains on a hierarchical density, which can walk to mass that its model does not
 * reach. A plain random walk would barely move among hundreds of variables. So they take turns of
 * three moves: the hard variables alone; the hard ones with the latent ones' normals held; and
 * those normals by a preconditioned Crank-Nicolson step (Cotter, Roberts, Stuart and White, 2013).
 */
final class LatentChains {
  private static final int MOVES = 3;

  // Steps are spread over this many factors of e.
  private static final double STEP_RANGE = 3;

  private final FitRun run;
  private final Split split;
  private final BoundsLayer bounds;
  private final ConditionalMap map;
  private final UniformRandomProvider random;
  private final double[][] pool;

  // The states in free coordinates, with the density in the user's and in those.
  private final double[][] states;
  private final double[] logs;
  private final double[] heights;

  /** Starts from one point for each chain, in the user's coordinates. */
  LatentChains(FitRun run, Conditional model, double[][] starts, double[] startLogs) {
    this.run = run;
    split = model.split();
    bounds = new BoundsLayer(split.box());
    map = new ConditionalMap(model);
    random = run.newRandom();
    states = Dense.copy(starts);
    bounds.forward(states, CHAINS, new double[CHAINS]);
    logs = startLogs.clone();
    heights = new UnconstrainedTarget(run).heights(states, logs);
    pool = Dense.copy(split.hardOf(states));
  }

  /**
   * Takes this many steps, and hands on states from the second half of them, with their density.
   */
  void run(int steps, BiConsumer<double[][], double[]> visit) {
    int stride = Math.max(1, steps / 2 / KEPT_STATES);
    for (int left = steps - 1; left >= 0; left--) {
      step(left % MOVES);
      if (left % stride == 0 && left < steps / 2) {
        visit.accept(toUser(states), logs);
      }
    }
  }

  private void step(int move) {
    double[][] proposed = Dense.copy(states);
    double[] logRatios = new double[CHAINS];
    if (move > 0) {
      transform(proposed, true, logRatios, 1);
    }
    if (move < 2) {
      moveHard(split.hardOf(proposed));
    } else {
      moveNormals(split.latentOf(proposed), logRatios);
    }
    if (move > 0) {
      transform(proposed, false, logRatios, -1);
    }
    double[] proposedLogs = run.oracle.evaluate(toUser(proposed)).logs();
    double[] proposedHeights = new UnconstrainedTarget(run).heights(proposed, proposedLogs);
    for (int chain = 0; chain < CHAINS; chain++) {
      double logRatio = logRatios[chain] + proposedHeights[chain] - heights[chain];
      if (Double.isFinite(logRatio) && Elementary.log(random.nextDouble()) < logRatio) {
        logs[chain] = proposedLogs[chain];
        heights[chain] = proposedHeights[chain];
        for (int axis = 0; axis < states.length; axis++) {
          states[axis][chain] = proposed[axis][chain];
        }
      }
    }
    Workers.checkCancelled();
  }

  private void moveHard(double[][] hard) {
    for (int chain = 0; chain < CHAINS; chain++) {
      int one = random.nextInt(CHAINS);
      int other = random.nextInt(CHAINS);
      double size =
          2
              * Elementary.exp(-STEP_RANGE * random.nextDouble() * random.nextDouble())
              / Math.sqrt(hard.length);
      for (int axis = 0; axis < hard.length; axis++) {
        hard[axis][chain] += size * (pool[axis][one] - pool[axis][other]);
      }
    }
  }

  private void moveNormals(double[][] normals, double[] logRatios) {
    double[] fresh =
        DoubleStream.generate(() -> Elementary.exp(-STEP_RANGE * random.nextDouble()))
            .limit(CHAINS)
            .toArray();
    double[] kept = Arrays.stream(fresh).map(share -> Math.sqrt(1 - share * share)).toArray();
    for (double[] values : normals) {
      BatchMath.addSquaredDistance(logRatios, -0.5, values, 0, CHAINS);
      Arrays.setAll(
          values, chain -> kept[chain] * values[chain] + fresh[chain] * Draws.normal(random));
      BatchMath.addSquaredDistance(logRatios, 0.5, values, 0, CHAINS);
    }
  }

  /**
   * Maps the latent variables to normals or back, in place, and adds a multiple of the Jacobian.
   */
  private void transform(double[][] free, boolean toNormal, double[] logRatios, double sign) {
    double[][] hard = split.hardOf(toUser(free));
    double[][] latent = split.latentOf(free);
    for (int first = 0; first < CHAINS; first += map.lanes()) {
      int count = Math.min(map.lanes(), CHAINS - first);
      double[][] part = Points.slice(latent, first, count);
      double[] logJacobians = new double[count];
      map.condition(Points.slice(hard, first, count), count);
      if (toNormal) {
        map.toNormal(part, logJacobians);
      } else {
        map.toLatent(part, logJacobians);
      }
      for (int j = 0; j < part.length; j++) {
        System.arraycopy(part[j], 0, latent[j], first, count);
      }
      for (int i = 0; i < count; i++) {
        logRatios[first + i] += sign * logJacobians[i];
      }
    }
  }

  private double[][] toUser(double[][] free) {
    double[][] user = Dense.copy(free);
    bounds.inverse(user, CHAINS, new double[0][]);
    return user;
  }
}
