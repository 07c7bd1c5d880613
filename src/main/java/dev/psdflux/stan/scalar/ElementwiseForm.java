package dev.psdflux.stan.scalar;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.library.Parameter;
import dev.psdflux.graph.library.ScalarFunction;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.Builtin;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A function applied to each element. Its containers have one shape, which is the result's, and an
 * array of ints may stand beside reals of any kind with as many dimensions.
 */
record ElementwiseForm(ScalarFunction function) implements Builtin.Typing, Builtin.Body {
  private static final Set<String> KEEPING_INTS = Set.of("abs", "min", "max");
  private static final Set<String> SCALARS_ONLY =
      Set.of("min", "max", "log_mix", "if_else", "is_nan", "is_inf", "int_step");

  String signature() {
    String result = function.kind() == ScalarFunction.Kind.INT ? "int" : "real";
    return function.arity() == 0 || SCALARS_ONLY.contains(function.name())
        ? ScalarLibrary.signature(result, function.name(), function.parameters(), "int", "real")
        : ScalarLibrary.signature("T", function.name(), function.parameters(), "ints", "T");
  }

  static boolean takes(Parameter parameter, Type given) {
    return parameter.isInt() ? given.kind() == Type.Kind.INT : given.kind() != Type.Kind.FUNCTION;
  }

  @Override
  public @Nullable Type resultOf(List<Type> arguments) {
    if (arguments.size() != function.arity()) {
      return null;
    }
    Type shape = Type.INT;
    boolean allInts = true;
    for (int j = 0; j < arguments.size(); j++) {
      Type given = arguments.get(j);
      if (!takes(function.parameters().get(j), given)) {
        return null;
      }
      allInts &= given.kind() == Type.Kind.INT;
      if (given.isScalar()) {
        continue;
      }
      boolean ints = given.kind() == Type.Kind.INT;
      boolean agrees =
          given.equals(shape)
              || (given.rank() == shape.rank() && (ints || shape.kind() == Type.Kind.INT));
      if (SCALARS_ONLY.contains(function.name()) || !(shape.isScalar() || agrees)) {
        return null;
      }
      shape = shape.isScalar() || !ints ? given : shape;
    }
    if (function.kind() == ScalarFunction.Kind.INT) {
      return shape.rank() == shape.depth() ? new Type(Type.Kind.INT, shape.depth()) : null;
    }
    return allInts && KEEPING_INTS.contains(function.name()) ? shape : shape.promoted();
  }

  @Override
  public Value apply(Call call) {
    List<Type> types = new ArrayList<>();
    for (int j = 0; j < call.count(); j++) {
      types.add(call.argument(j).type());
    }
    Type result = resultOf(types);
    if (result == null) {
      throw call.fault(function.name() + " does not take " + types);
    }
    Broadcast elements = new Broadcast(call, function.name());
    return elements.container == null
        ? Value.scalar(result, element(call, elements, 0))
        : Value.of(result, elements.container.sizes(), at -> element(call, elements, at));
  }

  private Node element(Call call, Broadcast elements, int index) {
    String name = function.name();
    if (name.equals("pow")) {
      return power(call, elements.at(index));
    }
    Node value = elements.apply(function, index);
    if (name.equals("to_int") || name.equals("choose")) {
      Graph graph = call.graph();
      call.require(
          graph.both(
              graph.apply(Op.AT_MOST, Node.of(Integer.MIN_VALUE), value),
              graph.apply(Op.AT_MOST, value, Node.of(Integer.MAX_VALUE))),
          "the result of " + name + " must be a number that fits an int");
    }
    return value;
  }

  /** The graph's power gives up its last bits, which 2^3 needs if it is to become a size. */
  private static Node power(Call call, Node[] x) {
    if (x[0].isConstant() && x[1].isConstant()) {
      return Node.of(x[0].is(1) ? 1 : StrictMath.pow(x[0].constant(), x[1].constant()));
    }
    Graph graph = call.graph();
    Node power = graph.apply(Op.POWER, x);
    return call.argument(0).type().kind() == Type.Kind.INT
            && call.argument(1).type().kind() == Type.Kind.INT
        ? graph.choose(graph.apply(Op.LESS, x[1], Node.ZERO), power, graph.apply(Op.ROUND, power))
        : power;
  }
}
