package dev.psdflux.graph.library;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;

/**
 * The commonest log densities, normalised. Each is minus infinity outside its support and NaN for
 * invalid parameters. Terms without the value are kept apart, so that a sum over rows can hoist
 * them.
 */
public final class LogDensities extends Notation {
  // From here on, Stirling's series needs only one term to be right to 3e-15.
  private static final double STIRLING_FROM = 1e4;

  public LogDensities(Graph graph) {
    super(graph);
  }

  public Node normal(Node y, Node mu, Node sigma) {
    return minusTerm(
        graph.times(-0.5, squaredScore(y, mu, sigma)),
        graph.plus(log(sigma), graph.constant(HALF_LOG_TWO_PI)));
  }

  /** Returns the log probability that a normal variable with mean mu is at most y. */
  public Node normalBelow(Node y, Node mu, Node sigma) {
    Node score = graph.apply(Op.DIVIDE, graph.minus(y, mu), sigma);
    return checked(graph.apply(Op.LOG_PHI, score), positive(sigma));
  }

  public Node lognormal(Node y, Node mu, Node sigma) {
    return checked(
        within(positive(y), minusTerm(normal(log(y), mu, sigma), log(y))), positive(sigma));
  }

  public Node student(Node y, Node nu, Node mu, Node sigma) {
    Node power = graph.times(0.5, graph.plus(nu, ONE));
    Node kernel =
        graph.times(
            power, graph.apply(Op.LOG1P, graph.times(squaredScore(y, mu, sigma), reciprocal(nu))));
    Node constant =
        graph.minus(
            logGammaRise(graph.times(0.5, nu), graph.constant(0.5)),
            graph.plus(graph.times(0.5, log(graph.times(Math.PI, nu))), log(sigma)));
    return minusTerm(constant, kernel);
  }

  public Node gamma(Node y, Node shape, Node rate) {
    Node kernel = minusTerm(weighted(graph.minus(shape, ONE), log(y)), graph.times(rate, y));
    Node constant = minusTerm(graph.times(shape, log(rate)), logGamma(shape));
    return checked(
        plusTerm(within(atMost(ZERO, y), kernel), constant), both(positive(shape), positive(rate)));
  }

  public Node beta(Node y, Node alpha, Node beta) {
    Node kernel =
        plusTerm(
            weighted(graph.minus(alpha, ONE), log(y)), weighted(graph.minus(beta, ONE), log1m(y)));
    Node smaller = graph.apply(Op.MIN, alpha, beta);
    Node constant =
        graph.minus(logGammaRise(graph.apply(Op.MAX, alpha, beta), smaller), logGamma(smaller));
    return checked(
        plusTerm(within(between(y, ONE), kernel), constant), both(positive(alpha), positive(beta)));
  }

  public Node poisson(Node count, Node rate) {
    Node kernel = minusTerm(weighted(count, log(rate)), rate);
    return checked(
        within(atMost(ZERO, count), minusTerm(kernel, logFactorial(count))), atMost(ZERO, rate));
  }

  public Node binomial(Node count, Node trials, Node chance) {
    Node failures = graph.minus(trials, count);
    Node kernel = plusTerm(weighted(count, log(chance)), weighted(failures, log1m(chance)));
    Node ways =
        graph.minus(logFactorial(trials), graph.plus(logFactorial(count), logFactorial(failures)));
    return checked(within(between(count, trials), plusTerm(kernel, ways)), between(chance, ONE));
  }

  public Node bernoulliLogit(Node y, Node logit) {
    Node against = graph.times(graph.minus(ONE, graph.times(2, y)), logit);
    Node binary = graph.apply(Op.EQUAL, graph.times(y, y), y);
    return within(binary, graph.times(-1, graph.apply(Op.LOG_ADD_EXP, ZERO, against)));
  }

  private Node squaredScore(Node y, Node mu, Node sigma) {
    return graph.square(score(y, mu, sigma));
  }

  /**
   * Returns lgamma(x + step) - lgamma(x). For a huge x that difference is all rounding, whose peaks
   * a search would climb.
   */
  private Node logGammaRise(Node x, Node step) {
    Node end = graph.plus(x, step);
    Node logRatio = graph.apply(Op.LOG1P, graph.apply(Op.DIVIDE, step, x));
    Node stirling =
        graph.plus(
            graph.minus(graph.times(graph.minus(x, graph.constant(0.5)), logRatio), step),
            graph.plus(
                graph.times(step, log(end)),
                graph.times(1.0 / 12, graph.minus(reciprocal(end), reciprocal(x)))));
    return graph.apply(
        Op.IF,
        atMost(x, graph.constant(STIRLING_FROM)),
        graph.minus(logGamma(end), logGamma(x)),
        stirling);
  }

  private Node between(Node x, Node top) {
    return both(atMost(ZERO, x), atMost(x, top));
  }

  private Node both(Node left, Node right) {
    return graph.apply(Op.AND, left, right);
  }
}
