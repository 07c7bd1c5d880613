package dev.psdflux.graph.library;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import java.util.List;
import java.util.function.UnaryOperator;

/** The log probability of an outcome at most y, or of one above y, for each distribution. */
final class LogTails extends Notation {
  // Below this log hazard, the hazard and the probability of an event agree to rounding.
  private static final Node RARE = Node.of(-37);

  private final boolean upper;
  private final Densities densities;

  LogTails(Graph graph, boolean upper) {
    super(graph);
    this.upper = upper;
    densities = new Densities(graph);
  }

  Node of(Distribution law, List<Parameter> parameters, Node[] x) {
    Node y = law.isDiscrete() ? graph.apply(Op.FLOOR, x[0]) : x[0];
    if (law == Distribution.NORMAL && !(y.isConstant() && Double.isInfinite(y.constant()))) {
      return new LogDensities(graph).normalBelow(upper ? x[1] : y, upper ? y : x[1], x[2]);
    }
    // Outside the support a tail is constant, and the formulas have no derivatives.
    Node inside = law.isDiscrete() ? discrete(law, y, x) : continuous(law, y, x);
    Node started = choose(less(y, end(law, x)), inside, upper ? MINUS_INFINITY : ZERO);
    return checked(
        choose(atMost(y, start(law, x)), upper ? ZERO : MINUS_INFINITY, started),
        densities.valid(law, parameters, x));
  }

  /** Returns the last point with no mass at or below it. */
  private Node start(Distribution law, Node[] x) {
    return switch (law) {
      case NORMAL, STD_NORMAL, EXP_MOD_NORMAL, SKEW_NORMAL, STUDENT_T, CAUCHY -> MINUS_INFINITY;
      case DOUBLE_EXPONENTIAL, LOGISTIC, GUMBEL, SKEW_DOUBLE_EXPONENTIAL -> MINUS_INFINITY;
      case PARETO, PARETO_TYPE_2, UNIFORM -> x[1];
      case VON_MISES -> Node.of(-Math.PI);
      case DISCRETE_RANGE -> plus(x[1], -1);
      case YULE_SIMON -> ZERO;
      default -> law.isDiscrete() ? Node.of(-1) : ZERO;
    };
  }

  /** Returns the first point with no mass above it. */
  private Node end(Distribution law, Node[] x) {
    return switch (law) {
      case BETA, BETA_PROPORTION, BERNOULLI -> ONE;
      case BINOMIAL, BETA_BINOMIAL -> x[1];
      case UNIFORM, DISCRETE_RANGE -> x[2];
      case VON_MISES -> Node.of(Math.PI);
      default -> INFINITY;
    };
  }

  private Node continuous(Distribution law, Node y, Node[] x) {
    return switch (law) {
      case NORMAL -> normal(score(y, x[1], x[2]));
      case STD_NORMAL -> normal(y);
      case LOGNORMAL -> normal(score(log(y), x[1], x[2]));
      case EXP_MOD_NORMAL -> modifiedNormal(score(y, x[1], x[2]), times(x[2], x[3]));
      case SKEW_NORMAL ->
          graph.apply(Op.LOG_SKEW_NORMAL_CDF, mirrored(score(y, x[1], x[2])), mirrored(x[3]));
      case STUDENT_T -> symmetric(score(y, x[2], x[3]), z -> student(z, x[1]));
      case CAUCHY ->
          symmetric(
              score(y, x[1], x[2]),
              z -> log(times(1 / Math.PI, graph.apply(Op.ATAN2, ONE, negate(z)))));
      case DOUBLE_EXPONENTIAL -> symmetric(score(y, x[1], x[2]), z -> plus(z, -LOG_TWO));
      case LOGISTIC -> logistic(score(y, x[1], x[2]));
      case LOGLOGISTIC -> logistic(times(x[2], minus(log(y), log(x[1]))));
      case SKEW_DOUBLE_EXPONENTIAL -> skewLaplace(score(y, x[1], x[2]), x[3]);
      case GUMBEL -> hazard(score(x[1], y, x[2]), !upper);
      case FRECHET -> hazard(times(x[1], minus(log(x[2]), log(y))), !upper);
      case WEIBULL -> hazard(times(x[1], minus(log(y), log(x[2]))), upper);
      case RAYLEIGH -> hazard(plus(times(2, minus(log(y), log(x[1]))), -LOG_TWO), upper);
      case EXPONENTIAL -> upper ? times(negate(y), x[1]) : hazard(plus(log(y), log(x[1])), false);
      case PARETO -> fromUpper(times(negate(x[2]), log1p(score(y, x[1], x[1]))));
      case PARETO_TYPE_2 -> fromUpper(times(negate(x[3]), log1p(score(y, x[1], x[2]))));
      case GAMMA -> gamma(x[1], times(x[2], y), upper);
      case CHI_SQUARE -> gamma(times(0.5, x[1]), times(0.5, y), upper);
      case INV_GAMMA -> gamma(x[1], over(x[2], y), !upper);
      case INV_CHI_SQUARE -> gamma(times(0.5, x[1]), over(Node.of(0.5), y), !upper);
      case SCALED_INV_CHI_SQUARE ->
          gamma(times(0.5, x[1]), over(times(times(0.5, x[1]), graph.square(x[2])), y), !upper);
      case BETA -> beta(x[1], x[2], logit(y));
      case BETA_PROPORTION -> beta(times(x[1], x[2]), times(minus(ONE, x[1]), x[2]), logit(y));
      case VON_MISES -> vonMises(y, x[1], x[2]);
      case UNIFORM -> share(minus(y, x[1]), minus(x[2], y));
      default -> throw new IllegalArgumentException(law.stem());
    };
  }

