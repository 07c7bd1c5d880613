package dev.psdflux.stan.compile;

import dev.psdflux.graph.Node;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.run.Arithmetic;
import dev.psdflux.stan.run.Code;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Checks operators. On containers each is a function of the library. */
final class Operators {
  /** The operators that are also functions. */
  static final Map<String, String> BY_NAME =
      Map.ofEntries(
          Map.entry("add", "+"),
          Map.entry("subtract", "-"),
          Map.entry("multiply", "*"),
          Map.entry("divide", "/"),
          Map.entry("elt_multiply", ".*"),
          Map.entry("elt_divide", "./"),
          Map.entry("modulus", "%"),
          Map.entry("logical_lt", "<"),
          Map.entry("logical_lte", "<="),
          Map.entry("logical_gt", ">"),
          Map.entry("logical_gte", ">="),
          Map.entry("logical_eq", "=="),
          Map.entry("logical_neq", "!="),
          Map.entry("logical_and", "&&"),
          Map.entry("logical_or", "||"));

  private static final Map<String, String> ON_CONTAINERS =
      Map.of(
          "+",
          "add",
          "-",
          "subtract",
          "*",
          "multiply",
          "/",
          "divide",
          ".*",
          "elt_multiply",
          "./",
          "elt_divide",
          "\\",
          "mdivide_left",
          ".^",
          "pow");

  private final Functions functions;

  Operators(Functions functions) {
    this.functions = functions;
  }

  Code binary(int offset, String operator, Code left, Code right) {
    boolean scalars = left.type().isScalar() && right.type().isScalar();
    Type type = scalars ? Arithmetic.resultOf(operator, left.type(), right.type()) : null;
    if (type == null) {
      String name =
          operator.equals("/") && right.type().equals(Type.MATRIX)
              ? "mdivide_right"
              : ON_CONTAINERS.getOrDefault(operator, "");
      return fromLibrary(offset, operator, name, List.of(left, right));
    }
    if (operator.equals("&&") || operator.equals("||")) {
      return shortCircuit(operator.equals("&&"), logical(left), logical(right));
    }
    boolean ints = left.type().equals(Type.INT) && right.type().equals(Type.INT);
    return new Code(
        type,
        run ->
            Value.scalar(
                type,
                Arithmetic.apply(run, offset, operator, ints, left.node(run), right.node(run))));
  }

  Code unary(int offset, String operator, Code operand) {
    Type type = operand.type();
    if (operator.equals("+")) {
      return operand;
    }
    if (operator.equals("-")) {
      return new Code(
          type,
          run -> {
            Value value = operand.in(run);
            return value
                .map(
                    node ->
                        type.kind() == Type.Kind.INT
                            ? run.graph.minus(Node.ZERO, node)
                            : run.graph.negate(node))
                .as(type);
          });
    }
    if (operator.equals("!") && type.isScalar()) {
      Code condition = logical(operand);
      return new Code(
          Type.INT,
          run -> Value.scalar(Type.INT, run.not(Arithmetic.truth(run, condition.node(run)))));
    }
    return fromLibrary(offset, operator, operator.equals("'") ? "transpose" : "", List.of(operand));
  }

  /** Returns a number as an int that is 0 just where it is. So NaN counts as true. */
  static Code logical(Code number) {
    return number.type().equals(Type.INT)
        ? number
        : new Code(
            Type.INT,
            run ->
                Value.scalar(
                    Type.INT, Arithmetic.apply(run, 0, "!=", false, number.node(run), Node.ZERO)));
  }

  private static Code shortCircuit(boolean and, Code left, Code right) {
    return new Code(
        Type.INT,
        run -> {
          Node first = Arithmetic.truth(run, left.node(run));
          Node open = and ? first : run.not(first);
          if (open.is(0)) {
            return Value.scalar(Type.INT, first);
          }
          Node second = run.where(open, () -> Arithmetic.truth(run, right.node(run)));
          return Value.scalar(
              Type.INT, and ? run.graph.both(first, second) : run.either(first, second));
        });
  }

  private Code fromLibrary(int offset, String operator, String name, List<Code> operands) {
    List<Type> types = operands.stream().map(Code::type).toList();
    Functions.Choice choice =
        functions
            .builtin(offset, name, types, Map.of())
            .orElseThrow(
                () ->
                    new SourceException(
                        offset,
                        "the operator "
                            + operator
                            + " does not take "
                            + types.stream()
                                .map(Type::toString)
                                .collect(Collectors.joining(" and "))));
    return Calls.applied(choice, operands);
  }
}
