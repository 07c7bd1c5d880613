package dev.psdflux.fit.family;

import dev.psdflux.family.Affine;
import dev.psdflux.family.PsdShape;
import dev.psdflux.fit.importance.HellingerEstimate;
import dev.psdflux.fit.importance.ImportanceSample;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import dev.psdflux.sample.engine.MixtureSampler;
import dev.psdflux.sample.engine.ModelCursor;
import dev.psdflux.sample.engine.Stage;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Finds the affine map that best carries a PSD shape onto another density. It matches the moments
 * of fixed draws with their importance weights to those without, so its noise vanishes with the
 * error.
 */
final class ShapeMatch {
  private static final int POINTS = 4096;
  // The noise of a shape's own moments misaligns it with other shapes, so they take more draws.
  private static final int MOMENT_NUMBERS = 1 << 20;
  private static final int MOST_STEPS = 12;
  private static final double LEAST_GAIN = 0.9;
  private static final double LEAST_EFFECTIVE_SHARE = 0.25;
  private static final double LEAST_POWER = 1e-6;

  private final Affine moments;
  private final double[][] draws;
  private final double[] logDensities;
  private final Affine drawnMoments;

  /** A map from the shape's coordinates, and how well it serves. */
  record Result(Affine place, double distance, double logIntegral, double logIntegralError) {}

  ShapeMatch(FitRun run, PsdShape shape) {
    UnconstrainedTarget target = new UnconstrainedTarget(run);
    int count = Math.max(POINTS, MOMENT_NUMBERS / run.dimension);
    double[][] user = new double[run.dimension][count];
    MixtureSampler sampler = new MixtureSampler(shape.fitted().mixture());
    ModelCursor cursor = new ModelCursor(shape.fitted(), sampler);
    cursor.draw(sampler.fastEngines(Stage.FIRST), run.newRandom(), user, count);
    boolean[] excluded = run.oracle.excluded(user);
    user = Points.select(user, IntStream.range(0, count).filter(i -> !excluded[i]).toArray());
    double[][] free = target.fromUser(user);
    int size = Math.min(POINTS, free[0].length);
    draws = Points.slice(free, 0, size);
    double[] logs = new double[size];
    cursor.logDensity(user, size, logs);
    Arrays.setAll(logs, i -> logs[i] - Elementary.log(shape.keptShare()));
    logDensities = target.heights(draws, logs);
    drawnMoments = RobustMoments.of(draws, ones(size), quartiles(draws));
    moments = RobustMoments.of(free, ones(free[0].length), drawnMoments);
    run.spend(50.0 * count * Affine.parameterCount(run.dimension));
  }

  /** Returns the shape's robust moments. */
  Affine moments() {
    return moments;
  }

  /** Improves the best of some first guesses. */
  Result best(FitRun run, List<Affine> starts) {
    UnconstrainedTarget target = new UnconstrainedTarget(run);
    Trial best =
        starts.stream()
            .map(start -> new Trial(target, start))
            .min(Comparator.comparingDouble(trial -> trial.estimate.squaredDistance()))
            .orElseThrow();
    for (int step = 0; step < MOST_STEPS && best.estimate.effectiveSize() > 1; step++) {
      Affine weighted = RobustMoments.of(draws, tempered(best.logWeights), drawnMoments);
      Trial next = new Trial(target, best.place.after(weighted).after(drawnMoments.inverse()));
      run.spend(50.0 * POINTS * Affine.parameterCount(run.dimension));
      boolean gained = next.estimate.distance() < LEAST_GAIN * best.estimate.distance();
      best = next.estimate.distance() < best.estimate.distance() ? next : best;
      if (!gained) {
        break;
      }
    }
    return new Result(
        best.place,
        best.estimate.upperDistance(),
        best.estimate.logRatio(),
        best.estimate.logRatioError());
  }

  private final class Trial {
    final Affine place;
    final double[] logWeights;
    final HellingerEstimate estimate;

    Trial(UnconstrainedTarget target, Affine place) {
      this.place = place;
      double[][] moved = place.applyAll(draws);
      double[] heights = target.rawHeights(moved);
      double[] logs = new double[heights.length];
      for (int i = 0; i < logs.length; i++) {
        boolean sound = Double.isFinite(logDensities[i]);
        heights[i] = sound && Double.isFinite(heights[i]) ? heights[i] : Double.NEGATIVE_INFINITY;
        logs[i] = sound ? logDensities[i] - place.logVolume() : 0;
      }
      boolean[] none = new boolean[logs.length];
      ImportanceSample sample = new ImportanceSample(moved, heights, logs, none, none);
      logWeights = sample.logWeights();
      estimate = HellingerEstimate.of(sample, logs);
    }
  }

  private static double[] tempered(double[] logWeights) {
    double power = 1;
    double[] shares = Points.shares(logWeights, power);
    while (Points.effectiveSize(shares) < LEAST_EFFECTIVE_SHARE * shares.length
        && power > LEAST_POWER) {
      power /= 2;
      shares = Points.shares(logWeights, power);
    }
    return shares;
  }

  private static Affine quartiles(double[][] axes) {
    double[] medians = new double[axes.length];
    double[] spreads = new double[axes.length];
    for (int axis = 0; axis < axes.length; axis++) {
      double[] sorted = Arrays.stream(axes[axis]).sorted().toArray();
      medians[axis] = sorted[sorted.length / 2];
      spreads[axis] =
          Math.max(
              Math.ulp(medians[axis]), sorted[3 * sorted.length / 4] - sorted[sorted.length / 4]);
    }
    return Affine.diagonal(medians, spreads);
  }

  private static double[] ones(int count) {
    double[] ones = new double[count];
    Arrays.fill(ones, 1);
    return ones;
  }
}
