package dev.psdflux.stan.algebra;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.container.Reductions;
import dev.psdflux.stan.value.Value;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.MatrixFeatures_DDRM;
import org.ejml.dense.row.NormOps_DDRM;
import org.jspecify.annotations.Nullable;

/** Whole powers and the exponential of a square matrix. */
final class MatrixPowers {
  private static final int PADE_DEGREE = 7;

  /** The norm up to which an approximant of that degree is right to rounding. */
  private static final double PADE_RANGE = 0.95;

  private static final int USUAL_PRODUCTS = 16;

  private MatrixPowers() {}

  static void register(Library library) {
    library.define("matrix matrix_power(matrix A, int n)", MatrixPowers::power);
    library.define("matrix matrix_exp(matrix A)", call -> exponential(call, call.argument(0)));
    library.define(
        "matrix matrix_exp_multiply(matrix A, matrix B)",
        call -> Products.multiply(call, exponential(call, call.argument(0)), call.argument(1)));
    library.define(
        "matrix scale_matrix_exp_multiply(real t, matrix A, matrix B)",
        call -> {
          Value scaled = Elementwise.zip(call.argument(0), call.argument(1), call.graph()::times);
          return Products.multiply(call, exponential(call, scaled), call.argument(2));
        });
  }

  private static Value power(Call call) {
    Value square = Checks.square(call, call.argument(0));
    int exponent = call.integer(1);
    if (exponent < 0) {
      throw call.fault("the power cannot be negative, but is " + exponent);
    }
    Checks.finite(call, square, "the matrix");
    Value power = exponent % 2 == 1 ? square : Layout.identity(square.rows());
    for (int rest = exponent / 2; rest > 0; rest /= 2) {
      square = Products.multiply(call, square, square);
      if (rest % 2 == 1) {
        power = Products.multiply(call, power, square);
      }
    }
    return power;
  }

  private static Value exponential(Call call, Value matrix) {
    return exponential(call.graph(), Checks.square(call, matrix));
  }

  private static Value exponential(Graph graph, Value matrix) {
    int size = matrix.rows();
    double terms = USUAL_PRODUCTS * MatrixKernel.cube(size);
    return new MatrixKernel.Definition(
            size, size, terms, MatrixPowers::scaleAndSquare, MatrixPowers::pullBack)
        .apply(graph, matrix);
  }

  /** Takes a diagonal Padé approximant of the matrix over a power of 2, and squares it back. */
  private static @Nullable DMatrixRMaj scaleAndSquare(DMatrixRMaj[] arguments) {
    DMatrixRMaj matrix = arguments[0];
    double norm = NormOps_DDRM.inducedP1(matrix);
    if (!Double.isFinite(norm) || MatrixFeatures_DDRM.hasUncountable(matrix)) {
      return null;
    }
    int squarings = Math.max(0, Math.getExponent(norm / PADE_RANGE) + 1);
    CommonOps_DDRM.scale(Math.scalb(1.0, -squarings), matrix);
    DMatrixRMaj power = CommonOps_DDRM.identity(matrix.numRows);
    DMatrixRMaj numerator = power.copy();
    DMatrixRMaj denominator = power.copy();
    double coefficient = 1;
    for (int k = 1; k <= PADE_DEGREE; k++) {
      coefficient *= (PADE_DEGREE - k + 1.0) / (k * (2 * PADE_DEGREE - k + 1.0));
      power = CommonOps_DDRM.mult(power, matrix, null);
      CommonOps_DDRM.addEquals(numerator, coefficient, power);
      CommonOps_DDRM.addEquals(denominator, k % 2 == 0 ? coefficient : -coefficient, power);
    }
    DMatrixRMaj result = LuSolver.solution(denominator, numerator);
    for (int k = 0; result != null && k < squarings; k++) {
      Checkpoint.passOrInterrupt();
      result = CommonOps_DDRM.mult(result, result, null);
    }
    return result;
  }

  /**
   * For an adjoint G, the exponential of [A' G; 0 A'] has the adjoint of A in its upper right. G is
   * scaled to a small norm first, lest it add squarings.
   */
  private static List<Value> pullBack(
      Graph graph, List<Value> matrix, Value result, Value adjoint) {
    int size = result.rows();
    Node norm =
        graph.plus(
            Reductions.sum(graph, adjoint.map(x -> graph.apply(Op.ABS, x))),
            Node.of(Double.MIN_NORMAL));
    Value.Cell doubled =
        (i, j) -> {
          if (i / size == j / size) {
            return matrix.get(0).get(j % size, i % size);
          }
          return i < j ? graph.over(adjoint.get(i, j - size), norm) : Node.ZERO;
        };
    Value whole = exponential(graph, Value.matrix(2 * size, 2 * size, doubled));
    return List.of(Value.matrix(size, size, (i, j) -> graph.times(norm, whole.get(i, size + j))));
  }
}
