package dev.psdflux.stan.ode;

import java.util.Arrays;

/** Loops over lanes, each simple enough for the JIT compiler to vectorise. */
final class Rows {
  private Rows() {}

  /** Sets {@code out} to a weighted sum of one component of the first stages. */
  static void weigh(double[] weights, double[][][] stages, int component, double[] out, int count) {
    int next = weights.length % 2;
    if (next == 1) {
      scale(weights[0], stages[0][component], out, count);
    } else {
      Arrays.fill(out, 0, count, 0);
    }
    for (; next < weights.length; next += 2) {
      addTwo(
          weights[next],
          stages[next][component],
          weights[next + 1],
          stages[next + 1][component],
          out,
          count);
    }
  }

  private static void addTwo(double a, double[] x, double b, double[] y, double[] out, int count) {
    for (int lane = 0; lane < count; lane++) {
      out[lane] += a * x[lane] + b * y[lane];
    }
  }

  static void scale(double factor, double[] in, double[] out, int count) {
    for (int lane = 0; lane < count; lane++) {
      out[lane] = factor * in[lane];
    }
  }

  static void addScaled(double[] base, double factor, double[] in, double[] out, int count) {
    for (int lane = 0; lane < count; lane++) {
      out[lane] = base[lane] + factor * in[lane];
    }
  }

  static void addProduct(double[] base, double[] x, double[] y, double[] out, int count) {
    for (int lane = 0; lane < count; lane++) {
      out[lane] = base[lane] + x[lane] * y[lane];
    }
  }

  static void subtractProduct(double[] x, double[] y, double[] out, int count) {
    for (int lane = 0; lane < count; lane++) {
      out[lane] -= x[lane] * y[lane];
    }
  }

  static void multiply(double[] factor, double[] out, int count) {
    for (int lane = 0; lane < count; lane++) {
      out[lane] *= factor[lane];
    }
  }

  /** Makes one point NaN in every row. */
  static void invalidate(double[][] rows, int point) {
    for (double[] row : rows) {
      row[point] = Double.NaN;
    }
  }

  static long bytes(double[][]... tables) {
    return Arrays.stream(tables)
        .mapToLong(
            rows ->
                rows.length == 0 ? 0 : rows.length * (16L + Double.BYTES * (long) rows[0].length))
        .sum();
  }
}
