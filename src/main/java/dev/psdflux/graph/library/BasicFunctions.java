package dev.psdflux.graph.library;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import java.util.Locale;

/** Reduces the functions that are not a distribution's to primitive operations. */
final class BasicFunctions extends Notation {
  // A longer product of whole numbers overflows.
  private static final int LONGEST_PRODUCT = 170;

  BasicFunctions(Graph graph) {
    super(graph);
  }

  Node apply(String name, Node[] x) {
    return switch (x.length) {
      case 0 -> Node.of(constant(name));
      case 1 -> unary(name, x[0]);
      case 2 -> binary(name, x[0], x[1]);
      default -> ternary(name, x[0], x[1], x[2]);
    };
  }

  private static double constant(String name) {
    return switch (name) {
      case "pi" -> Math.PI;
      case "e" -> Math.E;
      case "sqrt2" -> Math.sqrt(2);
      case "log2" -> LOG_TWO;
      case "log10" -> 2.302585092994046;
      case "not_a_number" -> Double.NaN;
      case "positive_infinity" -> Double.POSITIVE_INFINITY;
      case "negative_infinity" -> Double.NEGATIVE_INFINITY;
      case "machine_precision" -> Math.ulp(1.0);
      default -> throw new IllegalArgumentException(name);
    };
  }

  private Node unary(String name, Node x) {
    return switch (name) {
      case "fabs" -> graph.apply(Op.ABS, x);
      case "ceil" -> negate(graph.apply(Op.FLOOR, negate(x)));
      case "to_int" -> plainZero(graph.apply(Op.TRUNC, x));
      case "step" -> graph.apply(Op.NOT, holds(less(x, ZERO)));
      case "int_step" -> holds(positive(x));
      case "is_nan" -> graph.apply(Op.NOT, isNumber(x));
      case "is_inf" -> holds(equal(graph.apply(Op.ABS, x), INFINITY));
      case "square" -> graph.square(x);
      case "inv" -> reciprocal(x);
      case "inv_sqrt" -> reciprocal(graph.apply(Op.SQRT, x));
      case "inv_square" -> reciprocal(graph.square(x));
      case "atanh" -> times(0.5, minus(log1p(x), log1m(x)));
      case "logit" -> logit(x);
      case "inv_logit" -> inverseLogit(x);
      case "inv_cloglog" -> negate(graph.apply(Op.EXPM1, negate(exp(x))));
      case "Phi" -> times(0.5, graph.apply(Op.ERFC, times(-ROOT_HALF, x)));
      case "Phi_approx" -> inverseLogit(times(x, plus(times(0.07056, graph.square(x)), 1.5976)));
      case "inv_Phi", "std_normal_qf" -> graph.apply(Op.INVERSE_LOG_PHI, log(x));
      case "std_normal_log_qf" -> graph.apply(Op.INVERSE_LOG_PHI, x);
      case "inv_erfc" -> times(-ROOT_HALF, graph.apply(Op.INVERSE_LOG_PHI, log(times(0.5, x))));
      case "tgamma" -> graph.apply(Op.GAMMA, x);
      case "log1m" -> log1m(x);
      case "log1p_exp" -> log1pExp(x);
      case "log_inv_logit" -> negate(log1pExp(negate(x)));
      case "log1m_inv_logit" -> negate(log1pExp(x));
      default -> primitive(name, x);
    };
  }

  private Node binary(String name, Node a, Node b) {
    return switch (name) {
      case "pow" -> graph.apply(Op.POWER, a, b);
      case "fmin" -> ignoringNaN(Op.MIN, a, b);
      case "fmax" -> ignoringNaN(Op.MAX, a, b);
      case "fdim" -> choose(atMost(a, b), ZERO, minus(a, b));
      case "ldexp" -> times(a, graph.apply(Op.EXP2, b));
      case "lmultiply", "multiply_log" ->
          choose(graph.both(equal(a, ZERO), equal(b, ZERO)), ZERO, times(a, log(b)));
      case "log_sum_exp" -> graph.apply(Op.LOG_ADD_EXP, a, b);
      case "log_diff_exp" -> plus(a, logShareLeft(a, b));
      case "log_inv_logit_diff" ->
          minus(logShareLeft(a, b), plus(log1pExp(negate(a)), log1pExp(b)));
      case "binary_log_loss" -> negate(choose(a, log(b), log1m(b)));
      case "beta" -> exp(logBeta(a, b));
      case "lbeta" -> logBeta(a, b);
      case "gamma_p" -> exp(graph.apply(Op.LOG_GAMMA_P, a, b));
      case "gamma_q" -> exp(graph.apply(Op.LOG_GAMMA_Q, a, b));
      case "lchoose", "binomial_coefficient_log" -> logChoose(a, b);
      case "choose" ->
          checked(
              choose(less(a, b), ZERO, graph.apply(Op.ROUND, exp(logChoose(a, b)))),
              graph.both(atMost(ZERO, a), atMost(ZERO, b)));
      case "rising_factorial" -> factorial(a, b, 1);
      case "falling_factorial" -> factorial(a, b, -1);
      case "log_rising_factorial" -> checked(logRising(a, b), positive(a));
      case "log_falling_factorial" -> checked(logFalling(a, b), positive(a));
      case "lmgamma" -> logMultivariateGamma(a, b);
      case "hypergeometric_1F0" ->
          checked(exp(negate(times(a, log1m(b)))), less(graph.apply(Op.ABS, b), ONE));
      case "bessel_first_kind" -> graph.apply(Op.BESSEL_J, a, b);
      case "bessel_second_kind" -> graph.apply(Op.BESSEL_Y, a, b);
      case "modified_bessel_first_kind" -> besselI(a, b);
      case "modified_bessel_second_kind" ->
          exp(minus(graph.apply(Op.LOG_SCALED_BESSEL_K, a, b), b));
      case "log_modified_bessel_first_kind" -> logBesselI(a, b);
      default -> primitive(name, a, b);
    };
  }

