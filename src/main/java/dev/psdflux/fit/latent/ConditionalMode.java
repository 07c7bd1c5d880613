package dev.psdflux.fit.latent;

import static dev.psdflux.fit.latent.LatentTuning.MOST_NEWTON_STEPS;
import static dev.psdflux.fit.latent.LatentTuning.NEWTON_DECREMENT;

import dev.psdflux.latent.SparseCholesky;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Points;
import java.util.Optional;

/**
 * The mode of the latent variables at one value of the hard ones, found by Newton's method.
 *
 * @param point all the free coordinates
 * @param precision in the places of the Hessian's pattern
 * @param logMarginal Laplace's estimate of the integral over the latent variables, less a constant
 */
record ConditionalMode(double[] point, double[] precision, double[] factor, double logMarginal) {
  private static final int HALVINGS = 30;

  // A factor serves for as long as each step cuts the decrement to this share.
  private static final double FAST_DECREASE = 0.05;

  // A Hessian is good for the mode if it was taken within this squared whitened distance of it.
  private static final double NEAR = 1e-4;

  /**
   * Climbs from a start, and returns nothing if it finds no strict maximum.
   *
   * @param roughDeviations a first guess at each variable's standard deviation given the others
   */
  static Optional<ConditionalMode> from(
      FreeDensity density, SparseHessian hessian, double[] start, double[] roughDeviations) {
    SparseCholesky pattern = hessian.pattern;
    double[] deviations = roughDeviations.clone();
    double[] point = start;
    double value = density.value(point);
    double[] gradient = gradient(density, hessian, point);
    for (int steps = 0; steps < MOST_NEWTON_STEPS && Double.isFinite(value); steps++) {
      double[] precision = hessian.precision(point, deviations);
      boolean sized = resize(deviations, hessian, precision);
      double[] factor = precision.clone();
      boolean definite = pattern.factor(factor);
      double[] white = pattern.solve(factor, gradient);
      double first = squared(white);
      if (!Double.isFinite(first)) {
        return Optional.empty();
      }
      for (double decrement = first, last = Double.POSITIVE_INFINITY;
          decrement > NEWTON_DECREMENT && decrement < FAST_DECREASE * last; ) {
        double[] step = pattern.solveTransposed(factor, white);
        double[] next = point;
        double nextValue = Double.NEGATIVE_INFINITY;
        // The allowance is for rounding, which near the mode exceeds the gain.
        for (int halving = 0;
            halving < HALVINGS && !(nextValue >= value - 1e-12 * Math.abs(value));
            halving++) {
          next = moved(point, hessian.axes, step, Math.scalb(1.0, -halving));
          nextValue = density.value(next);
        }
        if (!(nextValue >= value - 1e-12 * Math.abs(value))) {
          break;
        }
        point = next;
        value = nextValue;
        gradient = gradient(density, hessian, point);
        white = pattern.solve(factor, gradient);
        last = decrement;
        decrement = squared(white);
      }
      if (first < NEAR && sized) {
        double[] mode = moved(point, hessian.axes, pattern.solveTransposed(factor, white), 1);
        return definite
            ? Optional.of(
                new ConditionalMode(
                    mode, precision, factor, value - pattern.logDeterminant(factor)))
            : Optional.empty();
      }
    }
    return Optional.empty();
  }

  /** Returns a point with some of its coordinates moved. */
  static double[] moved(double[] point, int[] axes, double[] step, double share) {
    double[] next = point.clone();
    for (int j = 0; j < axes.length; j++) {
      next[axes[j]] += share * step[j];
    }
    return next;
  }

  static double squared(double[] vector) {
    return BatchMath.dot(vector, vector, vector.length);
  }

  /** Sets the deviations from a diagonal, and returns whether they were about right before. */
  private static boolean resize(double[] deviations, SparseHessian hessian, double[] precision) {
    boolean right = true;
    for (int j = 0; j < hessian.axes.length; j++) {
      double deviation = 1 / Math.sqrt(Math.abs(precision[hessian.pattern.start(j)]));
      double ratio = deviation / deviations[hessian.axes[j]];
      right &= ratio > 0.2 && ratio < 20;
      deviations[hessian.axes[j]] *= ratio > 0 ? Math.min(ratio, 100) : 1;
    }
    return right;
  }

  private static double[] gradient(FreeDensity density, SparseHessian hessian, double[] point) {
    return Points.select(density.gradientsAt(point)[0], hessian.axes);
  }
}
