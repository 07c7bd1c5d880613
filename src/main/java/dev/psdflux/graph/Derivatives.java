package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;

/** The partial derivatives of the operations. At a kink, either side's will do. */
final class Derivatives {
  static final double LOG_ROOT_TWO_PI = 0.9189385332046728;

  private Derivatives() {}

  /** Returns whether an operation can ignore an argument, whose own derivative may then be NaN. */
  static boolean selects(Op op) {
    return op == Op.MIN || op == Op.MAX || op == Op.ZERO_TIMES || op == Op.LOG_ADD_EXP;
  }

  /** Returns the derivative of a node by one of its arguments. */
  static Node partial(Graph graph, Node node, int index) {
    if (node.arity() == 1) {
      return ofFunction(graph, node, node.argument(0));
    }
    Node a = node.argument(0);
    Node b = node.argument(1);
    return switch (node.op) {
      case MULTIPLY, ZERO_TIMES -> index == 0 ? b : a;
      case DIVIDE ->
          index == 0 ? graph.over(Node.ONE, b) : graph.times(node, graph.over(Node.of(-1), b));
      case POWER ->
          index == 0
              ? graph.times(b, graph.apply(Op.POWER, a, graph.minus(b, Node.ONE)))
              : graph.apply(Op.ZERO_TIMES, node, graph.log(a));
      case MIN -> index == 0 ? graph.apply(Op.AT_MOST, a, b) : graph.apply(Op.LESS, b, a);
      case MAX -> index == 0 ? graph.apply(Op.AT_MOST, b, a) : graph.apply(Op.LESS, a, b);
      case LOG_ADD_EXP ->
          // The floor keeps the difference defined where both arguments are minus infinity.
          graph.exp(
              graph.minus(
                  node.argument(index),
                  a.finite || b.finite
                      ? node
                      : graph.apply(Op.MAX, node, Node.of(-Double.MAX_VALUE))));
      case LESS, AT_MOST, EQUAL, AND -> Node.ZERO;
      default -> new SpecialDerivatives(graph, node).partial(index);
    };
  }

  private static Node ofFunction(Graph graph, Node y, Node x) {
    return switch (y.op) {
      case NOT, HOLDS, FLOOR, TRUNC, ROUND -> Node.ZERO;
      case EXP -> y;
      case LOG -> graph.over(Node.ONE, x);
      case LOG1P -> graph.over(Node.ONE, graph.plus(x, Node.ONE));
      case EXPM1 -> graph.exp(x);
      case SQRT -> graph.over(Node.of(0.5), y);
      case ABS ->
          graph.minus(graph.apply(Op.LESS, Node.ZERO, x), graph.apply(Op.LESS, x, Node.ZERO));
      case SIN -> graph.apply(Op.COS, x);
      case COS -> graph.negate(graph.apply(Op.SIN, x));
      case TAN -> graph.plus(graph.square(y), Node.ONE);
      case ATAN -> graph.over(Node.ONE, graph.plus(graph.square(x), Node.ONE));
      case SINH -> graph.apply(Op.COSH, x);
      case COSH -> graph.apply(Op.SINH, x);
      case TANH -> graph.over(Node.ONE, graph.square(graph.apply(Op.COSH, x)));
      case ERF -> graph.times(2 / Math.sqrt(Math.PI), graph.exp(graph.negate(graph.square(x))));
      case LOG_PHI ->
          graph.exp(
              graph.minus(
                  graph.times(-0.5, graph.square(x)), graph.plus(y, Node.of(LOG_ROOT_TWO_PI))));
      case LGAMMA -> graph.apply(Op.DIGAMMA, x);
      default -> new SpecialDerivatives(graph, y).derivative();
    };
  }
}
