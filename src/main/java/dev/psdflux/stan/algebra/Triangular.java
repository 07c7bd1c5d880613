package dev.psdflux.stan.algebra;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.stan.builtin.Builtin;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.container.Reductions;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;

/** Solutions of triangular systems. Only the lower triangle of the matrix is read. */
public final class Triangular {
  /** A way to solve A X = B, for sizes that fit. */
  interface Solver {
    Value solve(Call call, Value matrix, Value right);
  }

  private Triangular() {}

  static void register(Library library) {
    divisions(
        library,
        "_tri_low",
        (call, matrix, right) -> solve(call.graph(), matrix, right),
        (call, transposed, right) ->
            solveTransposed(call.graph(), Layout.transpose(transposed), right));
    library.define(
        "matrix mdivide_left_tri_low(matrix A)",
        call -> inverse(call.graph(), Checks.square(call, call.argument(0))));
  }

  /** Defines division from the left and, by the transposed system, from the right. */
  static void divisions(Library library, String suffix, Solver left, Solver transposed) {
    Builtin.Body fromLeft =
        call ->
            Layout.narrow(checked(call, left, call.argument(0), call.argument(1)), call.result());
    library.define("vector mdivide_left" + suffix + "(matrix A, vector b)", fromLeft);
    library.define("matrix mdivide_left" + suffix + "(matrix A, matrix B)", fromLeft);
    library.define(
        "T mdivide_right" + suffix + "(row_vector|matrix B, matrix A)",
        call -> {
          Value matrix = Layout.transpose(call.argument(1));
          Value solution = checked(call, transposed, matrix, Layout.transpose(call.argument(0)));
          return Layout.narrow(Layout.transpose(solution), call.result());
        });
  }

  private static Value checked(Call call, Solver solver, Value matrix, Value right) {
    int size = Checks.square(call, matrix).rows();
    Checks.sameSize(call, "the divisor's size", size, "the dividend's", right.rows());
    return solver.solve(call, matrix, right);
  }

  /** Returns the matrix X for which L X = B. */
  public static Value solve(Graph graph, Value lower, Value right) {
    int size = lower.rows();
    int columns = right.columns();
    double terms = 0.5 * size * size * columns;
    if (Products.isLarge(size, size, columns) || (right.isConstant() && lower.isConstant())) {
      return new MatrixKernel.Definition(
              size, columns, terms, Triangular::substitute, Triangular::pullBack)
          .apply(graph, Layout.lower(lower), right);
    }
    Allowance.work((long) terms);
    Node[] x = right.elements();
    for (int i = 0; i < size; i++) {
      Node reciprocal = graph.over(Node.ONE, lower.get(i, i));
      for (int j = 0; j < columns; j++) {
        Node rest = x[i * columns + j];
        for (int k = 0; k < i; k++) {
          rest = graph.minus(rest, Products.term(graph, lower.get(i, k), x[k * columns + j]));
        }
        x[i * columns + j] = Products.term(graph, rest, reciprocal);
      }
    }
    return Value.of(Type.MATRIX, new int[] {size, columns}, x);
  }

  /** Returns the matrix X for which L' X = B. */
  public static Value solveTransposed(Graph graph, Value lower, Value right) {
    // With its rows and columns in reverse, an upper triangle is a lower one.
    int last = lower.rows() - 1;
    Value flipped = Value.matrix(last + 1, last + 1, (i, j) -> lower.get(last - j, last - i));
    return Layout.reverse(solve(graph, flipped, Layout.reverse(Layout.asMatrix(right))));
  }

  public static Value inverse(Graph graph, Value lower) {
    return Layout.lower(solve(graph, lower, Layout.identity(lower.rows())));
  }

  /** Returns the sum of the logarithms of the diagonal. */
  public static Node logDeterminant(Graph graph, Value lower) {
    return Reductions.sum(graph, lower.rows(), i -> graph.log(lower.get(i, i)));
  }

  private static DMatrixRMaj substitute(DMatrixRMaj[] system) {
    DMatrixRMaj right = system[1];
    TriangularSolver_DDRM.solveL(system[0].data, right.data, right.numRows, right.numCols);
    return right;
  }

  private static List<Value> pullBack(Graph graph, List<Value> system, Value x, Value adjoint) {
    Value byRight = solveTransposed(graph, system.get(0), adjoint);
    Value byMatrix = Products.multiply(graph, byRight, Layout.transpose(x));
    return List.of(Layout.lower(byMatrix).map(graph::negate), byRight);
  }
}
