package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** Builds and evaluates graphs for tests. */
final class Graphs {
  static final int VARIABLES = 3;

  // Each has a derivative by every argument, and is cheap.
  private static final List<String> UNARY =
      List.of(
          ("EXP LOG LOG1P EXPM1 SQRT ABS FLOOR SIN COS TAN ATAN SINH COSH TANH ERF LGAMMA LOG_PHI"
                  + " NOT HOLDS DIGAMMA EXP2 LOG2 LOG10 LOG1M_EXP CBRT ASIN ACOS ASINH ACOSH ERFC")
              .split(" "));
  private static final List<String> BINARY =
      List.of(
          ("ADD ADD SUBTRACT SUBTRACT MULTIPLY MULTIPLY DIVIDE ZERO_TIMES POWER MIN MAX"
                  + " LOG_ADD_EXP LESS AT_MOST ATAN2 HYPOT")
              .split(" "));

  private Graphs() {}

  /** The product and the quotient of two arguments. */
  record ProductAndQuotient() implements Kernel {
    @Override
    public int results() {
      return 2;
    }

    @Override
    public double cost() {
      return 1;
    }

    @Override
    public Runner newRunner() {
      return (arguments, results, count) -> {
        for (int i = 0; i < count; i++) {
          results[0][i] = arguments[0][i] * arguments[1][i];
          results[1][i] = arguments[0][i] / arguments[1][i];
        }
      };
    }

    @Override
    public Node[] pullBack(Graph graph, List<Node> arguments, Node[] results, Node[] adjoints) {
      Node a = arguments.get(0);
      Node b = arguments.get(1);
      Node byQuotient = graph.over(adjoints[1], b);
      return new Node[] {
        graph.plus(graph.times(adjoints[0], b), byQuotient),
        graph.minus(graph.times(adjoints[0], a), graph.times(byQuotient, results[1]))
      };
    }
  }

  static Graph empty() {
    return new Graph(1_000_000);
  }

  /** Returns the variables, a constant, and this many random operations on what came before. */
  static List<Node> random(Graph graph, Random random, int size, boolean kernels) {
    List<Node> nodes = new ArrayList<>(List.of(Node.of(random.nextDouble(0.5, 2))));
    for (int axis = 0; axis < VARIABLES; axis++) {
      nodes.add(graph.variable(axis));
    }
    for (int made = 0; made < size; made++) {
      Node a = pick(nodes, random);
      Node b = pick(nodes, random);
      switch (random.nextInt(kernels ? 8 : 7)) {
        case 0, 1 -> nodes.add(graph.apply(Op.valueOf(pick(UNARY, random)), a));
        case 2 -> nodes.add(graph.choose(graph.apply(Op.LESS, a, b), pick(nodes, random), a));
        case 7 -> nodes.addAll(List.of(graph.call(new ProductAndQuotient(), List.of(a, b))));
        default -> nodes.add(graph.apply(Op.valueOf(pick(BINARY, random)), a, b));
      }
    }
    return nodes;
  }

  static <T> T pick(List<T> items, Random random) {
    return items.get(random.nextInt(items.size()));
  }

  /** Returns the nodes' values at one point. */
  static double[] at(Graph graph, List<Node> nodes, double... point) {
    double[][] results = new double[nodes.size()][1];
    new Routine(nodes, graph)
        .newRunner()
        .run(
            Arrays.stream(point).mapToObj(x -> new double[] {x}).toArray(double[][]::new),
            results,
            1);
    return Arrays.stream(results).mapToDouble(result -> result[0]).toArray();
  }

  static double at(Graph graph, Node node, double... point) {
    return at(graph, List.of(node), point)[0];
  }

  /** Returns the part of a normal log density that varies with y, in the form that collapses. */
  static Node normalTerm(Graph graph, double y, Node mean, Node deviation) {
    Node score = graph.times(graph.minus(Node.of(y), mean), graph.over(Node.ONE, deviation));
    return graph.terms(Op.SUBTRACT, graph.times(-0.5, graph.square(score)), graph.log(deviation));
  }
}