  private Node ternary(String name, Node a, Node b, Node c) {
    return switch (name) {
      case "fma" -> plus(times(a, b), c);
      case "if_else" -> choose(a, b, c);
      case "log_mix" -> graph.apply(Op.LOG_ADD_EXP, plus(log(a), b), plus(log1m(a), c));
      case "inc_beta" -> exp(graph.apply(Op.LOG_BETA_CDF, a, b, logit(c)));
      case "inv_inc_beta" -> graph.apply(Op.BETA_QUANTILE, a, b, c);
      default -> throw new IllegalArgumentException(name);
    };
  }

  private Node primitive(String name, Node... arguments) {
    return graph.apply(Op.valueOf(name.toUpperCase(Locale.ROOT)), arguments);
  }

  private Node inverseLogit(Node x) {
    return reciprocal(plus(ONE, exp(negate(x))));
  }

  /** Turns -0 into 0, which is the only zero that an int has. */
  private Node plainZero(Node x) {
    return graph.apply(Op.ADD, x, ZERO);
  }

  private Node holds(Node condition) {
    return graph.apply(Op.HOLDS, condition);
  }

  private Node isNumber(Node x) {
    return holds(equal(x, x));
  }

  private Node ignoringNaN(Op op, Node a, Node b) {
    return choose(isNumber(a), choose(isNumber(b), graph.apply(op, a, b), a), b);
  }

  /** Returns log(1 - e^b / e^a), which is 0 if e^b is, whatever a may be. */
  private Node logShareLeft(Node a, Node b) {
    return choose(equal(b, MINUS_INFINITY), ZERO, log1mExp(minus(b, a)));
  }

  private Node logFalling(Node x, Node n) {
    return logRising(plus(minus(x, n), 1), n);
  }

  /** Returns the product of n factors, from x in steps of 1 or -1. */
  private Node factorial(Node x, Node n, int step) {
    double count = n.isConstant() ? n.constant() : -1;
    if (count >= 0 && count <= LONGEST_PRODUCT && count == Math.rint(count)) {
      Node product = ONE;
      for (int k = 0; k < count; k++) {
        product = times(product, plus(x, k * step));
      }
      return product;
    }
    Node lowest = step > 0 ? x : plus(minus(x, n), 1);
    // With factors below 0, the gamma functions are reflected or a factor is 0.
    Node end = plus(lowest, n);
    Node mirrored = times(alternating(n), exp(logRising(minus(ONE, end), n)));
    Node straddling = over(graph.apply(Op.GAMMA, end), graph.apply(Op.GAMMA, lowest));
    Node atPole = equal(lowest, graph.apply(Op.FLOOR, lowest));
    Node reflects = graph.both(less(end, ONE), equal(n, graph.apply(Op.FLOOR, n)));
    Node negative = choose(reflects, mirrored, choose(atPole, ZERO, straddling));
    return checked(choose(positive(lowest), exp(logRising(lowest, n)), negative), atMost(ZERO, n));
  }

  /** Returns (-1)^n for a whole n that is not negative. */
  private Node alternating(Node n) {
    return minus(ONE, times(2, graph.apply(Op.FMOD, n, Node.of(2))));
  }

  private Node logMultivariateGamma(Node n, Node x) {
    Node sum = times(0.25, times(times(n, plus(n, -1)), log(Node.of(Math.PI))));
    for (int j = termsFor(n, "the dimension of lmgamma") - 1; j >= 0; j--) {
      sum = plus(sum, choose(less(Node.of(j), n), logGamma(plus(x, -0.5 * j)), ZERO));
    }
    return sum;
  }

  private Node logBesselI(Node order, Node x) {
    return plus(graph.apply(Op.LOG_SCALED_BESSEL_I, order, x), x);
  }

  private Node besselI(Node signedOrder, Node x) {
    // Only a whole order, which is all that Stan allows, gives symmetry in the order and in x.
    Node whole = equal(signedOrder, graph.apply(Op.FLOOR, signedOrder));
    Node order = choose(whole, graph.apply(Op.ABS, signedOrder), signedOrder);
    Node size = exp(logBesselI(order, graph.apply(Op.ABS, x)));
    Node signed = times(choose(less(x, ZERO), choose(whole, alternating(order), NAN), ONE), size);
    // At 0 the logarithm has no slope, so the series gives the value and the derivative.
    Node atZero = plus(equal(order, ZERO), times(equal(order, ONE), times(0.5, x)));
    return choose(equal(x, ZERO), choose(less(order, ZERO), NAN, atZero), signed);
  }
}
