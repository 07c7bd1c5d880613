package dev.psdflux.stan.constraint;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;

/** An increasing vector, from its first element and its gaps. */
final class Ordered extends AbstractConstraint {
  private final boolean positive;

  Ordered(int size, boolean positive) {
    super(size, "must be " + (positive ? "positive and " : "") + "strictly increasing", size);
    this.positive = positive;
  }

  @Override
  public double low(int coordinate) {
    return positive || coordinate > 0 ? 0 : Double.NEGATIVE_INFINITY;
  }

  @Override
  public Image constrain(Graph graph, Node[] free) {
    Node[] elements = zeros();
    Arrays.setAll(elements, k -> k == 0 ? free[0] : graph.plus(elements[k - 1], free[k]));
    return image(elements, Node.ZERO);
  }

  @Override
  public double[] unconstrain(double[] value) {
    double[] free = new double[value.length];
    Arrays.setAll(free, k -> k == 0 ? value[0] : value[k] - value[k - 1]);
    return free;
  }

  @Override
  public Node holds(Graph graph, Value value) {
    return Conditions.all(
        graph,
        value.count(),
        k ->
            k > 0
                ? graph.apply(Op.LESS, value.get(k - 1), value.get(k))
                : positive ? graph.apply(Op.AT_MOST, Node.ZERO, value.get(0)) : Node.ONE);
  }
}
