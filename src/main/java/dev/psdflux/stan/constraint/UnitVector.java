package dev.psdflux.stan.constraint;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.value.Value;

/** A point on a sphere, from hyperspherical angles. The last of them goes all the way round. */
final class UnitVector extends AbstractConstraint {
  UnitVector(int size) {
    super(size - 1, "must have length 1", size);
  }

  @Override
  public double low(int coordinate) {
    return coordinate == freeCount() - 1 ? -Math.PI : 0;
  }

  @Override
  public double high(int coordinate) {
    return Math.PI;
  }

  @Override
  public Image constrain(Graph graph, Node[] free) {
    Node[] elements = zeros();
    Node radius = Node.ONE;
    Node logJacobian = Node.ZERO;
    for (int k = 0; k < free.length; k++) {
      Node sine = graph.apply(Op.SIN, free[k]);
      elements[k] = graph.times(radius, graph.apply(Op.COS, free[k]));
      radius = graph.times(radius, sine);
      if (k < free.length - 1) {
        logJacobian = graph.plus(logJacobian, graph.times(free.length - 1 - k, graph.log(sine)));
      }
    }
    elements[free.length] = radius;
    return image(elements, logJacobian);
  }

  @Override
  public double[] unconstrain(double[] value) {
    double[] free = new double[freeCount()];
    double radius = value[free.length];
    for (int k = free.length - 1; k >= 0; k--) {
      free[k] = StrictMath.atan2(radius, value[k]);
      radius = StrictMath.hypot(radius, value[k]);
    }
    return free;
  }

  @Override
  public Node holds(Graph graph, Value value) {
    return Conditions.sumsTo(graph, Node.ONE, value.count(), k -> graph.square(value.get(k)));
  }
}