  private Node discrete(Distribution law, Node n, Node[] x) {
    Node next = plus(n, 1);
    return switch (law) {
      case BERNOULLI -> upper ? log(x[1]) : log1m(x[1]);
      case BINOMIAL -> beta(minus(x[1], n), next, negate(logit(x[2])));
      case BETA_BINOMIAL -> betaBinomial(n, x[1], x[2], x[3]);
      case DISCRETE_RANGE -> share(minus(next, x[1]), minus(x[2], n));
      case NEG_BINOMIAL -> beta(x[1], next, log(x[2]));
      case NEG_BINOMIAL_2 -> beta(x[2], next, minus(log(x[2]), log(x[1])));
      case POISSON -> gamma(next, x[1], !upper);
      case YULE_SIMON -> fromUpper(plus(log(n), logBeta(n, plus(x[1], 1))));
      default -> throw new IllegalArgumentException(law.stem());
    };
  }

  private Node mirrored(Node z) {
    return upper ? negate(z) : z;
  }

  private Node fromUpper(Node logUpper) {
    return upper ? logUpper : log1mExp(logUpper);
  }

  private Node share(Node below, Node above) {
    return negate(log1p(upper ? over(below, above) : over(above, below)));
  }

  private Node normal(Node z) {
    return graph.apply(Op.LOG_PHI, mirrored(z));
  }

  private Node logistic(Node z) {
    return negate(log1pExp(upper ? z : negate(z)));
  }

  private Node gamma(Node shape, Node x, boolean above) {
    return graph.apply(above ? Op.LOG_GAMMA_Q : Op.LOG_GAMMA_P, shape, x);
  }

  private Node beta(Node a, Node b, Node logOdds) {
    return graph.apply(Op.LOG_BETA_CDF, upper ? b : a, upper ? a : b, mirrored(logOdds));
  }

  /** Returns the log chance of surviving a cumulative hazard, or of not surviving it. */
  private Node hazard(Node logHazard, boolean survives) {
    Node survival = negate(exp(logHazard));
    // Outside the support the hazard is NaN, and as a condition it would spoil the gradient.
    Node rare = graph.apply(Op.HOLDS, less(logHazard, RARE));
    return survives ? survival : choose(rare, logHazard, log1mExp(survival));
  }

  /** Extends a lower tail that is given for scores up to 0. Unlike abs, it has a slope at 0. */
  private Node symmetric(Node score, UnaryOperator<Node> lowerTail) {
    Node z = mirrored(score);
    Node left = atMost(z, ZERO);
    Node smaller = lowerTail.apply(choose(left, z, negate(z)));
    return choose(left, smaller, log1mExp(smaller));
  }

  private Node student(Node z, Node nu) {
    Node logOdds = minus(log(nu), times(2, log(negate(z))));
    Node both = graph.apply(Op.LOG_BETA_CDF, times(0.5, nu), Node.of(0.5), logOdds);
    // At 0 the log odds are infinite, so the tangent stands in.
    Node peak = exp(new LogDensities(graph).student(ZERO, nu, ZERO, ONE));
    Node tangent = z.isConstant() ? ZERO : times(times(2, z), peak);
    return plus(choose(equal(z, ZERO), tangent, both), -LOG_TWO);
  }

