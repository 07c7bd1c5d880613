package dev.psdflux.model;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.MatrixFeatures_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.EigenDecomposition_F64;

/** Writes a positive semidefinite matrix as a sum of outer products. */
final class MatrixRoots {
  // Asymmetry or a negative eigenvalue below this share of the matrix's size counts as rounding.
  private static final double TOLERANCE = 1e-10;

  private MatrixRoots() {}

  static double[][] of(double[][] square) {
    DMatrixRMaj matrix = new DMatrixRMaj(square);
    double scale = CommonOps_DDRM.elementMaxAbs(matrix);
    PsdModel.require(scale > 0, "a matrix that is not all zero");
    CommonOps_DDRM.divide(matrix, scale);
    PsdModel.require(MatrixFeatures_DDRM.isSymmetric(matrix, TOLERANCE), "a symmetric matrix");
    EigenDecomposition_F64<DMatrixRMaj> eigen =
        DecompositionFactory_DDRM.eig(square.length, true, true);
    PsdModel.require(eigen.decompose(matrix), "a matrix whose eigenvalues can be computed");
    double[] values = new double[square.length];
    Arrays.setAll(values, i -> eigen.getEigenvalue(i).real);
    double largest = Arrays.stream(values).max().orElseThrow();
    double smallest = Arrays.stream(values).min().orElseThrow();
    PsdModel.require(
        smallest >= -TOLERANCE * largest,
        "a positive semidefinite matrix, but this one has the eigenvalue " + smallest * scale);
    return IntStream.range(0, values.length)
        .filter(i -> values[i] > 2 * Math.ulp(largest))
        .mapToObj(i -> scaled(eigen.getEigenVector(i), Math.sqrt(values[i]) * Math.sqrt(scale)))
        .toArray(double[][]::new);
  }

  private static double[] scaled(DMatrixRMaj vector, double factor) {
    return Arrays.stream(vector.data, 0, vector.getNumElements()).map(x -> x * factor).toArray();
  }
}
