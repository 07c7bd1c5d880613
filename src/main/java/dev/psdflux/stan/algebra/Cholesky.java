package dev.psdflux.stan.algebra;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Value;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.jspecify.annotations.Nullable;

/** The Cholesky factor, and the functions of positive definite matrices that come from it. */
public final class Cholesky {
  /** Unrolled, this size still runs faster than the kernel, but its gradient has 275,000 nodes. */
  static final int LARGEST_UNROLLED = 64;

  private Cholesky() {}

  static void register(Library library) {
    library.define("matrix cholesky_decompose(matrix A)", call -> factor(call, call.argument(0)));
    library.define(
        "matrix inverse_spd(matrix A)",
        call -> inverse(call.graph(), factor(call, call.argument(0))));
    library.define(
        "matrix chol2inv(matrix L)",
        call -> inverse(call.graph(), triangular(call, call.argument(0))));
    library.define(
        "real log_determinant_spd(matrix A)",
        call -> {
          Node half = Triangular.logDeterminant(call.graph(), factor(call, call.argument(0)));
          return Value.real(call.graph().times(2, half));
        });
    Triangular.divisions(library, "_spd", Cholesky::solve, Cholesky::solve);
  }

  /** Returns the lower factor of a matrix, which it requires to be symmetric positive definite. */
  public static Value factor(Call call, Value matrix) {
    Value lower = factor(call.graph(), Checks.symmetric(call, matrix));
    call.require(hasPositiveDiagonal(call.graph(), lower), "the matrix must be positive definite");
    return lower;
  }

  /**
   * Returns the lower factor of a symmetric matrix. Unless that is positive definite, its diagonal
   * has a zero or a NaN.
   */
  public static Value factor(Graph graph, Value matrix) {
    int size = matrix.rows();
    double terms = MatrixKernel.cube(size) / 6;
    if (size > LARGEST_UNROLLED || matrix.isConstant()) {
      return Layout.lower(
          new MatrixKernel.Definition(size, size, terms, Cholesky::decompose, Cholesky::pullBack)
              .apply(graph, Layout.lower(matrix)));
    }
    Allowance.work((long) terms);
    Node[][] lower = new Node[size][size];
    for (int i = 0; i < size; i++) {
      for (int j = 0; j <= i; j++) {
        Node rest = matrix.get(i, j);
        for (int k = 0; k < j; k++) {
          rest = graph.minus(rest, Products.term(graph, lower[i][k], lower[j][k]));
        }
        lower[i][j] =
            i == j
                ? graph.apply(Op.SQRT, rest)
                : Products.term(graph, rest, graph.over(Node.ONE, lower[j][j]));
      }
    }
    return Value.matrix(size, size, (i, j) -> j <= i ? lower[i][j] : Node.ZERO);
  }

  /** Requires a matrix to be a square Cholesky factor, and returns it with constant zeros above. */
  public static Value given(Call call, Value matrix) {
    Value lower = triangular(call, matrix);
    call.require(
        hasPositiveDiagonal(call.graph(), lower), "a Cholesky factor's diagonal must be positive");
    return lower;
  }

  private static Value triangular(Call call, Value matrix) {
    Graph graph = call.graph();
    int size = Checks.square(call, matrix).rows();
    Value above = Value.matrix(size, size, (i, j) -> j > i ? matrix.get(i, j) : Node.ZERO);
    call.require(
        Checks.all(graph, above, x -> graph.apply(Op.EQUAL, x, Node.ZERO)),
        "a Cholesky factor must be lower triangular");
    return Layout.lower(matrix);
  }

  private static Node hasPositiveDiagonal(Graph graph, Value lower) {
    return Checks.all(graph, Layout.diagonal(lower), x -> graph.apply(Op.LESS, Node.ZERO, x));
  }

  private static Value inverse(Graph graph, Value lower) {
    return Products.gram(graph, Layout.transpose(Triangular.inverse(graph, lower)));
  }

  private static Value solve(Call call, Value matrix, Value right) {
    Graph graph = call.graph();
    Value lower = factor(call, matrix);
    return Triangular.solveTransposed(graph, lower, Triangular.solve(graph, lower, right));
  }

  private static @Nullable DMatrixRMaj decompose(DMatrixRMaj[] lowerTriangle) {
    DMatrixRMaj matrix = lowerTriangle[0];
    CommonOps_DDRM.symmLowerToFull(matrix);
    var cholesky = DecompositionFactory_DDRM.chol(matrix.numRows, true);
    return cholesky.decompose(matrix) ? cholesky.getT(null) : null;
  }

  /**
   * With P the lower triangle of L' times the adjoint, its diagonal halved, the adjoint of a
   * symmetric matrix is L^-T P L^-1. Each cell below the diagonal stands for its mirror image too.
   */
  private static List<Value> pullBack(
      Graph graph, List<Value> matrix, Value result, Value adjoint) {
    int size = result.rows();
    Value lower = Layout.lower(result);
    Value product = Products.multiply(graph, Layout.transpose(lower), adjoint);
    Value halved =
        Value.matrix(
            size,
            size,
            (i, j) -> j > i ? Node.ZERO : graph.times(i == j ? 0.5 : 1, product.get(i, j)));
    Value left = Triangular.solveTransposed(graph, lower, halved);
    Value both = Triangular.solveTransposed(graph, lower, Layout.transpose(left));
    return List.of(
        Value.matrix(
            size,
            size,
            (i, j) ->
                j > i
                    ? Node.ZERO
                    : graph.plus(both.get(i, j), i == j ? Node.ZERO : both.get(j, i))));
  }
}
