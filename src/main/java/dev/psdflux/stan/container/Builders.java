package dev.psdflux.stan.container;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.Builtin;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Containers made from a pattern: repeated, evenly spaced, one-hot or diagonal. */
final class Builders {
  private Builders() {}

  static void register(Library library) {
    lists(library, "array[] int", "int_array");
    lists(library, "array[] real", "array");
    lists(library, "vector", "vector");
    lists(library, "row_vector", "row_vector");
    Builtin.Body repeat = call -> Value.list(call.result(), call.integer(1), at -> call.scalar(0));
    library.define("vector rep_vector(real x, int n)", repeat);
    library.define("row_vector rep_row_vector(real x, int n)", repeat);
    library.define(
        "matrix rep_matrix(real x, int m, int n)",
        call -> Value.matrix(call.integer(1), call.integer(2), (i, j) -> call.scalar(0)));
    library.define(
        "matrix rep_matrix(vector x, int n)",
        call -> {
          Value x = call.argument(0);
          return Value.matrix(x.count(), call.integer(1), (i, j) -> x.get(i));
        });
    library.define(
        "matrix rep_matrix(row_vector x, int m)",
        call -> {
          Value x = call.argument(0);
          return Value.matrix(call.integer(1), x.count(), (i, j) -> x.get(j));
        });
    library.define(
        "array[...] T rep_array(T x, int... sizes)", Builders::repeatedType, Builders::repeated);
    library.define("matrix identity_matrix(int n)", call -> Layout.identity(call.integer(0)));
    library.define("matrix diag_matrix(vector x)", call -> Layout.diagonalMatrix(call.argument(0)));
    library.define("matrix add_diag(matrix m, real|vector|row_vector d)", Builders::addDiagonal);
    library.define(
        "vector uniform_simplex(int n)",
        call -> {
          int size = call.integer(0);
          Node share = Node.of(1.0 / size);
          return Checks.notEmpty(call, Value.list(Type.VECTOR, size, at -> share));
        });
  }

  private static void lists(Library library, String type, String suffix) {
    library.define(
        type + " zeros_" + suffix + "(int n)",
        call -> Value.list(call.result(), call.integer(0), at -> Node.ZERO));
    library.define(
        type + " ones_" + suffix + "(int n)",
        call -> Value.list(call.result(), call.integer(0), at -> Node.ONE));
    library.define(type + " one_hot_" + suffix + "(int n, int k)", Builders::oneHot);
    String bounds = suffix.equals("int_array") ? "int lower, int upper" : "real lower, real upper";
    library.define(type + " linspaced_" + suffix + "(int n, " + bounds + ")", Builders::spaced);
  }

  private static Value oneHot(Call call) {
    Graph graph = call.graph();
    Value hot =
        Value.list(
            call.result(),
            call.integer(0),
            at -> graph.apply(Op.EQUAL, call.scalar(1), Node.of(at + 1)));
    call.require(Reductions.sum(graph, hot), "the index must be between 1 and the size");
    return hot;
  }

  private static Value spaced(Call call) {
    Graph graph = call.graph();
    int size = call.integer(0);
    Node lower = call.scalar(1);
    Node upper = call.scalar(2);
    Checks.finite(call, Value.vector(lower, upper), "the bounds");
    call.require(graph.apply(Op.AT_MOST, lower, upper), "the bounds must be in order");
    if (size <= 1) {
      return Value.list(call.result(), size, at -> upper);
    }
    if (call.result().kind() == Type.Kind.INT) {
      long first = call.integer(1);
      long span = Math.max(0, call.integer(2) - first);
      long step = span / (size - 1);
      long repeats = (size + span) / (span + 1);
      return Value.list(
          call.result(),
          size,
          at -> Node.of((double) (first + (step > 0 ? at * step : at / repeats))));
    }
    Node step = graph.over(graph.minus(upper, lower), Node.of(size - 1));
    return Value.list(
        call.result(),
        size,
        at -> at == size - 1 ? upper : graph.plus(lower, graph.times(at, step)));
  }

  private static @Nullable Type repeatedType(List<Type> types) {
    if (types.size() < 2
        || types.size() > 4
        || types.get(0).equals(Type.FUNCTION)
        || !types.stream().skip(1).allMatch(Type.INT::equals)) {
      return null;
    }
    return new Type(types.get(0).kind(), types.get(0).depth() + types.size() - 1);
  }

  private static Value repeated(Call call) {
    Value x = call.argument(0);
    int added = call.count() - 1;
    int[] sizes = new int[call.result().rank()];
    Arrays.setAll(sizes, at -> at < added ? call.integer(at + 1) : x.size(at - added));
    return Value.of(call.result(), sizes, at -> x.get(at % x.count()));
  }

  private static Value addDiagonal(Call call) {
    Value matrix = call.argument(0);
    Value added = call.argument(1);
    boolean scalar = added.type().isScalar();
    if (!scalar) {
      int length = Math.min(matrix.rows(), matrix.columns());
      Checks.sameSize(call, "the vector's size", added.count(), "the diagonal's", length);
    }
    return Value.matrix(
        matrix.rows(),
        matrix.columns(),
        (i, j) ->
            i == j
                ? call.graph().plus(matrix.get(i, i), added.get(scalar ? 0 : i))
                : matrix.get(i, j));
  }
}
