package dev.psdflux.stan.algebra;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.value.Value;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.jspecify.annotations.Nullable;

/** General square systems, inverses and determinants, by LU decomposition with pivoting. */
final class LuSolver {
  private LuSolver() {}

  static void register(Library library) {
    Triangular.Solver solver = (call, matrix, right) -> solve(call.graph(), matrix, right);
    Triangular.divisions(library, "", solver, solver);
    library.define(
        "matrix inverse(matrix A)",
        call -> inverse(call.graph(), Checks.square(call, call.argument(0))));
    library.define("real determinant(matrix A)", call -> determinant(call, false));
    library.define("real log_determinant(matrix A)", call -> determinant(call, true));
  }

  private static Value solve(Graph graph, Value matrix, Value right) {
    int size = matrix.rows();
    double terms = (double) size * size * (size / 3.0 + right.columns());
    return new MatrixKernel.Definition(
            size,
            right.columns(),
            terms,
            system -> solution(system[0], system[1]),
            LuSolver::pullBack)
        .apply(graph, matrix, right);
  }

  static @Nullable DMatrixRMaj solution(DMatrixRMaj matrix, DMatrixRMaj right) {
    var solver = LinearSolverFactory_DDRM.lu(matrix.numRows);
    if (!solver.setA(matrix)) {
      return null;
    }
    DMatrixRMaj x = right.createLike();
    solver.solve(right, x);
    return x;
  }

  private static List<Value> pullBack(Graph graph, List<Value> system, Value x, Value adjoint) {
    Value byRight = solve(graph, Layout.transpose(system.get(0)), adjoint);
    return List.of(
        Products.multiply(graph, byRight, Layout.transpose(x)).map(graph::negate), byRight);
  }

  private static Value inverse(Graph graph, Value matrix) {
    return solve(graph, matrix, Layout.identity(matrix.rows()));
  }

  private static Value determinant(Call call, boolean log) {
    Value matrix = Checks.square(call, call.argument(0));
    if (matrix.count() == 0) {
      return Value.real(log ? Node.ZERO : Node.ONE);
    }
    MatrixKernel.Adjoint jacobi =
        (graph, arguments, result, adjoint) -> {
          Node scale = log ? adjoint.node() : graph.times(adjoint.node(), result.node());
          return List.of(
              inverse(graph, Layout.transpose(arguments.get(0))).map(x -> graph.times(scale, x)));
        };
    double terms = MatrixKernel.cube(matrix.rows()) / 3;
    return Value.real(
        new MatrixKernel.Definition(1, 1, terms, numbers -> pivotProduct(numbers[0], log), jacobi)
            .apply(call.graph(), matrix)
            .node());
  }

  /** Returns the determinant, or the logarithm of its absolute value. */
  private static @Nullable DMatrixRMaj pivotProduct(DMatrixRMaj matrix, boolean log) {
    int size = matrix.numRows;
    var lu = DecompositionFactory_DDRM.lu(size, size);
    if (!lu.decompose(matrix)) {
      return null;
    }
    double result = log ? 0 : lu.computeDeterminant().real;
    if (log) {
      DMatrixRMaj upper = lu.getUpper(null);
      for (int i = 0; i < size; i++) {
        result += Elementary.log(Math.abs(upper.get(i, i)));
      }
    }
    return new DMatrixRMaj(new double[] {result});
  }
}
