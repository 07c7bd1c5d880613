package dev.psdflux.latent;

import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.numeric.Elementary;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The pattern of a sparse Cholesky factor L, and the arithmetic on it. Entries lie column by
 * column, each with its diagonal first and its rows rising. A symmetric matrix uses the same
 * places.
 *
 * <p>Methods on blocks hold one array per entry, so that every step is a vector loop over points.
 * After a factorisation the diagonal holds reciprocals.
 */
public final class SparseCholesky {
  // Pivots are multiplied in runs this long before a logarithm, which no sound matrix overflows.
  private static final int PIVOTS_PER_LOG = 6;

  // A pivot below this share of its diagonal entry is all rounding.
  private static final double LEAST_PIVOT_SHARE = 1e-14;

  private final int[] starts;
  private final int[] rows;

  /**
   * Creates a pattern, or throws {@link IllegalArgumentException} if it is not that of a factor.
   *
   * @param below the rows under each column's diagonal, rising
   */
  public SparseCholesky(int[][] below) {
    starts = new int[below.length + 1];
    for (int column = 0; column < below.length; column++) {
      starts[column + 1] = starts[column] + 1 + below[column].length;
    }
    rows = new int[starts[below.length]];
    for (int column = below.length - 1; column >= 0; column--) {
      rows[starts[column]] = column;
      System.arraycopy(below[column], 0, rows, starts[column] + 1, below[column].length);
      for (int at = starts[column] + 1; at < starts[column + 1]; at++) {
        // It is enough that the first row's column holds the others.
        if (rows[at] <= rows[at - 1]
            || rows[at] >= below.length
            || place(rows[at], rows[starts[column] + 1]) < 0) {
          throw new IllegalArgumentException("this is not the pattern of a Cholesky factor");
        }
      }
    }
  }

  public static SparseCholesky diagonal(int size) {
    return new SparseCholesky(new int[size][0]);
  }

  public int size() {
    return starts.length - 1;
  }

  public int entries() {
    return rows.length;
  }

  /** Returns the place of a column's diagonal, which for {@link #size} is the end. */
  public int start(int column) {
    return starts[column];
  }

  public int row(int place) {
    return rows[place];
  }

  /** Returns the place of an entry on or under the diagonal; negative if it has none. */
  public int place(int row, int column) {
    return Arrays.binarySearch(rows, starts[column], starts[column + 1], row);
  }

  /** Returns the multiplications of one factorisation. */
  public double work() {
    return IntStream.range(0, size())
        .mapToDouble(column -> starts[column + 1] - starts[column])
        .map(length -> length * (length + 1) / 2)
        .sum();
  }

  /**
   * Factors a matrix in place. A pivot that is not positive is replaced by its size, so the result
   * is always the factor of a positive definite matrix.
   *
   * @return whether no pivot was replaced
   */
  public boolean factor(double[] matrix) {
    double[] diagonal = new double[size()];
    Arrays.setAll(diagonal, column -> matrix[starts[column]]);
    boolean definite = true;
    for (int column = 0; column < size(); column++) {
      int first = starts[column];
      int end = starts[column + 1];
      definite &= matrix[first] > LEAST_PIVOT_SHARE * diagonal[column] && diagonal[column] > 0;
      matrix[first] = reciprocalRoot(matrix[first], diagonal[column]);
      for (int at = first + 1; at < end; at++) {
        matrix[at] *= matrix[first];
      }
      for (int at = first + 1; at < end; at++) {
        for (int other = at, to = starts[rows[at]]; other < end; other++) {
          while (rows[to] != rows[other]) {
            to++;
          }
          matrix[to] -= matrix[at] * matrix[other];
        }
      }
    }
    return definite;
  }

  /** Returns log det L. */
  public double logDeterminant(double[] factor) {
    double sum = 0;
    for (int column = 0; column < size(); column++) {
      sum -= Elementary.log(factor[starts[column]]);
    }
    return sum;
  }

  /** Returns L^-1 x. */
  public double[] solve(double[] factor, double[] x) {
    double[] result = x.clone();
    for (int column = 0; column < size(); column++) {
      result[column] *= factor[starts[column]];
      for (int at = starts[column] + 1; at < starts[column + 1]; at++) {
        result[rows[at]] -= factor[at] * result[column];
      }
    }
    return result;
  }

