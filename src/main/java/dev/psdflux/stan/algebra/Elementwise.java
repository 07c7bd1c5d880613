package dev.psdflux.stan.algebra;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.stan.builtin.Builtin;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.value.Value;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.Function;

/** The operators that work number by number. A scalar stands for a container full of it. */
public final class Elementwise {
  private Elementwise() {}

  static void register(Library library) {
    operator(library, "add", graph -> graph::plus);
    operator(library, "subtract", graph -> graph::minus);
    operator(library, "elt_multiply", graph -> graph::times);
    operator(library, "elt_divide", graph -> graph::over);
    for (String type : List.of("vector", "row_vector", "matrix")) {
      library.define(type + " multiply(real x, " + type + " y)", Elementwise::scale);
      library.define(type + " multiply(" + type + " x, real y)", Elementwise::scale);
    }
    library.define("int multiply(int x, int y)", Elementwise::scale);
    library.define("real multiply(real x, real y)", Elementwise::scale);
    library.define(
        "T divide(vector|row_vector|matrix x, real y)", call -> zip(call, call.graph()::over));
    library.define(
        "T minus(T x)", call -> call.argument(0).map(call.graph()::negate).as(call.result()));
    library.define("T plus(T x)", call -> call.argument(0));
    Builtin.Body transpose = call -> Layout.transpose(call.argument(0));
    library.define("row_vector transpose(vector x)", transpose);
    library.define("vector transpose(row_vector x)", transpose);
    library.define("matrix transpose(matrix x)", transpose);
  }

  /** Combines two values of the same sizes, or a scalar with each number of the other. */
  public static Value zip(Value x, Value y, BinaryOperator<Node> operator) {
    if (x.type().isScalar()) {
      return y.map(node -> operator.apply(x.node(), node));
    }
    return y.type().isScalar()
        ? x.map(node -> operator.apply(node, y.node()))
        : Value.of(x.type().promoted(), x.sizes(), at -> operator.apply(x.get(at), y.get(at)));
  }

  private static Value zip(Call call, BinaryOperator<Node> operator) {
    Value x = call.argument(0);
    Value y = call.argument(1);
    if (!x.type().isScalar() && !y.type().isScalar()) {
      Checks.sameSizes(call, x, y);
    }
    return zip(x, y, operator).as(call.result());
  }

  private static Value scale(Call call) {
    return zip(call, call.graph()::times);
  }

  private static void operator(
      Library library, String name, Function<Graph, BinaryOperator<Node>> operator) {
    Builtin.Body body = call -> zip(call, operator.apply(call.graph()));
    for (String type : List.of("vector", "row_vector", "matrix")) {
      library.define(type + " " + name + "(" + type + " x, real|" + type + " y)", body);
      library.define(type + " " + name + "(real x, " + type + " y)", body);
    }
    // The quotient of two ints is rounded, so neither form would be right for it.
    if (!name.equals("elt_divide")) {
      library.define("int " + name + "(int x, int y)", body);
      library.define("real " + name + "(real x, real y)", body);
    }
  }
}
