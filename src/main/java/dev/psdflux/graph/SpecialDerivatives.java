package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;

/**
 * The derivatives of a special function's node. Those by a shape or an order have no closed form,
 * and are central differences of the fourth order, good to about nine digits.
 */
final class SpecialDerivatives {
  private static final double STEP = 1e-3;
  private static final double TWO_OVER_ROOT_PI = 1.1283791670955126;
  private static final double LOG_TWO = 0.6931471805599453;
  private static final double LOG_TEN = 2.302585092994046;

  private final Graph graph;
  private final Node y;
  private final Node a;

  SpecialDerivatives(Graph graph, Node node) {
    this.graph = graph;
    y = node;
    a = node.argument(0);
  }

  /** Returns the derivative of a function of one argument. */
  Node derivative() {
    return switch (y.op) {
      case DIGAMMA -> graph.apply(Op.TRIGAMMA, a);
      case TRIGAMMA -> graph.apply(Op.TETRAGAMMA, a);
      case TETRAGAMMA -> difference(0, graph.apply(Op.MIN, graph.apply(Op.ABS, a), Node.ONE));
      case GAMMA -> graph.times(y, graph.apply(Op.DIGAMMA, a));
      case EXP2 -> graph.times(LOG_TWO, y);
      case LOG2 -> over(1 / LOG_TWO, a);
      case LOG10 -> over(1 / LOG_TEN, a);
      case LOG1M_EXP -> over(-1, graph.apply(Op.EXPM1, graph.negate(a)));
      case CBRT -> over(1.0 / 3, graph.square(y));
      case ASIN, ACOS ->
          over(
              y.op == Op.ASIN ? 1 : -1,
              graph.apply(Op.SQRT, graph.times(graph.minus(Node.ONE, a), plus(a, 1))));
      case ASINH -> over(1, graph.apply(Op.HYPOT, a, Node.ONE));
      case ACOSH -> over(1, graph.apply(Op.SINH, y));
      case ERFC -> graph.times(-TWO_OVER_ROOT_PI, graph.exp(graph.negate(graph.square(a))));
      case LOG_ERFCX ->
          // Far out the two terms cancel, and the asymptotic series takes over.
          graph.choose(
              graph.apply(Op.LESS, a, Node.of(300)),
              graph.minus(
                  graph.times(2, a), graph.times(TWO_OVER_ROOT_PI, graph.exp(graph.negate(y)))),
              over(-1, graph.plus(a, over(1, a))));
      case INVERSE_LOG_PHI ->
          graph.times(
              Math.sqrt(Math.PI / 2),
              graph.exp(graph.apply(Op.LOG_ERFCX, graph.times(-Math.sqrt(0.5), y))));
      case LAMBERT_W0, LAMBERT_WM1 -> graph.over(graph.exp(graph.negate(y)), plus(y, 1));
      default -> throw new IllegalStateException(y.op + " has no derivative");
    };
  }

  /** Returns the derivative by one of several arguments. */
  Node partial(int index) {
    Node b = y.argument(1);
    boolean first = index == 0;
    return switch (y.op) {
      case ATAN2 -> {
        Node radius = graph.apply(Op.HYPOT, a, b);
        yield graph.over(graph.over(first ? b : graph.negate(a), radius), radius);
      }
      case HYPOT -> graph.over(y.argument(index), y);
      case FMOD -> first ? Node.ONE : graph.apply(Op.ROUND, graph.over(graph.minus(y, a), b));
      case LGAMMA_RISE ->
          first ? graph.apply(Op.DIGAMMA_RISE, a, b) : graph.apply(Op.DIGAMMA, graph.plus(a, b));
      case DIGAMMA_RISE ->
          graph.minus(
              graph.apply(Op.TRIGAMMA, graph.plus(a, b)),
              first ? graph.apply(Op.TRIGAMMA, a) : Node.ZERO);
      case LOG_GAMMA_P, LOG_GAMMA_Q -> first ? byShape(0) : gammaTail(b);
      case OWENS_T -> first ? owensByHeight(b) : owensBySlope(b, Node.ZERO);
      case LOG_SKEW_NORMAL_CDF ->
          first
              ? graph.times(
                  2, relative(graph.plus(logBell(), graph.apply(Op.LOG_PHI, graph.times(a, b)))))
              : graph.times(-2, owensBySlope(b, y));
      case LOG_VON_MISES_CDF -> first ? vonMises(b) : difference(1, plus(b, 1));
      case BESSEL_J, BESSEL_Y ->
          // Only whole orders have a value.
          first ? Node.ZERO : graph.times(0.5, graph.minus(shifted(0, -1), shifted(0, 1)));
      case LOG_SCALED_BESSEL_I, LOG_SCALED_BESSEL_K ->
          first ? difference(0, plus(graph.apply(Op.ABS, a), 1)) : modifiedBessel(b);
      case LOG_BETA_CDF -> index < 2 ? byShape(index) : betaTail(b, y.argument(2));
      case BETA_QUANTILE -> betaQuantile(b, index);
      default -> throw new IllegalStateException(y.op + " has no derivative");
    };
  }

