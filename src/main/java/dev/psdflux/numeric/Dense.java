package dev.psdflux.numeric;

import java.util.Arrays;
import java.util.function.UnaryOperator;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.EigenDecomposition_F64;
import org.jspecify.annotations.Nullable;

/** Factorisations of small symmetric matrices held as plain arrays. Inputs are left unchanged. */
public final class Dense {
  private Dense() {}

  /**
   * The eigenvalues of a symmetric matrix, in no order.
   *
   * @param vectors one unit eigenvector per row
   */
  public record Spectrum(double[] values, double[][] vectors) {}

  /** Returns the lower Cholesky factor of matrix + ridge I, or null if it has none. */
  public static double @Nullable [][] cholesky(double[][] matrix, double ridge) {
    DMatrixRMaj factor = factor(matrix, ridge);
    if (factor == null) {
      return null;
    }
    double[][] rows = new double[matrix.length][matrix.length];
    for (int j = 0; j < rows.length; j++) {
      System.arraycopy(factor.data, j * rows.length, rows[j], 0, j + 1);
    }
    return rows;
  }

  /** Solves (matrix + ridge I) x = right, or returns null if that is not positive definite. */
  public static double @Nullable [] solve(double[][] matrix, double ridge, double[] right) {
    UnaryOperator<double[]> solver = solver(matrix, ridge);
    double[] solution = solver == null ? null : solver.apply(right);
    return solution != null && Arrays.stream(solution).allMatch(Double::isFinite) ? solution : null;
  }

  /** Factors matrix + ridge I once for many right sides, or returns null if that fails. */
  public static @Nullable UnaryOperator<double[]> solver(double[][] matrix, double ridge) {
    DMatrixRMaj factor = factor(matrix, ridge);
    if (factor == null) {
      return null;
    }
    return right -> {
      double[] solution = Arrays.copyOf(right, factor.numRows);
      TriangularSolver_DDRM.solveL(factor.data, solution, solution.length);
      TriangularSolver_DDRM.solveTranL(factor.data, solution, solution.length);
      return solution;
    };
  }

  /** Returns the spectrum, or null if the iteration fails. */
  public static @Nullable Spectrum spectrum(double[][] matrix) {
    EigenDecomposition_F64<DMatrixRMaj> eigen =
        DecompositionFactory_DDRM.eig(matrix.length, true, true);
    if (!eigen.decompose(new DMatrixRMaj(matrix))) {
      return null;
    }
    double[] values = new double[matrix.length];
    double[][] vectors = new double[matrix.length][];
    for (int j = 0; j < values.length; j++) {
      values[j] = eigen.getEigenvalue(j).real;
      vectors[j] = eigen.getEigenVector(j).data;
    }
    return new Spectrum(values, vectors);
  }

  /** Returns the transpose, which turns rows of points into arrays per axis and back. */
  public static double[][] transpose(double[][] matrix) {
    double[][] turned = Points.zeros(matrix[0].length, matrix.length);
    for (int j = 0; j < matrix.length; j++) {
      for (int k = 0; k < turned.length; k++) {
        turned[k][j] = matrix[j][k];
      }
    }
    return turned;
  }

  /** Returns a deep copy. */
  public static double[][] copy(double[][] matrix) {
    double[][] copy = new double[matrix.length][];
    for (int j = 0; j < copy.length; j++) {
      copy[j] = Arrays.copyOf(matrix[j], matrix[j].length);
    }
    return copy;
  }

  private static @Nullable DMatrixRMaj factor(double[][] matrix, double ridge) {
    DMatrixRMaj work = new DMatrixRMaj(matrix);
    for (int j = 0; j < matrix.length; j++) {
      work.add(j, j, ridge);
    }
    var cholesky = DecompositionFactory_DDRM.chol(matrix.length, true);
    if (!cholesky.decompose(work)) {
      return null;
    }
    DMatrixRMaj factor = cholesky.getT(null);
    return Arrays.stream(factor.data).allMatch(Double::isFinite) ? factor : null;
  }
}
