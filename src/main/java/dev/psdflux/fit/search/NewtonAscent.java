package dev.psdflux.fit.search;

import static dev.psdflux.fit.search.GradientTuning.BULK_FACTOR;
import static dev.psdflux.fit.search.GradientTuning.BULK_PROBES;
import static dev.psdflux.fit.search.GradientTuning.BULK_SHARE;
import static dev.psdflux.fit.search.GradientTuning.COSTLY;
import static dev.psdflux.fit.search.GradientTuning.CURVATURE_MISMATCH;
import static dev.psdflux.fit.search.GradientTuning.FACTORING_COST;
import static dev.psdflux.fit.search.GradientTuning.HESSIAN_STEP;
import static dev.psdflux.fit.search.GradientTuning.LEAST_DIMENSION;
import static dev.psdflux.fit.search.GradientTuning.LEAST_RELATIVE_STEP;
import static dev.psdflux.fit.search.GradientTuning.MANY_DIMENSIONS;
import static dev.psdflux.fit.search.GradientTuning.MAX_NEWTON_STEPS;
import static dev.psdflux.fit.search.GradientTuning.MAX_WIDTH_GROWTH;
import static dev.psdflux.fit.search.GradientTuning.RIDGE;
import static dev.psdflux.fit.search.GradientTuning.SPECTRUM_COST;
import static dev.psdflux.fit.search.GradientTuning.TOP_GAIN;
import static dev.psdflux.fit.search.SearchTuning.DIFFERENCE_STEP;
import static dev.psdflux.fit.search.SearchTuning.FIRST_STEP_SHARE;
import static dev.psdflux.fit.search.SearchTuning.MAX_PROBES;
import static dev.psdflux.fit.search.SearchTuning.MIN_EIGENVALUE;
import static dev.psdflux.fit.search.SearchTuning.MIN_FIRST_STEP;

import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.fit.run.UnconstrainedTarget.Slopes;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.numeric.Points;
import dev.psdflux.target.Density;
import java.util.Arrays;
import java.util.function.BiPredicate;
import java.util.function.DoubleConsumer;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * A short cut to a smooth mode, by Newton's method. The Hessian comes from one block of gradients,
 * and where it is indefinite its eigenvalues lose their signs.
 *
 * <p>Gradients only suggest directions: values decide each step, and whether the end is near
 * normal. At a kink, on a cliff or in a funnel it gives up, and leaves the start to {@link
 * ModeAscent}.
 */
final class NewtonAscent {
  private final UnconstrainedTarget target;
  private final DoubleConsumer spend;
  private final int dimension;
  private final double[] widths;
  private double[] point;
  private double height;
  private boolean reachedKnown;

  /** The gradient and minus the Hessian, both in units of the widths. */
  private record Quadratic(double[] slope, double[][] curvature) {}

  NewtonAscent(UnconstrainedTarget target, double[] start, double height, DoubleConsumer spend) {
    this.target = target;
    this.spend = spend;
    this.height = height;
    point = start;
    dimension = start.length;
    widths =
        Arrays.stream(start).map(x -> FIRST_STEP_SHARE * Math.abs(x) + MIN_FIRST_STEP).toArray();
  }

  /** Returns whether a density has a gradient, and ascents costly enough to gain from it. */
  static boolean suits(Density density) {
    int dimension = density.box().dimension();
    return dimension >= LEAST_DIMENSION
        && (dimension >= MANY_DIMENSIONS || density.hasUserGradient() || density.cost() >= COSTLY)
        && density.hasGradient();
  }

  /**
   * Returns the top, or null if the ascent reached a known mode or gave up.
   *
   * @param lastEvaluation the count of evaluations that it must not pass
   * @param known whether a point, with its log density, belongs to a mode already found
   */
  @Nullable Mode run(long lastEvaluation, BiPredicate<double[], Double> known) {
    long lastStart = lastEvaluation - (dimension + 1) - MAX_PROBES;
    for (int step = 0; step < MAX_NEWTON_STEPS && target.evaluations() <= lastStart; step++) {
      Quadratic local = expand();
      spend.accept(FACTORING_COST * dimension * dimension * dimension);
      double[] move = Dense.solve(local.curvature, RIDGE, local.slope);
      if (move != null && dot(move, local.slope) / 2 < TOP_GAIN) {
        return top(local);
      }
      move = move == null ? saddleFreeMove(local) : move;
      if (move == null || !advance(move)) {
        return null;
      }
      if (known.test(point, height)) {
        reachedKnown = true;
        return null;
      }
    }
    return null;
  }

  boolean reachedKnown() {
    return reachedKnown;
  }