  /** Returns L^-T x, which is normal with the matrix as its precision if x is standard normal. */
  public double[] solveTransposed(double[] factor, double[] x) {
    double[] result = x.clone();
    for (int column = size() - 1; column >= 0; column--) {
      for (int at = starts[column] + 1; at < starts[column + 1]; at++) {
        result[column] -= factor[at] * result[rows[at]];
      }
      result[column] *= factor[starts[column]];
    }
    return result;
  }

  /** Returns the product of a symmetric matrix, not yet factored, and a vector. */
  public double[] times(double[] matrix, double[] x) {
    double[] result = new double[size()];
    for (int column = 0; column < size(); column++) {
      double sum = matrix[starts[column]] * x[column];
      for (int at = starts[column] + 1; at < starts[column + 1]; at++) {
        sum += matrix[at] * x[rows[at]];
        result[rows[at]] += matrix[at] * x[column];
      }
      result[column] += sum;
    }
    return result;
  }

  /**
   * Factors a block of matrices in place, and writes each log det L.
   *
   * @param spare one array for each column, and one more
   */
  void factor(double[][] matrix, int count, double[] logDeterminants, double[][] spare) {
    for (int column = 0; column < size(); column++) {
      System.arraycopy(matrix[starts[column]], 0, spare[column], 0, count);
    }
    double[] product = spare[size()];
    Arrays.fill(logDeterminants, 0, count, 0);
    Arrays.fill(product, 0, count, 1);
    for (int column = 0; column < size(); column++) {
      int first = starts[column];
      int end = starts[column + 1];
      invertPivots(matrix[first], spare[column], count);
      BatchMath.multiply(product, matrix[first], count);
      if (column % PIVOTS_PER_LOG == PIVOTS_PER_LOG - 1 || column == size() - 1) {
        Checkpoint.pass();
        for (int i = 0; i < count; i++) {
          logDeterminants[i] -= Elementary.log(product[i]);
          product[i] = 1;
        }
      }
      for (int at = first + 1; at < end; at++) {
        BatchMath.multiply(matrix[at], matrix[first], count);
      }
      for (int at = first + 1; at < end; at++) {
        for (int other = at, to = starts[rows[at]]; other < end; other++) {
          while (rows[to] != rows[other]) {
            to++;
          }
          subtractProduct(matrix[to], matrix[at], matrix[other], count);
        }
      }
    }
  }

  /** Replaces each x of a block by L^-1 x. */
  void solve(double[][] factor, double[][] x, int count) {
    for (int column = 0; column < size(); column++) {
      BatchMath.multiply(x[column], factor[starts[column]], count);
      for (int at = starts[column] + 1; at < starts[column + 1]; at++) {
        subtractProduct(x[rows[at]], factor[at], x[column], count);
      }
    }
  }

  /** Replaces each x of a block by L^-T x. */
  void solveTransposed(double[][] factor, double[][] x, int count) {
    for (int column = size() - 1; column >= 0; column--) {
      for (int at = starts[column] + 1; at < starts[column + 1]; at++) {
        subtractProduct(x[column], factor[at], x[rows[at]], count);
      }
      BatchMath.multiply(x[column], factor[starts[column]], count);
    }
  }

  /** Replaces each x of a block by L^T x. */
  void timesTransposed(double[][] factor, double[][] x, int count) {
    for (int column = 0; column < size(); column++) {
      double[] sum = x[column];
      double[] reciprocals = factor[starts[column]];
      for (int i = 0; i < count; i++) {
        sum[i] /= reciprocals[i];
      }
      for (int at = starts[column] + 1; at < starts[column + 1]; at++) {
        double[] entry = factor[at];
        double[] other = x[rows[at]];
        for (int i = 0; i < count; i++) {
          sum[i] += entry[i] * other[i];
        }
      }
    }
  }

  private static void invertPivots(double[] pivots, double[] diagonal, int count) {
    for (int i = 0; i < count; i++) {
      pivots[i] = reciprocalRoot(pivots[i], diagonal[i]);
    }
  }

  private static double reciprocalRoot(double pivot, double diagonal) {
    return 1 / Math.sqrt(Math.abs(pivot) + LEAST_PIVOT_SHARE * Math.abs(diagonal));
  }

  private static void subtractProduct(double[] target, double[] left, double[] right, int count) {
    for (int i = 0; i < count; i++) {
      target[i] -= left[i] * right[i];
    }
  }
}