  private Node skewLaplace(Node z, Node tau) {
    Node below = plus(log(tau), times(times(2, minus(ONE, tau)), z));
    Node above = minus(log1m(tau), times(times(2, tau), z));
    return choose(less(z, ZERO), upper ? log1mExp(below) : below, fromUpper(above));
  }

  private Node modifiedNormal(Node z, Node k) {
    Node moved = densities.logModifiedTail(z, k);
    if (upper) {
      Node sum = graph.apply(Op.LOG_ADD_EXP, normal(z), moved);
      return choose(less(sum, Node.of(-LOG_TWO)), sum, log1mExp(modifiedBelow(z, k, moved)));
    }
    return modifiedBelow(z, k, moved);
  }

  /** The share of Phi(z) that is moved is a ratio of Mills ratios, at k - z and at -z. */
  private Node modifiedBelow(Node z, Node k, Node moved) {
    Node logPhi = graph.apply(Op.LOG_PHI, z);
    Node ratio =
        choose(
            less(z, ZERO), minus(logMills(minus(k, z)), logMills(negate(z))), minus(moved, logPhi));
    // For a tiny k that difference is rounding, and the slope at the middle is exact.
    Node middle = minus(times(0.5, k), z);
    Node slope = minus(middle, exp(negate(logMills(middle))));
    Node near = choose(less(k, Node.of(1e-5)), times(k, slope), ratio);
    // Far out the slope is rounding too, and the Mills ratio is a reciprocal.
    Node far = negate(log1p(over(k, negate(z))));
    return plus(logPhi, log1mExp(choose(less(z, Node.of(-1e4)), far, near)));
  }

  private Node logMills(Node x) {
    return plus(graph.apply(Op.LOG_ERFCX, times(ROOT_HALF, x)), HALF_LOG_TWO_PI - LOG_TWO);
  }

  /** Stan cuts the circle at pi wherever mu is, so each tail is an arc between y and that cut. */
  private Node vonMises(Node y, Node mu, Node kappa) {
    // A log tail has no slope at the very end, so a mu of 0 puts the cut a rounding inside it.
    Node cut = wrapped(minus(Node.of(2e-15 - Math.PI), mu));
    Node angle = wrapped(minus(y, mu));
    return logistic(minus(logArc(cut, angle, kappa), logArc(angle, cut, kappa)));
  }

  private Node wrapped(Node angle) {
    return minus(angle, times(2 * Math.PI, graph.apply(Op.ROUND, times(0.5 / Math.PI, angle))));
  }

  /** Returns the log mass from one angle onwards to another, both measured from the mode. */
  private Node logArc(Node from, Node to, Node kappa) {
    UnaryOperator<Node> below = angle -> graph.apply(Op.LOG_VON_MISES_CDF, angle, kappa);
    Node beforeEnd = below.apply(to);
    Node afterStart = below.apply(negate(from));
    // Of the two differences that give the mass, this takes that of the smaller tails.
    Node left = less(plus(from, to), ZERO);
    Node whole = choose(left, beforeEnd, afterStart);
    Node outside = choose(left, below.apply(from), below.apply(negate(to)));
    Node direct = plus(whole, log1mExp(graph.apply(Op.MIN, minus(outside, whole), ZERO)));
    return choose(atMost(from, to), direct, logSum(beforeEnd, afterStart));
  }

  /** Sums both tails, since their ratio keeps the digits of either. */
  private Node betaBinomial(Node n, Node trials, Node alpha, Node beta) {
    Node below = MINUS_INFINITY;
    Node above = MINUS_INFINITY;
    for (int k = termsFor(trials, "the number of trials of a beta-binomial tail"); k >= 0; k--) {
      Node count = Node.of(k);
      Node mass = densities.betaBinomial(count, trials, alpha, beta);
      below = logSum(below, within(atMost(count, n), mass));
      above = logSum(above, within(less(n, count), mass));
    }
    return logistic(minus(below, above));
  }

  private Node logSum(Node a, Node b) {
    if (b.is(Double.NEGATIVE_INFINITY)) {
      return a;
    }
    return a.is(Double.NEGATIVE_INFINITY) ? b : graph.apply(Op.LOG_ADD_EXP, a, b);
  }
}
