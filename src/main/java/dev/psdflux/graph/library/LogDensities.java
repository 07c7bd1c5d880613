package dev.psdflux.graph.library;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.Op;

/**
 * Stan's normalised log densities. Each is minus infinity outside its support and NaN for invalid
 * parameters. Terms without the value are kept apart, so that a sum over rows can hoist them.
 */
public final class LogDensities {
  private static final double HALF_LOG_TWO_PI = 0.9189385332046728;
  // From here on, Stirling's series needs only one term to be right to 3e-15.
  private static final double STIRLING_FROM = 1e4;

  private final Graph graph;
  private final Node zero;
  private final Node one;

  public LogDensities(Graph graph) {
    this.graph = graph;
    zero = graph.constant(0);
    one = graph.constant(1);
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
    Node power = graph.times(0.5, graph.plus(nu, one));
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
    Node kernel = minusTerm(weighted(graph.minus(shape, one), log(y)), graph.times(rate, y));
    Node constant = minusTerm(graph.times(shape, log(rate)), logGamma(shape));
    return checked(
        plusTerm(within(atMost(zero, y), kernel), constant), both(positive(shape), positive(rate)));
  }

  public Node beta(Node y, Node alpha, Node beta) {
    Node kernel =
        plusTerm(
            weighted(graph.minus(alpha, one), log(y)),
            weighted(graph.minus(beta, one), logComplement(y)));
    Node smaller = graph.apply(Op.MIN, alpha, beta);
    Node constant =
        graph.minus(logGammaRise(graph.apply(Op.MAX, alpha, beta), smaller), logGamma(smaller));
    return checked(
        plusTerm(within(between(y, one), kernel), constant), both(positive(alpha), positive(beta)));
  }

  public Node poisson(Node count, Node rate) {
    Node kernel = minusTerm(weighted(count, log(rate)), rate);
    return checked(
        within(atMost(zero, count), minusTerm(kernel, logFactorial(count))), atMost(zero, rate));
  }

  public Node binomial(Node count, Node trials, Node chance) {
    Node failures = graph.minus(trials, count);
    Node kernel = plusTerm(weighted(count, log(chance)), weighted(failures, logComplement(chance)));
    Node ways =
        graph.minus(logFactorial(trials), graph.plus(logFactorial(count), logFactorial(failures)));
    return checked(within(between(count, trials), plusTerm(kernel, ways)), between(chance, one));
  }

  public Node bernoulliLogit(Node y, Node logit) {
    Node against = graph.times(graph.minus(one, graph.times(2, y)), logit);
    Node binary = graph.apply(Op.EQUAL, graph.times(y, y), y);
    return within(binary, graph.times(-1, graph.apply(Op.LOG_ADD_EXP, zero, against)));
  }

  private Node plusTerm(Node left, Node right) {
    return graph.terms(Op.ADD, left, right);
  }

  private Node minusTerm(Node left, Node right) {
    return graph.terms(Op.SUBTRACT, left, right);
  }

  private Node squaredScore(Node y, Node mu, Node sigma) {
    Node score = graph.times(graph.minus(y, mu), reciprocal(sigma));
    return graph.times(score, score);
  }

  private Node within(Node support, Node value) {
    return graph.apply(Op.IF, support, value, graph.constant(Double.NEGATIVE_INFINITY));
  }

  private Node checked(Node value, Node valid) {
    Node guard = graph.apply(Op.IF, valid, zero, graph.constant(Double.NaN));
    return guard.is(0) ? value : plusTerm(value, guard);
  }

  private Node weighted(Node weight, Node log) {
    return graph.apply(Op.ZERO_TIMES, weight, log);
  }

  private Node reciprocal(Node x) {
    return graph.apply(Op.DIVIDE, one, x);
  }

  private Node log(Node x) {
    return graph.apply(Op.LOG, x);
  }

  private Node logComplement(Node x) {
    return graph.apply(Op.LOG1P, graph.times(-1, x));
  }

  private Node logGamma(Node x) {
    return graph.apply(Op.LGAMMA, x);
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

  private Node logFactorial(Node x) {
    return logGamma(graph.plus(x, one));
  }

  private Node positive(Node x) {
    return graph.apply(Op.LESS, zero, x);
  }

  private Node atMost(Node left, Node right) {
    return graph.apply(Op.AT_MOST, left, right);
  }

  private Node between(Node x, Node top) {
    return both(atMost(zero, x), atMost(x, top));
  }

  private Node both(Node left, Node right) {
    return graph.apply(Op.AND, left, right);
  }
}
