package dev.psdflux.stan.container;

import dev.psdflux.graph.Node;
import dev.psdflux.stan.builtin.Builtin;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;

/** Sizes, and the rearrangements that compute nothing. Stan reads a matrix column by column. */
public final class Layout {
  private static final String MATRICES = "vector|row_vector|matrix";

  private Layout() {}

  static void register(Library library) {
    library.define(
        "int size(T x)",
        call -> {
          Value x = call.argument(0);
          return Value.integer(x.type().depth() > 0 ? x.size(0) : x.count());
        });
    library.define("int num_elements(T x)", call -> Value.integer(call.argument(0).count()));
    library.define("array[] int dims(T x)", call -> integers(call.argument(0).sizes()));
    library.define("int rows(" + MATRICES + " x)", call -> Value.integer(call.argument(0).rows()));
    library.define(
        "int cols(" + MATRICES + " x)", call -> Value.integer(call.argument(0).columns()));
    Builtin.Body flat = call -> flatten(call.argument(0)).as(call.result());
    library.define("vector to_vector(" + MATRICES + "|array[] real x)", flat);
    library.define("row_vector to_row_vector(" + MATRICES + "|array[] real x)", flat);
    library.define("array[] real to_array_1d(" + MATRICES + " x)", flat);
    library.define(
        "array[] T to_array_1d(array[...] T x)",
        types ->
            types.size() == 1
                    && types.get(0).depth() > 0
                    && types.get(0).rank() == types.get(0).depth()
                ? new Type(types.get(0).kind(), 1)
                : null,
        flat);
    Builtin.Body retyped = call -> call.argument(0).as(call.result());
    library.define("array[,] real to_array_2d(matrix x)", retyped);
    library.define("matrix to_matrix(matrix|array[,] real|array[] row_vector x)", retyped);
    library.define("matrix to_matrix(vector|row_vector x)", call -> asMatrix(call.argument(0)));
    String reshape = "matrix to_matrix(" + MATRICES + "|array[] real x, int m, int n";
    library.define(reshape + ")", Layout::reshape);
    library.define(reshape + ", int col_major)", Layout::reshape);
    library.define("T reverse(vector|row_vector|array x)", call -> reverse(call.argument(0)));
    library.define("vector diagonal(matrix x)", call -> diagonal(call.argument(0)));
  }

  public static Value integers(int... values) {
    return Value.list(Type.INT.array(), values.length, at -> Node.of(values[at]));
  }

  /** Returns a matrix, a vector or a row vector as a matrix. */
  public static Value asMatrix(Value x) {
    return x.type().equals(Type.MATRIX) ? x : Value.matrix(x.rows(), x.columns(), x::get);
  }

  /** Returns a matrix as a value of a type that its sizes fit, down to a real. */
  public static Value narrow(Value matrix, Type type) {
    return switch (type.rank()) {
      case 0 -> Value.real(matrix.node());
      case 1 -> Value.list(type, matrix.count(), matrix::get);
      default -> matrix;
    };
  }

  public static Value transpose(Value x) {
    return switch (x.type().kind()) {
      case VECTOR -> x.as(Type.ROW_VECTOR);
      case ROW_VECTOR -> x.as(Type.VECTOR);
      default -> Value.matrix(x.columns(), x.rows(), (i, j) -> x.get(j, i));
    };
  }

  public static Value column(Value matrix, int column) {
    return Value.list(Type.VECTOR, matrix.rows(), i -> matrix.get(i, column));
  }

  public static Value diagonal(Value matrix) {
    return Value.list(
        Type.VECTOR, Math.min(matrix.rows(), matrix.columns()), i -> matrix.get(i, i));
  }

  public static Value diagonalMatrix(Value diagonal) {
    int size = diagonal.count();
    return Value.matrix(size, size, (i, j) -> i == j ? diagonal.get(i) : Node.ZERO);
  }

  public static Value identity(int size) {
    return Value.matrix(size, size, (i, j) -> i == j ? Node.ONE : Node.ZERO);
  }

  /** Returns a matrix with zeros above the diagonal. */
  public static Value lower(Value matrix) {
    return Value.matrix(
        matrix.rows(), matrix.columns(), (i, j) -> j <= i ? matrix.get(i, j) : Node.ZERO);
  }

  /** Returns the symmetric matrix with this lower triangle. Mirrored cells share their node. */
  public static Value symmetric(int size, Value.Cell lower) {
    Value matrix = Value.matrix(size, size, (i, j) -> j <= i ? lower.at(i, j) : Node.ZERO);
    return Value.matrix(size, size, (i, j) -> matrix.get(Math.max(i, j), Math.min(i, j)));
  }

  /** Returns a value with its first index reversed. */
  public static Value reverse(Value x) {
    int last = x.size(0) - 1;
    int stride = x.count() / Math.max(1, x.size(0));
    return Value.of(x.type(), x.sizes(), at -> x.get((last - at / stride) * stride + at % stride));
  }

  private static Value flatten(Value x) {
    return Value.vector((x.type().equals(Type.MATRIX) ? transpose(x) : x).elements());
  }

  private static Value reshape(Call call) {
    Value flat = flatten(call.argument(0));
    int rows = call.integer(1);
    int columns = call.integer(2);
    Checks.sameSize(call, "rows times columns", (long) rows * columns, "the size", flat.count());
    boolean byColumn = call.count() == 3 || call.integer(3) != 0;
    return Value.matrix(
        rows, columns, (i, j) -> flat.get(byColumn ? j * rows + i : i * columns + j));
  }
}
