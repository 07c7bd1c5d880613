package dev.psdflux.stan.constraint;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;

/** The parts of Stan's checks. Each is 1 where it holds, and else 0 or NaN. */
final class Conditions {
  private static final Node TOLERANCE = Node.of(1e-8);

  private Conditions() {}

  static Node all(Graph graph, int count, IntFunction<Node> condition) {
    Node all = Node.ONE;
    for (int j = 0; j < count && !all.is(0); j++) {
      all = graph.both(all, condition.apply(j));
    }
    return all;
  }

  static Node near(Graph graph, Node left, Node right) {
    return graph.apply(Op.AT_MOST, graph.apply(Op.ABS, graph.minus(left, right)), TOLERANCE);
  }

  static Node sumsTo(Graph graph, Node total, int count, IntFunction<Node> term) {
    Node sum = Node.ZERO;
    for (int j = 0; j < count; j++) {
      sum = graph.plus(sum, term.apply(j));
    }
    return near(graph, sum, total);
  }

  static Node choleskyFactor(Graph graph, Value matrix) {
    return all(
        graph,
        matrix.columns(),
        j ->
            graph.both(
                graph.apply(Op.LESS, Node.ZERO, matrix.get(j, j)),
                all(graph, j, i -> graph.apply(Op.EQUAL, matrix.get(i, j), Node.ZERO))));
  }

  static Node symmetricPositiveDefinite(Graph graph, Value matrix) {
    int size = matrix.rows();
    List<Node> lower = new ArrayList<>();
    Node symmetric = Node.ONE;
    for (int i = 0; i < size; i++) {
      for (int j = 0; j <= i; j++) {
        Node entry = matrix.get(i, j);
        lower.add(entry);
        if (!entry.equals(matrix.get(j, i))) {
          symmetric = graph.both(symmetric, near(graph, entry, matrix.get(j, i)));
        }
      }
    }
    if (size == 0 || symmetric.is(0)) {
      return symmetric;
    }
    PositiveDefinite test = new PositiveDefinite(size);
    Allowance.work(matrix.isConstant() ? (long) test.cost() : lower.size());
    return graph.both(symmetric, graph.call(test, lower)[0]);
  }
}
