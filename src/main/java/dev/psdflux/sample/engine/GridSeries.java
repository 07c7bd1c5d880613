package dev.psdflux.sample.engine;

import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import dev.psdflux.numeric.Tensors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Chebyshev series of a model's roots on a box, for a model whose centers form a grid of wide
 * kernels. Such kernels cancel heavily, which ruins bounds taken term by term. In the series the
 * cancellation is gone, and since |T_n| is at most 1, its coefficients bound the root.
 *
 * <p>A kernel's n-th derivative is at most 1.09 (2 eta)^(n/2) sqrt(n!), by Cramér's inequality, and
 * interpolation at n Chebyshev nodes errs by at most that over 2^(n-1) n!.
 */
final class GridSeries {
  private static final int MOST_AXES = 4;
  private static final double CRAMER = 1.09;

  // Beyond these, a series would be long or its terms huge: the domain's side in kernel widths, and
  // the exponent by which a center's kernel has fallen on reaching the domain.
  private static final double LONGEST_SIDE = 2.1;
  private static final double LARGEST_OFFSET = 30;

  // The error allowed in a root, against terms that peak at 1. It is far above rounding.
  private static final double TRUNCATION = 1e-6;

  private final double[][] grid;
  private final double[][] terms;
  private final double kernelError;

  private GridSeries(UnitModel model, double[][] grid) {
    this.grid = grid;
    terms = new double[model.roots.length][model.size];
    double total = 0;
    for (int i = 0; i < model.size; i++) {
      int at = 0;
      for (int axis = grid.length - 1; axis >= 0; axis--) {
        at = at * grid[axis].length + Arrays.binarySearch(grid[axis], model.centers[axis][i]);
      }
      for (int root = 0; root < terms.length; root++) {
        terms[root][at] += model.roots[root][i] * Elementary.exp(model.offsets[i]);
      }
      total += model.norms[i] * Elementary.exp(model.offsets[i]);
    }
    kernelError = TRUNCATION / total / (2 * grid.length);
  }

  /** Returns the series, if the model is of the kind that it suits. */
  static Optional<GridSeries> of(UnitModel model) {
    boolean wide =
        model.dimension <= MOST_AXES
            && Arrays.stream(model.offsets).allMatch(offset -> offset < LARGEST_OFFSET)
            && IntStream.range(0, model.dimension)
                .allMatch(axis -> model.high[axis] - model.low[axis] < LONGEST_SIDE);
    if (!wide) {
      return Optional.empty();
    }
    double[][] grid = new double[model.dimension][];
    Arrays.setAll(grid, axis -> Arrays.stream(model.centers[axis]).sorted().distinct().toArray());
    double points = Arrays.stream(grid).mapToDouble(line -> line.length).reduce(1, (a, b) -> a * b);
    return points == model.size ? Optional.of(new GridSeries(model, grid)) : Optional.empty();
  }

  /**
   * Writes the constant and the linear terms of each root on a box, and returns a bound on the
   * length of all the other terms.
   *
   * @param slopes by root and then by axis, each for a step of half a side
   */
  double expand(double[] center, double[] half, double[] values, double[][] slopes) {
    List<double[][]> toSeries = new ArrayList<>();
    for (int axis = 0; axis < grid.length; axis++) {
      toSeries.add(series(grid[axis], center[axis], half[axis]));
    }
    double squares = 0;
    for (int root = 0; root < terms.length; root++) {
      double[] series = Tensors.transform(terms[root], toSeries);
      values[root] = series[0];
      series[0] = 0;
      for (int axis = 0, stride = 1; axis < grid.length; stride *= toSeries.get(axis++).length) {
        slopes[root][axis] = series[stride];
        series[stride] = 0;
      }
      double rest = 0;
      for (double coefficient : series) {
        rest += Math.abs(coefficient);
      }
      squares += rest * rest;
    }
    return Math.sqrt(squares) + TRUNCATION;
  }

  /** Returns the Chebyshev coefficients of the kernels at these centers, one row per degree. */
  private double[][] series(double[] centers, double middle, double half) {
    int length = 1;
    for (double error = CRAMER * Math.sqrt(2) * half; error > kernelError || length < 2; ) {
      error *= half / Math.sqrt(2.0 * ++length);
    }
    double[][] series = Points.zeros(length, centers.length);
    for (int node = 0; node < length; node++) {
      double x = StrictMath.cos(Math.PI * (node + 0.5) / length);
      for (int j = 0; j < centers.length; j++) {
        double distance = middle + half * x - centers[j];
        double value = Elementary.exp(-distance * distance) / length;
        double before = x;
        double polynomial = 1;
        for (int degree = 0; degree < length; degree++) {
          series[degree][j] += (degree == 0 ? 1 : 2) * value * polynomial;
          double next = 2 * x * polynomial - before;
          before = polynomial;
          polynomial = next;
        }
      }
    }
    return series;
  }
}
