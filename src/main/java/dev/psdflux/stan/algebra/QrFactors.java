package dev.psdflux.stan.algebra;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.container.Reductions;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;

/**
 * The QR decomposition by Householder reflections, with R's diagonal not negative. It never pivots,
 * so for parameters it unrolls, which gives the derivatives of Q's spare columns too.
 */
public final class QrFactors {
  /** Both factors, before their signs are fixed. Q is built only on demand. */
  private record Factors(Supplier<Value.Cell> q, Value.Cell r) {}

  private QrFactors() {}

  static void register(Library library) {
    library.define(
        "matrix qr_thin_Q(matrix A)", call -> factor(call, call.argument(0), true, true));
    library.define("matrix qr_thin_R(matrix A)", call -> thinR(call, call.argument(0)));
    library.define("matrix qr_Q(matrix A)", call -> factor(call, call.argument(0), false, true));
    library.define("matrix qr_R(matrix A)", call -> factor(call, call.argument(0), false, false));
  }

  /** Returns the upper triangle R, with no more rows than columns, for which R' R = A' A. */
  public static Value thinR(Call call, Value matrix) {
    return factor(call, matrix, true, false);
  }

  private static Value factor(Call call, Value matrix, boolean thin, boolean wantsQ) {
    Graph graph = call.graph();
    int rows = Checks.notEmpty(call, matrix).rows();
    int rank = Math.min(rows, matrix.columns());
    int inner = thin ? rank : rows;
    int width = wantsQ ? inner : matrix.columns();
    Allowance.charge(Value.countOf(wantsQ ? rows : inner, width));
    double terms = 2.0 * rows * rank * (matrix.columns() + width);
    Factors factors =
        matrix.isConstant() ? ofNumbers(matrix, thin, terms) : ofNodes(graph, matrix, inner, terms);
    Value signs =
        Value.list(Type.VECTOR, inner, k -> k < rank ? sign(graph, factors.r.at(k, k)) : Node.ONE);
    if (wantsQ) {
      Value.Cell q = factors.q.get();
      return Value.matrix(rows, inner, (i, j) -> graph.times(signs.get(j), q.at(i, j)));
    }
    return Value.matrix(
        inner, width, (i, j) -> j < i ? Node.ZERO : graph.times(signs.get(i), factors.r.at(i, j)));
  }

  private static Node sign(Graph graph, Node x) {
    return graph.choose(graph.apply(Op.LESS, x, Node.ZERO), Node.of(-1), Node.ONE);
  }

  private static Factors ofNumbers(Value matrix, boolean thin, double terms) {
    MatrixKernel.charge(terms);
    var qr = DecompositionFactory_DDRM.qr(matrix.rows(), matrix.columns());
    // A column of zeros is reported as a failure, but is skipped and leaves valid factors.
    qr.decompose(MatrixKernel.numbers(matrix));
    return new Factors(() -> cells(qr.getQ(null, thin)), cells(qr.getR(null, true)));
  }

  private static Value.Cell cells(DMatrixRMaj matrix) {
    return (i, j) -> Node.of(matrix.get(i, j));
  }

  private static Factors ofNodes(Graph graph, Value matrix, int inner, double terms) {
    Allowance.work((long) terms);
    int rows = matrix.rows();
    Value[] columns = new Value[matrix.columns()];
    Arrays.setAll(columns, j -> Layout.column(matrix, j));
    List<Value> normals = new ArrayList<>();
    for (int k = 0; k < Math.min(rows - 1, columns.length); k++) {
      normals.add(normal(graph, columns[k], k));
      for (int j = k; j < columns.length; j++) {
        columns[j] = reflect(graph, normals.get(k), columns[j]);
      }
    }
    return new Factors(
        () -> {
          Value[] q = new Value[inner];
          Arrays.setAll(q, j -> Value.list(Type.VECTOR, rows, i -> i == j ? Node.ONE : Node.ZERO));
          for (int k = normals.size() - 1; k >= 0; k--) {
            for (int j = k; j < inner; j++) {
              q[j] = reflect(graph, normals.get(k), q[j]);
            }
          }
          return (i, j) -> q[j].get(i);
        },
        (i, j) -> columns[j].get(i));
  }

  /** Returns the normal, of length root 2, of the mirror that clears a column below a row. */
  private static Value normal(Graph graph, Value column, int row) {
    Value tail = Value.list(Type.VECTOR, column.count(), i -> i < row ? Node.ZERO : column.get(i));
    Node length = graph.apply(Op.SQRT, Reductions.sumOfSquares(graph, tail));
    Node signed = graph.times(sign(graph, column.get(row)), length);
    Node head = graph.plus(column.get(row), signed);
    Node scale =
        graph.choose(
            length,
            graph.over(Node.ONE, graph.apply(Op.SQRT, graph.times(signed, head))),
            Node.ZERO);
    return Value.list(
        Type.VECTOR,
        column.count(),
        i -> Products.term(graph, i == row ? head : tail.get(i), scale));
  }

  private static Value reflect(Graph graph, Value normal, Value vector) {
    Node along = Products.dot(graph, normal, vector);
    return Elementwise.zip(
        vector, normal, (x, n) -> graph.minus(x, Products.term(graph, along, n)));
  }
}
