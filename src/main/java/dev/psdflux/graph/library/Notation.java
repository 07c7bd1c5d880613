package dev.psdflux.graph.library;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.source.SourceException;

/** The short names in which the library's formulas are written. */
abstract class Notation {
  static final double LOG_TWO = 0.6931471805599453;
  static final double HALF_LOG_TWO_PI = 0.9189385332046728;
  static final double ROOT_HALF = 0.7071067811865476;
  static final Node ZERO = Node.ZERO;
  static final Node ONE = Node.ONE;
  static final Node NAN = Node.of(Double.NaN);
  static final Node INFINITY = Node.of(Double.POSITIVE_INFINITY);
  static final Node MINUS_INFINITY = Node.of(Double.NEGATIVE_INFINITY);

  private static final int LONGEST_SUM = 1 << 16;

  final Graph graph;

  Notation(Graph graph) {
    this.graph = graph;
  }

  final Node plus(Node left, Node right) {
    return graph.plus(left, right);
  }

  final Node plus(Node left, double right) {
    return graph.plus(left, Node.of(right));
  }

  final Node minus(Node left, Node right) {
    return graph.minus(left, right);
  }

  final Node times(Node left, Node right) {
    return graph.times(left, right);
  }

  final Node times(double left, Node right) {
    return graph.times(left, right);
  }

  final Node over(Node left, Node right) {
    return graph.over(left, right);
  }

  final Node negate(Node x) {
    return graph.negate(x);
  }

  final Node reciprocal(Node x) {
    return graph.apply(Op.DIVIDE, ONE, x);
  }

  final Node log(Node x) {
    return graph.log(x);
  }

  final Node exp(Node x) {
    return graph.exp(x);
  }

  final Node log1p(Node x) {
    return graph.apply(Op.LOG1P, x);
  }

  final Node log1m(Node x) {
    return log1p(negate(x));
  }

  final Node log1pExp(Node x) {
    return graph.apply(Op.LOG_ADD_EXP, ZERO, x);
  }

  final Node log1mExp(Node x) {
    return graph.apply(Op.LOG1M_EXP, x);
  }

  final Node logit(Node x) {
    return log(over(x, minus(ONE, x)));
  }

  final Node logGamma(Node x) {
    return graph.apply(Op.LGAMMA, x);
  }

  final Node logFactorial(Node x) {
    return logGamma(plus(x, ONE));
  }

  /** Returns lgamma(x + step) - lgamma(x), without cancellation. */
  final Node logRising(Node x, Node step) {
    return graph.apply(Op.LGAMMA_RISE, x, step);
  }

  final Node logBeta(Node a, Node b) {
    Node smaller = graph.apply(Op.MIN, a, b);
    return minus(logGamma(smaller), logRising(graph.apply(Op.MAX, a, b), smaller));
  }

  final Node logChoose(Node n, Node k) {
    Node rest = minus(n, k);
    Node fewer = graph.apply(Op.MIN, k, rest);
    return minus(logRising(plus(graph.apply(Op.MAX, k, rest), 1), fewer), logFactorial(fewer));
  }

  /** Returns (y - mu) / sigma, with a reciprocal that rows can share. */
  final Node score(Node y, Node mu, Node sigma) {
    return times(minus(y, mu), reciprocal(sigma));
  }

  /** Returns a product that is 0 where the weight is, as in 0 log 0. */
  final Node weighted(Node weight, Node log) {
    return graph.apply(Op.ZERO_TIMES, weight, log);
  }

  final Node plusTerm(Node left, Node right) {
    return graph.terms(Op.ADD, left, right);
  }

  final Node minusTerm(Node left, Node right) {
    return graph.terms(Op.SUBTRACT, left, right);
  }

  final Node choose(Node condition, Node then, Node otherwise) {
    return graph.choose(condition, then, otherwise);
  }

  final Node within(Node support, Node value) {
    return choose(support, value, MINUS_INFINITY);
  }

  /** Adds a term that is NaN where the parameters are invalid. */
  final Node checked(Node value, Node valid) {
    Node guard = choose(valid, ZERO, NAN);
    return guard.is(0) ? value : plusTerm(value, guard);
  }

  final Node less(Node left, Node right) {
    return graph.apply(Op.LESS, left, right);
  }

  final Node atMost(Node left, Node right) {
    return graph.apply(Op.AT_MOST, left, right);
  }

  final Node equal(Node left, Node right) {
    return graph.apply(Op.EQUAL, left, right);
  }

  final Node positive(Node x) {
    return less(ZERO, x);
  }

  final Node between(Node low, Node x, Node high) {
    return graph.both(atMost(low, x), atMost(x, high));
  }

  /** Returns a bound, over all rows, of a count that says how many terms a sum has. */
  final int termsFor(Node count, String name) {
    for (int bound = 1; bound <= LONGEST_SUM; bound *= 2) {
      Node beyond = less(Node.of(bound), count);
      if ((count.byRow ? graph.sum(beyond) : beyond).is(0)) {
        return count.isConstant() ? (int) Math.max(0, count.constant()) : bound;
      }
    }
    throw new SourceException(
        SourceException.HERE, name + " must be data, and at most " + LONGEST_SUM);
  }
}
