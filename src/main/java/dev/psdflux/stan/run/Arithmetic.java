package dev.psdflux.stan.run;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.value.Type;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Stan's operators on two numbers. A comparison with NaN is false, and ints divide toward 0. */
public final class Arithmetic {
  private static final Set<String> KEEP_INTS = Set.of("+", "-", "*", "/", ".*", "./");
  private static final Set<String> NEED_INTS = Set.of("%", "%/%");
  private static final Set<String> TRUTHS = Set.of("<", "<=", ">", ">=", "==", "!=", "&&", "||");

  private Arithmetic() {}

  /** Returns the type of an operator's result on two numbers, or null if it does not take them. */
  public static @Nullable Type resultOf(String operator, Type left, Type right) {
    boolean ints = left.equals(Type.INT) && right.equals(Type.INT);
    if (NEED_INTS.contains(operator)) {
      return ints ? Type.INT : null;
    }
    if (TRUTHS.contains(operator) || (ints && KEEP_INTS.contains(operator))) {
      return Type.INT;
    }
    return operator.equals("\\") ? null : Type.REAL;
  }

  /** Returns 1 where a number counts as true, and otherwise 0. */
  public static Node truth(Execution run, Node node) {
    run.allowance.spend(1);
    return run.decided(run.graph.apply(Op.HOLDS, node));
  }

  /** Applies an operator, given whether both numbers are ints. */
  public static Node apply(
      Execution run, int offset, String operator, boolean ints, Node a, Node b) {
    run.allowance.spend(1);
    Graph graph = run.graph;
    if (operator.equals("^") || operator.equals(".^")) {
      Node power = graph.apply(Op.POWER, a, b);
      // A power that varies can be off in its last digits, which a whole number must not be.
      return ints
          ? graph.choose(graph.apply(Op.LESS, b, Node.ZERO), power, graph.apply(Op.ROUND, power))
          : power;
    }
    Node result =
        switch (operator) {
          case "+" -> graph.plus(a, b);
          case "-" -> graph.minus(a, b);
          case "*", ".*" -> graph.times(a, b);
          case "/", "./", "%/%" -> ints ? quotient(run, offset, a, b) : graph.over(a, b);
          case "%" -> graph.minus(a, graph.times(b, quotient(run, offset, a, b)));
          case "<" -> compare(graph, Op.LESS, a, b);
          case "<=" -> compare(graph, Op.AT_MOST, a, b);
          case ">" -> compare(graph, Op.LESS, b, a);
          case ">=" -> compare(graph, Op.AT_MOST, b, a);
          case "==" -> compare(graph, Op.EQUAL, a, b);
          case "!=" -> run.not(compare(graph, Op.EQUAL, a, b));
          default -> throw new IllegalArgumentException(operator);
        };
    if (ints && result.isConstant()) {
      if (Math.abs(result.constant() + 0.5) > 0x1p31) {
        throw new SourceException(
            offset, "this int is past 2^31, or uses one that was never given a value; use a real");
      }
      return result.is(0) ? Node.ZERO : result; // an int has no negative zero
    }
    // Adding 0 does the same for an int that varies.
    return ints && !TRUTHS.contains(operator) ? graph.apply(Op.ADD, result, Node.ZERO) : result;
  }

  private static Node compare(Graph graph, Op op, Node a, Node b) {
    return graph.apply(Op.HOLDS, graph.apply(op, a, b));
  }

  private static Node quotient(Execution run, int offset, Node a, Node b) {
    Graph graph = run.graph;
    run.require(b, offset, () -> "an int is divided by 0");
    Node ratio = graph.over(a, b);
    Node whole = graph.apply(Op.FLOOR, graph.apply(Op.ABS, ratio));
    return graph.choose(graph.apply(Op.LESS, ratio, Node.ZERO), graph.negate(whole), whole);
  }
}
