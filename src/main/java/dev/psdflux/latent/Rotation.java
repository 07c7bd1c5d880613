package dev.psdflux.latent;

import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Lazy;
import java.util.Arrays;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.decomposition.lu.LUDecompositionAlt_DDRM;
import org.ejml.dense.row.linsol.lu.LinearSolverLu_DDRM;

/**
 * A fixed, dense change of the latent variables' coordinates, u = R w, under which a dense
 * precision matrix is nearly diagonal. That costs n^2 a sample in place of n^3.
 */
public final class Rotation {
  private final double[][] matrix;
  private final Supplier<Inverse> inverse = new Lazy<>(this::invert);

  private record Inverse(double[][] matrix, double logDeterminant) {}

  /** Keeps R, row by row. */
  public Rotation(double[][] matrix) {
    this.matrix = matrix;
  }

  public double[][] matrix() {
    return matrix;
  }

  /** Returns log |det R|, which is not finite if R is singular. */
  public double logDeterminant() {
    return inverse.get().logDeterminant;
  }

  /** Returns R^-1 u. */
  public double[] fromLatent(double[] u) {
    return Arrays.stream(inverse.get().matrix)
        .mapToDouble(row -> BatchMath.dot(row, u, u.length))
        .toArray();
  }

  void toLatent(double[][] w, int count, double[][] spare) {
    multiply(matrix, false, w, count, spare);
  }

  void fromLatent(double[][] u, int count, double[][] spare) {
    multiply(inverse.get().matrix, false, u, count, spare);
  }

  void pullGradient(double[][] gradient, int count, double[][] spare) {
    multiply(matrix, true, gradient, count, spare);
  }

  private static void multiply(
      double[][] by, boolean transposed, double[][] x, int count, double[][] spare) {
    for (int row = 0; row < by.length; row++) {
      Checkpoint.pass();
      Arrays.fill(spare[row], 0, count, 0);
      for (int column = 0; column < by.length; column++) {
        BatchMath.addScaled(
            spare[row], transposed ? by[column][row] : by[row][column], x[column], count);
      }
    }
    for (int row = 0; row < by.length; row++) {
      System.arraycopy(spare[row], 0, x[row], 0, count);
    }
  }

  private Inverse invert() {
    int size = matrix.length;
    var lu = new LUDecompositionAlt_DDRM();
    var solver = new LinearSolverLu_DDRM(lu);
    DMatrixRMaj result = new DMatrixRMaj(size, size);
    solver.setA(new DMatrixRMaj(matrix));
    solver.invert(result);
    double log =
        IntStream.range(0, size)
            .mapToDouble(j -> Elementary.log(Math.abs(lu.getLU().get(j, j))))
            .sum();
    return new Inverse(result.get2DData(), log);
  }
}
