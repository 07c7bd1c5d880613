package dev.psdflux.stan.algebra;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.MatrixFeatures_DDRM;
import org.ejml.dense.row.SingularOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.jspecify.annotations.Nullable;

/** Eigenvalues and eigenvectors of symmetric matrices, and singular values. */
final class Spectra {
  /** About how many multiplications an iterative decomposition takes, per size cubed. */
  private static final int ITERATION_FACTOR = 10;

  private Spectra() {}

  static void register(Library library) {
    library.define(
        "vector eigenvalues_sym(matrix A)", call -> eigensystem(call).element(0).as(Type.VECTOR));
    library.define("matrix eigenvectors_sym(matrix A)", call -> belowFirstRow(eigensystem(call)));
    library.define(
        "vector singular_values(matrix A)",
        call -> singularSystem(call).element(0).as(Type.VECTOR));
  }

  private static Value belowFirstRow(Value packed) {
    return Value.matrix(packed.rows() - 1, packed.columns(), (i, j) -> packed.get(i + 1, j));
  }

  /** Returns a column for each eigenvalue, ascending: the value, then its vector. */
  private static Value eigensystem(Call call) {
    Value matrix = Checks.symmetric(call, call.argument(0));
    int size = matrix.rows();
    double terms = ITERATION_FACTOR * MatrixKernel.cube(size);
    return new MatrixKernel.Definition(
            size + 1, size, terms, Spectra::eigen, Spectra::eigenPullBack)
        .apply(call.graph(), Layout.symmetric(size, matrix::get));
  }

  private static @Nullable DMatrixRMaj eigen(DMatrixRMaj[] matrix) {
    int size = matrix[0].numRows;
    var eigen = DecompositionFactory_DDRM.eig(size, true, true);
    if (MatrixFeatures_DDRM.hasUncountable(matrix[0]) || !eigen.decompose(matrix[0])) {
      return null;
    }
    Integer[] order = new Integer[size];
    Arrays.setAll(order, at -> at);
    Arrays.sort(order, Comparator.comparingDouble(at -> eigen.getEigenvalue(at).real));
    DMatrixRMaj packed = new DMatrixRMaj(size + 1, size);
    for (int j = 0; j < size; j++) {
      DMatrixRMaj vector = Objects.requireNonNull(eigen.getEigenVector(order[j]));
      // The sign is free. Fixing it keeps the vector from flipping between nearby points.
      if (vector.get(0) < 0) {
        CommonOps_DDRM.changeSign(vector);
      }
      packed.set(0, j, eigen.getEigenvalue(order[j]).real);
      CommonOps_DDRM.insert(vector, packed, 1, j);
    }
    return packed;
  }

  /** The adjoint is V M V'. M has the values' adjoints on its diagonal, and rotations off it. */
  private static List<Value> eigenPullBack(
      Graph graph, List<Value> matrix, Value packed, Value adjoint) {
    Value vectors = belowFirstRow(packed);
    Value transposed = Layout.transpose(vectors);
    Value turns = Products.multiply(graph, transposed, belowFirstRow(adjoint));
    Value middle =
        Value.matrix(
            vectors.rows(),
            vectors.rows(),
            (i, j) -> {
              Node gap = graph.minus(packed.get(0, j), packed.get(0, i));
              return i == j
                  ? adjoint.get(0, i)
                  : graph.apply(Op.ZERO_TIMES, turns.get(i, j), graph.over(Node.ONE, gap));
            });
    return List.of(Products.multiply(graph, Products.multiply(graph, vectors, middle), transposed));
  }

  /** Returns a column for each singular value, descending: the value, then both its vectors. */
  private static Value singularSystem(Call call) {
    Value matrix = call.argument(0);
    int rows = matrix.rows();
    int columns = matrix.columns();
    int rank = Math.min(rows, columns);
    double terms = (double) ITERATION_FACTOR * matrix.count() * rank;
    MatrixKernel.Adjoint ofValues =
        (graph, arguments, packed, adjoint) ->
            List.of(
                Products.multiply(
                    graph,
                    Value.matrix(
                        rows, rank, (i, k) -> graph.times(packed.get(1 + i, k), adjoint.get(0, k))),
                    Value.matrix(rank, columns, (k, j) -> packed.get(1 + rows + j, k))));
    return new MatrixKernel.Definition(1 + rows + columns, rank, terms, Spectra::singular, ofValues)
        .apply(call.graph(), matrix);
  }

  private static @Nullable DMatrixRMaj singular(DMatrixRMaj[] matrix) {
    int rows = matrix[0].numRows;
    int columns = matrix[0].numCols;
    var svd = DecompositionFactory_DDRM.svd(rows, columns, true, true, true);
    if (MatrixFeatures_DDRM.hasUncountable(matrix[0]) || !svd.decompose(matrix[0])) {
      return null;
    }
    DMatrixRMaj left = svd.getU(null, false);
    DMatrixRMaj right = svd.getV(null, false);
    double[] values = svd.getSingularValues();
    int rank = Math.min(rows, columns);
    SingularOps_DDRM.descendingOrder(left, false, values, rank, right, false);
    DMatrixRMaj packed = new DMatrixRMaj(1 + rows + columns, rank);
    System.arraycopy(values, 0, packed.data, 0, rank);
    CommonOps_DDRM.insert(left, packed, 1, 0);
    CommonOps_DDRM.insert(right, packed, 1 + rows, 0);
    return packed;
  }
}
