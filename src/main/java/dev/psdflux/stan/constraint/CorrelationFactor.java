package dev.psdflux.stan.constraint;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.stan.value.Value;
import org.apache.commons.math3.util.FastMath;

/**
 * The Cholesky factor of a correlation matrix, from the inverse hyperbolic tangents of its partial
 * correlations, row by row. The Jacobian is that of the strictly lower entries.
 */
final class CorrelationFactor extends AbstractConstraint {
  private static final Node LOG_TWO = Node.of(Elementary.log(2));

  private final int size;

  CorrelationFactor(int size) {
    super(
        triangle(size),
        "must be lower triangular, with a positive diagonal and rows of length 1",
        size,
        size);
    this.size = size;
  }

  /** Returns log(1 - tanh^2) / 2, with no cancellation where the tangent is near 1. */
  static Node logSech(Graph graph, Node node) {
    return graph.minus(LOG_TWO, graph.apply(Op.LOG_ADD_EXP, node, graph.negate(node)));
  }

  @Override
  public Image constrain(Graph graph, Node[] free) {
    Node[] elements = zeros();
    Node logJacobian = Node.ZERO;
    for (int i = 0, at = 0; i < size; i++) {
      Node logLength = Node.ZERO;
      for (int j = 0; j < i; j++, at++) {
        elements[i * size + j] = graph.times(graph.exp(logLength), graph.apply(Op.TANH, free[at]));
        Node logSech = logSech(graph, free[at]);
        logLength = graph.plus(logLength, logSech);
        // Twice from the tangent's slope, and once in each later entry before the diagonal.
        logJacobian = graph.plus(logJacobian, graph.times(i - j + 1, logSech));
      }
      elements[i * size + i] = graph.exp(logLength);
    }
    return image(elements, logJacobian);
  }

  /** Also takes a covariance's factor, since the scale of a row changes nothing here. */
  @Override
  public double[] unconstrain(double[] value) {
    double[] free = new double[freeCount()];
    for (int i = 1; i < size; i++) {
      double rest = value[i * size + i];
      for (int j = i - 1; j >= 0; j--) {
        double sinh = value[i * size + j] / rest;
        free[triangle(i) + j] = FastMath.asinh(sinh);
        rest = StrictMath.hypot(rest, value[i * size + j]);
      }
    }
    return free;
  }

  @Override
  public Node holds(Graph graph, Value value) {
    return graph.both(
        Conditions.choleskyFactor(graph, value),
        Conditions.all(
            graph,
            size,
            i -> Conditions.sumsTo(graph, Node.ONE, i + 1, j -> graph.square(value.get(i, j)))));
  }
}
