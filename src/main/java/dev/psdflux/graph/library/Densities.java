package dev.psdflux.graph.library;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import java.util.List;

/**
 * The log density of each distribution. As in {@link LogDensities}, which has the commonest, terms
 * without the outcome are kept apart.
 */
final class Densities extends Notation {
  private final LogDensities common;

  Densities(Graph graph) {
    super(graph);
    common = new LogDensities(graph);
  }

  Node of(Distribution law, List<Parameter> parameters, Node[] x) {
    Node y = x[0];
    return switch (law) {
      case NORMAL -> common.normal(y, x[1], x[2]);
      case STD_NORMAL -> common.normal(y, ZERO, ONE);
      case LOGNORMAL -> common.lognormal(y, x[1], x[2]);
      case STUDENT_T -> common.student(y, x[1], x[2], x[3]);
      case CAUCHY -> common.student(y, ONE, x[1], x[2]);
      case EXPONENTIAL -> common.gamma(y, ONE, x[1]);
      case GAMMA -> common.gamma(y, x[1], x[2]);
      case CHI_SQUARE -> common.gamma(y, times(0.5, x[1]), Node.of(0.5));
      case BETA -> common.beta(y, x[1], x[2]);
      case POISSON -> common.poisson(y, x[1]);
      case BINOMIAL -> common.binomial(y, x[1], x[2]);
      case BERNOULLI_LOGIT -> common.bernoulliLogit(y, x[1]);
      case BERNOULLI -> bernoulli(y, x[1]);
      default ->
          checked(
              law.isDiscrete() ? discrete(law, y, x) : continuous(law, y, x),
              valid(law, parameters, x));
    };
  }

  /** Returns whether the parameters are in their domains. */
  Node valid(Distribution law, List<Parameter> parameters, Node[] x) {
    Node valid =
        switch (law) {
          case UNIFORM -> graph.both(less(x[1], x[2]), less(minus(x[2], x[1]), INFINITY));
          case DISCRETE_RANGE -> atMost(x[1], x[2]);
          case HYPERGEOMETRIC -> atMost(x[1], plus(x[2], x[3]));
          default -> ONE;
        };
    for (int j = 1; j < x.length; j++) {
      Node inDomain =
          switch (parameters.get(j).domain()) {
            case REAL, INT -> ONE;
            case POSITIVE -> positive(x[j]);
            case NONNEGATIVE, COUNT -> atMost(ZERO, x[j]);
            case CHANCE -> between(ZERO, x[j], ONE);
            case PROPORTION -> graph.both(positive(x[j]), less(x[j], ONE));
          };
      valid = graph.both(valid, inDomain);
    }
    return valid;
  }

  private Node continuous(Distribution law, Node y, Node[] x) {
    return switch (law) {
      case EXP_MOD_NORMAL ->
          plusTerm(logModifiedTail(score(y, x[1], x[2]), times(x[2], x[3])), log(x[3]));
      case SKEW_NORMAL ->
          plusTerm(
              common.normal(y, x[1], x[2]),
              plusTerm(
                  graph.apply(Op.LOG_PHI, times(x[3], score(y, x[1], x[2]))), Node.of(LOG_TWO)));
      case DOUBLE_EXPONENTIAL ->
          minusTerm(
              times(graph.apply(Op.ABS, minus(y, x[1])), negate(reciprocal(x[2]))),
              plus(log(x[2]), LOG_TWO));
      case LOGISTIC -> minusTerm(logistic(score(y, x[1], x[2])), log(x[2]));
      case GUMBEL -> minusTerm(extreme(score(x[1], y, x[2])), log(x[2]));
      case SKEW_DOUBLE_EXPONENTIAL -> skewLaplace(score(y, x[1], x[2]), x[2], x[3]);
      case INV_CHI_SQUARE -> inverseGamma(y, times(0.5, x[1]), Node.of(0.5));
      case SCALED_INV_CHI_SQUARE ->
          inverseGamma(y, times(0.5, x[1]), times(times(0.5, x[1]), graph.square(x[2])));
      case INV_GAMMA -> inverseGamma(y, x[1], x[2]);
      case WEIBULL -> weibull(y, x[1], x[2]);
      case FRECHET -> ofLogarithm(y, extreme(times(x[1], minus(log(x[2]), log(y)))), x[1]);
      case LOGLOGISTIC -> ofLogarithm(y, logistic(times(x[2], minus(log(y), log(x[1])))), x[2]);
      case RAYLEIGH ->
          within(
              positive(y),
              minusTerm(
                  plusTerm(times(-0.5, graph.square(score(y, ZERO, x[1]))), log(y)),
                  times(2, log(x[1]))));
      case PARETO ->
          within(
              atMost(x[1], y),
              minusTerm(log(x[2]), plusTerm(times(x[2], log(over(y, x[1]))), log(y))));
      case PARETO_TYPE_2 ->
          within(
              atMost(x[1], y),
              minusTerm(
                  minus(log(x[3]), log(x[2])), times(plus(x[3], 1), log1p(score(y, x[1], x[2])))));
      case BETA_PROPORTION -> common.beta(y, times(x[1], x[2]), times(minus(ONE, x[1]), x[2]));
      case VON_MISES -> vonMises(minus(y, x[1]), x[2]);
      case UNIFORM ->
          plusTerm(within(between(x[1], y, x[2]), ZERO), negate(log(minus(x[2], x[1]))));
      default -> throw new IllegalArgumentException(law.stem());
    };
  }

