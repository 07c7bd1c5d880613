package dev.psdflux.stan.ode;

import dev.psdflux.numeric.Checkpoint;

/**
 * One small linear system per lane, by elimination with partial pivoting. The lanes are the inner
 * loop, which a library's factorisation of one matrix at a time cannot offer. A singular system's
 * solution is not finite.
 */
final class LaneLu {
  private final int size;
  // The diagonal holds the reciprocals of the pivots.
  private final double[][][] factors;
  private final int[][] pivots;

  LaneLu(int size, int width) {
    this.size = size;
    factors = new double[size][size][width];
    pivots = new int[size][width];
  }

  /** Factors {@code shift I - J}, or its transpose, from {@link VectorField.Evaluator#jacobian}. */
  void factor(double[] shift, double[][] jacobian, boolean transposed, int count) {
    for (int i = 0; i < size; i++) {
      for (int j = 0; j < size; j++) {
        Rows.scale(
            -1, jacobian[i * (size + 1) + j], transposed ? factors[j][i] : factors[i][j], count);
      }
      Rows.addScaled(factors[i][i], 1, shift, factors[i][i], count);
    }
    for (int k = 0; k < size; k++) {
      Checkpoint.passOrInterrupt();
      for (int lane = 0; lane < count; lane++) {
        pivot(k, lane);
      }
      for (int i = k + 1; i < size; i++) {
        Rows.multiply(factors[k][k], factors[i][k], count);
        for (int j = k + 1; j < size; j++) {
          Rows.subtractProduct(factors[i][k], factors[k][j], factors[i][j], count);
        }
      }
    }
  }

  private void pivot(int k, int lane) {
    int best = k;
    for (int i = k + 1; i < size; i++) {
      if (Math.abs(factors[i][k][lane]) > Math.abs(factors[best][k][lane])) {
        best = i;
      }
    }
    pivots[k][lane] = best;
    for (int j = k; best != k && j < size; j++) {
      swap(factors[k][j], factors[best][j], lane);
    }
    factors[k][k][lane] = 1 / factors[k][k][lane];
  }

  /** Replaces the right-hand sides by the solutions. */
  void solve(double[][] sides, int count) {
    for (int k = 0; k < size - 1; k++) {
      int[] chosen = pivots[k];
      for (int lane = 0; lane < count; lane++) {
        if (chosen[lane] != k) {
          swap(sides[k], sides[chosen[lane]], lane);
        }
      }
      for (int i = k + 1; i < size; i++) {
        Rows.subtractProduct(factors[i][k], sides[k], sides[i], count);
      }
    }
    for (int i = size - 1; i >= 0; i--) {
      for (int j = i + 1; j < size; j++) {
        Rows.subtractProduct(factors[i][j], sides[j], sides[i], count);
      }
      Rows.multiply(factors[i][i], sides[i], count);
    }
  }

  private static void swap(double[] one, double[] other, int lane) {
    double kept = one[lane];
    one[lane] = other[lane];
    other[lane] = kept;
  }

  long bytes() {
    return Rows.bytes(factors);
  }
}