  /**
   * Returns minus the Hessian in a frame's coordinates, from gradients half a direction to each
   * side. It is null if the values tell otherwise, as they do across a jump.
   */
  static double @Nullable [][] curvature(
      UnconstrainedTarget target, double[] point, double height, double[][] frame) {
    double[][] sides = new double[2 * frame.length][];
    Arrays.setAll(
        sides,
        i -> Points.step(point, i % 2 == 0 ? DIFFERENCE_STEP : -DIFFERENCE_STEP, frame[i / 2]));
    Slopes slopes = target.slopes(sides);
    double[][] curvature = new double[frame.length][frame.length];
    for (int j = 0; j < frame.length; j++) {
      double[] fall = Points.step(slopes.gradients()[2 * j + 1], -1, slopes.gradients()[2 * j]);
      for (int k = 0; k < frame.length; k++) {
        double half = dot(fall, frame[k]) / (4 * DIFFERENCE_STEP);
        curvature[j][k] += half;
        curvature[k][j] += half;
      }
      double drop = (height - slopes.heights()[2 * j]) + (height - slopes.heights()[2 * j + 1]);
      double mismatch = drop / (DIFFERENCE_STEP * DIFFERENCE_STEP) - curvature[j][j];
      if (!(Math.abs(mismatch) < CURVATURE_MISMATCH * curvature[j][j])) {
        return null;
      }
    }
    return curvature;
  }

  /** Measures the derivatives, and sets each width to that of the density along its axis. */
  private Quadratic expand() {
    double[][] points = new double[dimension + 1][];
    Arrays.setAll(points, k -> point.clone());
    for (int k = 0; k < dimension; k++) {
      points[k][k] += Math.max(HESSIAN_STEP * widths[k], LEAST_RELATIVE_STEP * Math.abs(point[k]));
    }
    double[][] gradients = target.slopes(points).gradients();
    double[][] falls = new double[dimension][];
    for (int k = 0; k < dimension; k++) {
      double step = points[k][k] - point[k];
      falls[k] = Points.scaled(1 / step, Points.step(gradients[dimension], -1, gradients[k]));
      double widest = MAX_WIDTH_GROWTH * Math.max(widths[k], Math.abs(point[k]));
      widths[k] = Math.min(1 / Math.sqrt(Math.abs(falls[k][k])), widest);
    }
    Quadratic local = new Quadratic(new double[dimension], new double[dimension][dimension]);
    for (int j = 0; j < dimension; j++) {
      local.slope[j] = gradients[dimension][j] * widths[j];
      for (int k = 0; k < dimension; k++) {
        local.curvature[j][k] = (falls[j][k] + falls[k][j]) / 2 * (widths[j] * widths[k]);
      }
    }
    return local;
  }

  /** Unlike a ridge, this keeps the full step along each direction that curves the right way. */
  private double @Nullable [] saddleFreeMove(Quadratic local) {
    boolean finite =
        Arrays.stream(local.curvature).flatMapToDouble(Arrays::stream).allMatch(Double::isFinite);
    Dense.Spectrum spectrum = finite ? Dense.spectrum(local.curvature) : null;
    if (spectrum == null) {
      return null;
    }
    spend.accept(SPECTRUM_COST * dimension * dimension * dimension);
    double[] move = new double[dimension];
    for (int j = 0; j < dimension; j++) {
      double[] vector = spectrum.vectors()[j];
      double curvature = Math.max(Math.abs(spectrum.values()[j]), MIN_EIGENVALUE);
      BatchMath.addScaled(move, dot(vector, local.slope) / curvature, vector, dimension);
    }
    return move;
  }

  /** Searches along a move, given in widths, and returns whether that gained. */
  private boolean advance(double[] move) {
    double[] direction = move.clone();
    BatchMath.multiply(direction, widths, dimension);
    if (!Arrays.stream(direction).allMatch(Double::isFinite)) {
      return false;
    }
    LineSearch.Result found = LineSearch.run(target, point, height, direction);
    boolean gained = found.escape() == 0 && found.height() > height;
    point = found.point();
    height = found.height();
    return gained;
  }

  private @Nullable Mode top(Quadratic local) {
    double[][] factor = Dense.cholesky(local.curvature, RIDGE);
    if (factor == null) {
      return null;
    }
    // With curvature L L', the rows of the inverse of L are a frame of standard deviations.
    double[][] frame = new double[dimension][dimension];
    for (int j = 0; j < dimension; j++) {
      frame[j][j] = widths[j];
      for (int k = 0; k < j; k++) {
        BatchMath.addScaled(frame[j], -factor[j][k], frame[k], dimension);
      }
      frame[j] = Points.scaled(1 / factor[j][j], frame[j]);
    }
    return holdsBulk(frame) ? Mode.of(point, height, frame, true) : null;
  }

  /**
   * The top of a funnel is normal along each direction alone, but not along all of them at once.
   */
  private boolean holdsBulk(double[][] frame) {
    UniformRandomProvider signs = IndexedRandom.of(0, 0);
    double[][] probes = new double[BULK_PROBES][];
    for (int i = 0; i < probes.length; i++) {
      probes[i] = point.clone();
      for (double[] direction : frame) {
        BatchMath.addScaled(probes[i], signs.nextBoolean() ? 1 : -1, direction, dimension);
      }
    }
    return Arrays.stream(target.heights(probes))
            .map(probed -> (height - probed) / (dimension / 2.0))
            .filter(ratio -> ratio > 1 / BULK_FACTOR && ratio < BULK_FACTOR)
            .count()
        >= BULK_SHARE * BULK_PROBES;
  }

  private static double dot(double[] left, double[] right) {
    return BatchMath.dot(left, right, left.length);
  }
}