  private Node discrete(Distribution law, Node n, Node[] x) {
    return switch (law) {
      case BINOMIAL_LOGIT -> binomialLogit(n, x[1], x[2]);
      case BETA_BINOMIAL -> betaBinomial(n, x[1], x[2], x[3]);
      case HYPERGEOMETRIC ->
          within(
              graph.both(between(ZERO, n, x[2]), between(ZERO, minus(x[1], n), x[3])),
              minus(
                  plus(logChoose(x[2], n), logChoose(x[3], minus(x[1], n))),
                  logChoose(plus(x[2], x[3]), x[1])));
      case DISCRETE_RANGE -> within(between(x[1], n, x[2]), negate(log1p(minus(x[2], x[1]))));
      case NEG_BINOMIAL -> negativeBinomial(n, x[1], log1p(reciprocal(x[2])), log1p(x[2]));
      case NEG_BINOMIAL_2 ->
          negativeBinomial(n, x[2], log1p(over(x[1], x[2])), log1p(over(x[2], x[1])));
      case NEG_BINOMIAL_2_LOG -> {
        Node logOdds = minus(x[1], log(x[2]));
        yield negativeBinomial(n, x[2], log1pExp(logOdds), minus(log1pExp(logOdds), logOdds));
      }
      case POISSON_LOG ->
          within(
              atMost(ZERO, n), minusTerm(minusTerm(weighted(n, x[1]), exp(x[1])), logFactorial(n)));
      case YULE_SIMON -> within(atMost(ONE, n), plusTerm(logBeta(n, plus(x[1], 1)), log(x[1])));
      default -> throw new IllegalArgumentException(law.stem());
    };
  }

  /**
   * Returns log(exp(k^2/2 - k z) Phi(z - k)): what adding an exponential of rate k to a standard
   * normal moves past z. For a large k the two factors cancel, which erfcx does exactly.
   */
  Node logModifiedTail(Node z, Node k) {
    Node gap = minus(k, z);
    Node scaled = graph.apply(Op.LOG_ERFCX, times(ROOT_HALF, gap));
    return choose(
        positive(gap),
        minus(scaled, plus(times(0.5, graph.square(z)), LOG_TWO)),
        plus(times(k, minus(times(0.5, k), z)), graph.apply(Op.LOG_PHI, negate(gap))));
  }

  Node betaBinomial(Node n, Node trials, Node alpha, Node beta) {
    Node rises = plusTerm(logRising(alpha, n), logRising(beta, minus(trials, n)));
    return within(
        between(ZERO, n, trials),
        plusTerm(minusTerm(rises, logRising(plus(alpha, beta), trials)), logChoose(trials, n)));
  }

  /** Each logarithm is itself NaN past one end of the chances, so it needs one comparison. */
  private Node bernoulli(Node y, Node chance) {
    if (y.is(1)) {
      return choose(atMost(chance, ONE), log(chance), NAN);
    }
    if (y.is(0)) {
      return choose(atMost(ZERO, chance), log1m(chance), NAN);
    }
    return checked(
        choose(equal(y, ONE), log(chance), within(equal(y, ZERO), log1m(chance))),
        between(ZERO, chance, ONE));
  }

  private Node binomialLogit(Node n, Node trials, Node logit) {
    Node failures = minus(trials, n);
    // Where both outcomes occur, one logarithm serves both.
    Node hitLoss = failures.is(0) ? log1pExp(negate(logit)) : minus(log1pExp(logit), logit);
    Node loss = plusTerm(weighted(n, hitLoss), weighted(failures, log1pExp(logit)));
    return within(between(ZERO, n, trials), minusTerm(logChoose(trials, n), loss));
  }

  /** Takes minus the logarithms of the chances of a stop and of a count. */
  private Node negativeBinomial(Node n, Node size, Node stopLoss, Node countLoss) {
    Node ways = n.is(0) ? ZERO : minusTerm(logRising(size, n), logFactorial(n));
    Node loss = plusTerm(times(size, stopLoss), weighted(n, countLoss));
    return within(atMost(ZERO, n), minusTerm(ways, loss));
  }

  private Node logistic(Node z) {
    Node inward = negate(graph.apply(Op.ABS, z));
    return minus(inward, times(2, log1p(exp(inward))));
  }

  /** Returns the log density of the logarithm of a standard exponential. */
  private Node extreme(Node u) {
    return minusTerm(u, exp(u));
  }

  /** Returns the density of y from that of a multiple of its logarithm. */
  private Node ofLogarithm(Node y, Node density, Node multiple) {
    return within(positive(y), plusTerm(minusTerm(density, log(y)), log(multiple)));
  }

  private Node weibull(Node y, Node shape, Node scale) {
    Node logRatio = minus(log(y), log(scale));
    Node hazard = choose(positive(y), exp(times(shape, logRatio)), ZERO);
    Node kernel = minusTerm(weighted(plus(shape, -1), logRatio), hazard);
    return plusTerm(within(atMost(ZERO, y), kernel), minus(log(shape), log(scale)));
  }

  private Node inverseGamma(Node y, Node shape, Node scale) {
    Node kernel = minusTerm(times(minus(Node.of(-1), shape), log(y)), times(scale, reciprocal(y)));
    return plusTerm(
        within(positive(y), kernel), minusTerm(times(shape, log(scale)), logGamma(shape)));
  }

  private Node skewLaplace(Node z, Node sigma, Node tau) {
    Node loss = times(z, minus(tau, less(z, ZERO)));
    return plusTerm(times(-2, loss), minus(plus(plus(log(tau), log1m(tau)), LOG_TWO), log(sigma)));
  }

  /** Both terms leave out kappa itself, which would swamp them when it is large. */
  private Node vonMises(Node angle, Node kappa) {
    Node fall = graph.square(graph.apply(Op.SIN, times(0.5, angle)));
    return minusTerm(
        times(times(-2, kappa), fall),
        plus(graph.apply(Op.LOG_SCALED_BESSEL_I, ZERO, kappa), 2 * HALF_LOG_TWO_PI));
  }
}