  private Node gammaTail(Node x) {
    Node power = graph.apply(Op.ZERO_TIMES, plus(a, -1), graph.log(x));
    Node slope = relative(graph.minus(graph.minus(power, x), graph.apply(Op.LGAMMA, a)));
    return y.op == Op.LOG_GAMMA_P ? slope : graph.negate(slope);
  }

  private Node betaTail(Node b, Node logOdds) {
    Node powers =
        graph.plus(
            graph.times(a, graph.apply(Op.LOG_ADD_EXP, Node.ZERO, graph.negate(logOdds))),
            graph.times(b, graph.apply(Op.LOG_ADD_EXP, Node.ZERO, logOdds)));
    Node smaller = graph.apply(Op.MIN, a, b);
    Node rise = graph.apply(Op.LGAMMA_RISE, graph.apply(Op.MAX, a, b), smaller);
    return relative(graph.minus(graph.minus(rise, graph.apply(Op.LGAMMA, smaller)), powers));
  }

  /** Differentiates log I(x; a, b) = log p implicitly. */
  private Node betaQuantile(Node b, int index) {
    Node rest = graph.minus(Node.ONE, y);
    Node tail = graph.apply(Op.LOG_BETA_CDF, a, b, graph.log(graph.over(y, rest)));
    if (tail.isConstant()) {
      return Node.ZERO;
    }
    SpecialDerivatives slopes = new SpecialDerivatives(graph, tail);
    Node push = index == 2 ? over(1, y.argument(2)) : graph.negate(slopes.partial(index));
    return graph.times(graph.times(y, rest), graph.over(push, slopes.partial(2)));
  }

  private Node owensByHeight(Node slope) {
    Node mass = graph.apply(Op.ERF, graph.times(Math.sqrt(0.5), graph.times(a, slope)));
    return graph.times(-0.5, graph.times(graph.exp(logBell()), mass));
  }

  private Node owensBySlope(Node slope, Node logDivisor) {
    Node spread = plus(graph.square(slope), 1);
    Node exponent = graph.times(graph.times(-0.5, graph.square(a)), spread);
    return graph.over(
        graph.exp(graph.minus(exponent, logDivisor)), graph.times(2 * Math.PI, spread));
  }

  private Node vonMises(Node kappa) {
    Node fall = graph.times(-2, graph.square(graph.apply(Op.SIN, graph.times(0.5, a))));
    Node logTotal = graph.apply(Op.LOG_SCALED_BESSEL_I, Node.ZERO, kappa);
    return graph.times(0.5 / Math.PI, relative(graph.minus(graph.times(kappa, fall), logTotal)));
  }

  private Node modifiedBessel(Node x) {
    Node excess = graph.apply(Op.EXPM1, graph.minus(shifted(0, 1), y));
    Node exact =
        graph.plus(
            graph.apply(Op.ZERO_TIMES, a, over(1, x)),
            y.op == Op.LOG_SCALED_BESSEL_I ? excess : graph.negate(excess));
    // Far out the two orders agree to rounding, and both functions fall as a reciprocal root.
    Node far = graph.apply(Op.LESS, graph.times(1e7, plus(graph.square(a), 1)), x);
    return graph.choose(far, over(-0.5, x), exact);
  }

  /** A tail changes when a shape does by a share that is about the spread of the log outcome. */
  private Node byShape(int index) {
    Node shape = y.argument(index);
    Node least = y.op == Op.LOG_BETA_CDF ? graph.apply(Op.MIN, a, y.argument(1)) : a;
    return difference(index, graph.over(shape, graph.apply(Op.SQRT, plus(least, 1))));
  }

  private Node difference(int index, Node scale) {
    Node at = y.argument(index);
    // The step stays well above the argument's rounding, and is a difference of two doubles.
    Node wanted = graph.apply(Op.MAX, graph.times(STEP, scale), graph.times(1e-10, at));
    Node step = graph.minus(graph.plus(at, wanted), at);
    Node near = graph.minus(shifted(index, step), shifted(index, graph.negate(step)));
    Node far =
        graph.minus(shifted(index, graph.times(2, step)), shifted(index, graph.times(-2, step)));
    return graph.over(graph.minus(graph.times(8, near), far), graph.times(12, step));
  }

  private Node shifted(int index, double shift) {
    return shifted(index, Node.of(shift));
  }

  private Node shifted(int index, Node shift) {
    Node[] arguments = y.arguments().toArray(Node[]::new);
    arguments[index] = graph.plus(arguments[index], shift);
    return graph.apply(y.op, arguments);
  }

  private Node logBell() {
    return plus(graph.times(-0.5, graph.square(a)), -Derivatives.LOG_ROOT_TWO_PI);
  }

  /** Returns a density over the tail of which this node is the logarithm. */
  private Node relative(Node logDensity) {
    return graph.exp(graph.minus(logDensity, y));
  }

  private Node plus(Node node, double constant) {
    return graph.plus(node, Node.of(constant));
  }

  private Node over(double constant, Node node) {
    return graph.over(Node.of(constant), node);
  }
}
