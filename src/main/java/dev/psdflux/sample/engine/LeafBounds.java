package dev.psdflux.sample.engine;

import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.numeric.Elementary;
import java.util.Arrays;
import java.util.Optional;

/**
 * Rigorous bounds on a model over a box, for one thread.
 *
 * <p>The root of f is the length of the vector g of the model's roots. Expand g about the box's
 * center, with its exact gradient and Hessian. Along a unit direction, the third derivative is at
 * most sqrt(120) times the norm of g in the kernel's Hilbert space, which ignores cancellation. It
 * is also at most the sum of the terms' own third derivatives, which die away in the tails. A grid
 * of wide kernels has a {@link GridSeries} in place of all this.
 */
final class LeafBounds {
  // Far above the error of a kernel value, here or in BatchMath.decay, as a share of the terms.
  private static final double ROUNDING = 1e-12;

  private final UnitModel model;
  private final double hilbertNorm;
  private final Optional<GridSeries> series;
  private final double[][] steps;
  private final double[] kernels;
  private final double[] terms;
  private final double[] weighted;
  private final double[] values;
  private final double[][] gradients;

  LeafBounds(UnitModel model) {
    this.model = model;
    steps = new double[model.dimension][model.size];
    kernels = new double[model.size];
    terms = new double[model.size];
    weighted = new double[model.size];
    values = new double[model.roots.length];
    gradients = new double[model.roots.length][model.dimension];
    series = model.gridSeries.get();
    hilbertNorm = series.isPresent() ? Double.POSITIVE_INFINITY : hilbertNorm(model);
  }

  /** Returns about how many nanoseconds {@link #of} takes. */
  static double cost(UnitModel model) {
    int d = model.dimension;
    return 200 + model.size * (12 + 2 * d + 0.25 * model.roots.length * (d + 2) * (d + 2));
  }

  /** Returns the bounds on the box with this center and these half sides, and keeps both arrays. */
  Leaf of(double[] center, double[] half) {
    if (series.isPresent()) {
      double remainder = series.get().expand(center, half, values, gradients);
      return linearise(center, half, remainder, Double.POSITIVE_INFINITY);
    }
    double termPeaks = 0;
    double termThirds = 0;
    for (int i = 0; i < model.size; i++) {
      double toCenter = 0;
      double toBox = 0;
      for (int axis = 0; axis < center.length; axis++) {
        double step = model.centers[axis][i] - center[axis];
        double beyond = Math.abs(step) - half[axis];
        double gap = (beyond + Math.abs(beyond)) / 2;
        steps[axis][i] = step;
        toCenter += step * step;
        toBox += gap * gap;
      }
      kernels[i] = kernel(model.offsets[i] - toCenter);
      double peak = model.norms[i] * kernel(model.offsets[i] - toBox);
      termPeaks += peak;
      // At distance r, a third derivative is at most (6 + 8 r^3) e^(-r^2), which falls with r.
      termThirds += peak * (6 + 8 * toBox * Math.sqrt(toBox));
    }
    double radiusSquared = BatchMath.dot(half, half, half.length);
    double third = Math.min(termThirds, Math.sqrt(120) * hilbertNorm);
    double taylor = expand(half) + third / 6 * radiusSquared * Math.sqrt(radiusSquared);
    // A second derivative is at most sqrt(12) times the norm, which wins on wide boxes.
    double remainder = Math.min(taylor, Math.sqrt(3) * hilbertNorm * radiusSquared);
    double margin = ROUNDING * termPeaks;
    return linearise(center, half, remainder + margin, Math.min(termPeaks, hilbertNorm) + margin);
  }

  // Sets each root's value and gradient, and returns a bound on the length of the quadratic term.
  private double expand(double[] half) {
    int size = model.size;
    double squares = 0;
    for (int root = 0; root < values.length; root++) {
      multiply(model.roots[root], kernels, terms, size);
      values[root] = BatchMath.dot(model.roots[root], kernels, size);
      double quadratic = 0;
      for (int axis = 0; axis < half.length; axis++) {
        gradients[root][axis] = 2 * BatchMath.dot(terms, steps[axis], size) * half[axis];
        multiply(terms, steps[axis], weighted, size);
        double halfCurvature = 2 * BatchMath.dot(weighted, steps[axis], size) - values[root];
        quadratic += Math.abs(halfCurvature) * half[axis] * half[axis];
        for (int other = 0; other < axis; other++) {
          double mixed = 4 * BatchMath.dot(weighted, steps[other], size);
          quadratic += Math.abs(mixed) * half[axis] * half[other];
        }
      }
      squares += quadratic * quadratic;
    }
    return Math.sqrt(squares);
  }

  // Splits the linear part of g into a part along g(center) and a part across it.
  private Leaf linearise(double[] center, double[] half, double remainder, double cap) {
    double value = Math.sqrt(BatchMath.dot(values, values, values.length));
    for (int root = 0; root < values.length; root++) {
      values[root] = value > 1e-150 ? values[root] / value : root == 0 ? 1 : 0;
    }
    double[] slopes = new double[half.length];
    double along = 0;
    double across = 0;
    for (int axis = 0; axis < half.length; axis++) {
      for (int root = 0; root < values.length; root++) {
        slopes[axis] += values[root] * gradients[root][axis];
      }
      double squares = 0;
      for (int root = 0; root < values.length; root++) {
        double rest = gradients[root][axis] - values[root] * slopes[axis];
        squares += rest * rest;
      }
      along += Math.abs(slopes[axis]);
      across += Math.sqrt(squares);
    }
    // sqrt(a^2 + b^2) exceeds |a| by at most b, and by at most b^2 / 2|a|.
    double least = value - along;
    double error = remainder + (2 * least > across ? across * across / (2 * least) : across);
    double ceiling = Math.min(value + along + error, cap);
    double floor = Math.min(Math.max(least - error, 0), ceiling);
    return new Leaf(center, half, value, slopes, error, floor, ceiling);
  }

  // Terms below e^-340 square to nothing, and would slow the sums with subnormal numbers.
  private static double kernel(double exponent) {
    return exponent < -340 ? 0 : Elementary.exp(exponent);
  }

  private static void multiply(double[] left, double[] right, double[] out, int count) {
    for (int i = 0; i < count; i++) {
      out[i] = left[i] * right[i];
    }
  }

  // The root of the sum of a'Ka over the roots, rounded up; infinite if it overflows.
  private static double hilbertNorm(UnitModel model) {
    double[] row = new double[model.size];
    double sum = 0;
    double unsigned = 0;
    for (int i = 0; i < model.size; i++) {
      Checkpoint.pass();
      Arrays.fill(row, 0, i + 1, 0);
      for (double[] centers : model.centers) {
        BatchMath.addSquaredDistance(row, 1, centers, centers[i], i + 1);
      }
      for (int j = 0; j <= i; j++) {
        row[j] = (j < i ? 2 : 1) * Elementary.exp(model.offsets[i] + model.offsets[j] - row[j]);
      }
      for (double[] root : model.roots) {
        sum += root[i] * BatchMath.dot(root, row, i + 1);
      }
      unsigned += model.norms[i] * BatchMath.dot(model.norms, row, i + 1);
    }
    double norm = Math.sqrt(sum + (model.size + 100) * 0x1p-52 * unsigned);
    return norm > 0 ? norm : Double.POSITIVE_INFINITY;
  }
}
