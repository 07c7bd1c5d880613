package dev.psdflux.stan.algebra;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.container.Reductions;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Products of vectors and matrices. A term with a constant zero factor is left out. */
public final class Products {
  /** From about this size cubed, a kernel is as fast as unrolled terms, with far fewer nodes. */
  static final int LARGEST_UNROLLED = 32;

  /** With a side shorter than this, a kernel's arguments and results are as many as the terms. */
  private static final int THINNEST_KERNEL = 8;

  /** The most terms of a product with a data matrix that become nodes. */
  private static final int MOST_DATA_TERMS = 100_000;

  private Products() {}

  static void register(Library library) {
    for (String form :
        List.of(
            "real multiply(row_vector x, vector y)",
            "matrix multiply(vector x, row_vector y)",
            "row_vector multiply(row_vector x, matrix y)",
            "vector multiply(matrix x, vector y)",
            "matrix multiply(matrix x, matrix y)")) {
      library.define(
          form,
          call -> Layout.narrow(multiply(call, call.argument(0), call.argument(1)), call.result()));
    }
    library.define("real dot_product(vector|row_vector x, vector|row_vector y)", Products::dot);
    library.define("real dot_product(array[] real x, array[] real y)", Products::dot);
    library.define("real dot_self(vector|row_vector|array[] real x)", Products::dot);
    for (String type : List.of("vector", "row_vector", "matrix")) {
      String pair = "_dot_product(" + type + " x, " + type + " y)";
      library.define("vector rows" + pair, Products::dots);
      library.define("row_vector columns" + pair, Products::dots);
    }
    library.define("vector rows_dot_self(vector|row_vector|matrix x)", Products::dots);
    library.define("row_vector columns_dot_self(vector|row_vector|matrix x)", Products::dots);
    library.define("matrix tcrossprod(matrix x)", call -> gram(call.graph(), call.argument(0)));
    library.define(
        "matrix crossprod(matrix x)",
        call -> gram(call.graph(), Layout.transpose(call.argument(0))));
    library.define(
        "matrix multiply_lower_tri_self_transpose(matrix x)",
        call -> gram(call.graph(), Layout.lower(call.argument(0))));
    library.define(
        "matrix diag_pre_multiply(vector|row_vector v, matrix m)", call -> scaled(call, true));
    library.define(
        "matrix diag_post_multiply(matrix m, vector|row_vector v)", call -> scaled(call, false));
  }

  /** Returns a product, which is a constant zero if either factor is. */
  public static Node term(Graph graph, Node left, Node right) {
    boolean vanishes = left.isConstant() != right.isConstant() && (left.is(0) || right.is(0));
    return vanishes ? Node.ZERO : graph.times(left, right);
  }

  /** Returns the sum of the products of two values' numbers. */
  public static Node dot(Graph graph, Value x, Value y) {
    return Reductions.sum(graph, x.count(), at -> term(graph, x.get(at), y.get(at)));
  }

  private static Value dot(Call call) {
    Value y = call.argument(call.count() - 1);
    Checks.sameSizes(call, call.argument(0), y);
    return Value.real(dot(call.graph(), call.argument(0), y));
  }

  /** Returns a product as a matrix, or refuses the sizes. */
  public static Value multiply(Call call, Value x, Value y) {
    Checks.sameSize(
        call, "the columns on the left", x.columns(), "the rows on the right", y.rows());
    return multiply(call.graph(), x, y);
  }

  /** Returns the product of matrices, vectors or row vectors whose sizes fit, as a matrix. */
  public static Value multiply(Graph graph, Value x, Value y) {
    int rows = x.rows();
    int inner = x.columns();
    int columns = y.columns();
    double terms = (double) rows * inner * columns;
    boolean leftIsData = x.isConstant();
    boolean rightIsData = y.isConstant();
    if (terms > MOST_DATA_TERMS && leftIsData != rightIsData) {
      return leftIsData
          ? DataProduct.multiply(graph, x, y)
          : Layout.transpose(DataProduct.multiply(graph, Layout.transpose(y), Layout.transpose(x)));
    }
    Value.Cell cell;
    if (leftIsData == rightIsData && (leftIsData || isLarge(rows, inner, columns))) {
      cell =
          new MatrixKernel.Definition(rows, columns, terms, Products::product, Products::pullBack)
                  .apply(graph, x, y)
              ::get;
    } else {
      Allowance.work((long) terms);
      cell = (i, j) -> Reductions.sum(graph, inner, k -> term(graph, x.get(i, k), y.get(k, j)));
    }
    return areTransposes(x, y) ? Layout.symmetric(rows, cell) : Value.matrix(rows, columns, cell);
  }

  /** Returns a matrix times its transpose. */
  public static Value gram(Graph graph, Value x) {
    return multiply(graph, x, Layout.transpose(x));
  }

  /** Returns whether work over three such ranges belongs in a kernel. */
  static boolean isLarge(int rows, int inner, int columns) {
    return Math.min(rows, Math.min(inner, columns)) >= THINNEST_KERNEL
        && (double) rows * inner * columns > MatrixKernel.cube(LARGEST_UNROLLED);
  }

  private static boolean areTransposes(Value x, Value y) {
    int width = x.columns();
    return x.rows() == y.columns()
        && IntStream.range(0, x.count())
            .allMatch(at -> x.get(at).equals(y.get(at % width, at / width)));
  }

  private static DMatrixRMaj product(DMatrixRMaj[] factors) {
    return CommonOps_DDRM.mult(factors[0], factors[1], null);
  }

  private static List<Value> pullBack(
      Graph graph, List<Value> factors, Value result, Value adjoint) {
    return List.of(
        multiply(graph, adjoint, Layout.transpose(factors.get(1))),
        multiply(graph, Layout.transpose(factors.get(0)), adjoint));
  }

  private static Value dots(Call call) {
    Checks.sameSizes(call, call.argument(0), call.argument(call.count() - 1));
    UnaryOperator<Value> rows =
        x -> Layout.asMatrix(call.result().equals(Type.VECTOR) ? x : Layout.transpose(x));
    Value x = rows.apply(call.argument(0));
    Value y = rows.apply(call.argument(call.count() - 1));
    return Value.list(call.result(), x.rows(), i -> dot(call.graph(), x.element(i), y.element(i)));
  }

  private static Value scaled(Call call, boolean byRow) {
    Value scales = call.argument(byRow ? 0 : 1);
    Value matrix = call.argument(byRow ? 1 : 0);
    int size = byRow ? matrix.rows() : matrix.columns();
    Checks.sameSize(call, "the vector's size", scales.count(), "the matrix's", size);
    return Value.matrix(
        matrix.rows(),
        matrix.columns(),
        (i, j) -> term(call.graph(), scales.get(byRow ? i : j), matrix.get(i, j)));
  }
}
