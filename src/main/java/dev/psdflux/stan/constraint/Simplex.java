package dev.psdflux.stan.constraint;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.stan.value.Value;

/**
 * A simplex by stick-breaking, from logits that are 0 at its centre. The stick is kept as a
 * logarithm, so that tiny components keep their digits.
 */
final class Simplex extends AbstractConstraint {
  Simplex(int size) {
    super(size - 1, "must have no negative element and sum to 1", size);
  }

  @Override
  public Image constrain(Graph graph, Node[] free) {
    Node[] elements = zeros();
    Node logStick = Node.ZERO;
    // The determinant is the product of all the components, the last included.
    Node logJacobian = Node.ZERO;
    for (int k = 0; k < free.length; k++) {
      Node logit = graph.minus(free[k], Node.of(Elementary.log(free.length - k)));
      Node logPiece = graph.minus(logStick, softplus(graph, graph.negate(logit)));
      elements[k] = graph.exp(logPiece);
      logJacobian = graph.plus(logJacobian, logPiece);
      logStick = graph.minus(logStick, softplus(graph, logit));
    }
    elements[free.length] = graph.exp(logStick);
    return image(elements, graph.plus(logJacobian, logStick));
  }

  private static Node softplus(Graph graph, Node node) {
    return graph.apply(Op.LOG_ADD_EXP, Node.ZERO, node);
  }

  @Override
  public double[] unconstrain(double[] value) {
    double[] free = new double[freeCount()];
    double rest = 0;
    for (int k = free.length - 1; k >= 0; k--) {
      rest += value[k + 1];
      // Where no stick is left, any logit gives the same value.
      free[k] =
          value[k] + rest == 0
              ? 0
              : Elementary.log(value[k] * (free.length - k)) - Elementary.log(rest);
    }
    return free;
  }

  @Override
  public Node holds(Graph graph, Value value) {
    return graph.both(
        Conditions.all(graph, value.count(), k -> graph.apply(Op.AT_MOST, Node.ZERO, value.get(k))),
        Conditions.sumsTo(graph, Node.ONE, value.count(), value::get));
  }
}
