package dev.psdflux.graph;

import dev.psdflux.graph.op.Scalars;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** The values of a growing graph's nodes at one point. Each is computed once, when first needed. */
public final class PointValues {
  private final double[] point;
  private final Order order = new Order(node -> node.arity() == 0, Node::arguments);
  private final Map<Node, double[][]> calls = new HashMap<>();
  private double[] values = new double[16];

  public PointValues(double[] point) {
    this.point = point;
  }

  public double of(Node node) {
    int known = order.size();
    order.add(node);
    values = order.size() > values.length ? Arrays.copyOf(values, 2 * order.size()) : values;
    for (int at = known; at < order.size(); at++) {
      values[at] = compute(order.get(at));
    }
    return read(node);
  }

  private double compute(Node node) {
    if (node instanceof Node.Call call) {
      double[][] results = new double[call.results.length][1];
      call.kernel
          .newRunner()
          .run(
              call.inputs.stream()
                  .map(input -> new double[] {read(input)})
                  .toArray(double[][]::new),
              results,
              1);
      calls.put(call, results);
      return 0;
    }
    return switch (node.op) {
      case VARIABLE -> point[(int) node.value];
      case RESULT -> Objects.requireNonNull(calls.get(node.argument(0)))[(int) node.value][0];
      default ->
          Scalars.apply(
              node.op,
              read(node.argument(0)),
              read(node.argument(node.arity() / 2)),
              read(node.argument(node.arity() - 1)));
    };
  }

  private double read(Node node) {
    return node.isConstant() ? node.value : values[order.position(node)];
  }
}
