package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Adds many terms with less work than they were written with. Equal terms merge, and normal terms
 * with one mean and one scale collapse to their sufficient statistics.
 */
public final class LongSum {
  // Taking shared sums apart could otherwise take exponential time.
  private static final int VISITS_PER_NODE = 8;

  private final Graph graph;
  private final double[] weights;
  private final BitSet seen = new BitSet();
  private final List<Node> leaves = new ArrayList<>();
  private final @Nullable Squares[] squaresByMean;
  private final Map<Node, List<Squares>> squaresByScale = new LinkedHashMap<>();
  private long visitsLeft;
  private double constant;
  private double lost;

  /** The sum of weight * (mean - y)^2 over some rows, by Welford's updates. */
  private static final class Squares {
    final Node mean;
    final Node scale;
    // The center is measured from the first row, since a huge one would round away the scatter.
    final double origin;
    double weight;
    double center;
    double scatter;

    Squares(Node mean, Node scale, double origin) {
      this.origin = origin;
      this.mean = mean;
      this.scale = scale;
    }

    void add(double rowWeight, double y) {
      double step = (y - origin) - center;
      weight += rowWeight;
      center += step * (rowWeight / weight);
      scatter += rowWeight * step * ((y - origin) - center);
    }
  }

  private record Part(Node node, double weight) {}

  private LongSum(Graph graph, int terms) {
    this.graph = graph;
    weights = new double[graph.size()];
    squaresByMean = new Squares[graph.size()];
    visitsLeft = VISITS_PER_NODE * ((long) graph.size() + terms);
  }

  public static Node of(Graph graph, List<Node> terms) {
    LongSum sum = new LongSum(graph, terms.size());
    terms.forEach(sum::takeApart);
    return sum.assemble();
  }

  /** Returns the sum of the terms' constant parts. If that is not finite, their sum never is. */
  public static double constantPart(Graph graph, List<Node> terms) {
    LongSum sum = new LongSum(graph, terms.size());
    terms.forEach(sum::takeApart);
    return sum.constant;
  }

  /** Returns whether the sum of some terms is sure to be NaN wherever a node is. */
  public static Predicate<Node> spoilers(List<Node> terms) {
    BitSet reached = new BitSet();
    Deque<Node> pending = new ArrayDeque<>(terms);
    while (!pending.isEmpty()) {
      Node node = pending.pop();
      if (!node.isConstant() && !reached.get(node.id)) {
        reached.set(node.id);
        switch (node.op) {
          case ADD, SUBTRACT, MULTIPLY, DIVIDE, EXP, LOG, LOG1P, LOG_ADD_EXP -> {
            pending.push(node.argument(0));
            pending.push(node.argument(node.arity() - 1));
          }
          default -> {}
        }
      }
    }
    return node -> !node.isConstant() && reached.get(node.id);
  }

  /** Returns the place of the first term that a constant NaN spoils at every point, or -1. */
  public static int firstSpoiled(List<Node> terms) {
    BitSet reached = new BitSet();
    Deque<Node> pending = new ArrayDeque<>();
    for (int at = 0; at < terms.size(); at++) {
      pending.push(terms.get(at));
      while (!pending.isEmpty()) {
        Node node = pending.pop();
        if (node.isConstant() && Double.isNaN(node.value)) {
          return at;
        }
        if (!node.isConstant() && !reached.get(node.id)) {
          reached.set(node.id);
          spoilingArguments(node).forEach(pending::push);
        }
      }
    }
    return -1;
  }

  private static List<Node> spoilingArguments(Node node) {
    return switch (node.op) {
      case ADD, SUBTRACT, MULTIPLY, DIVIDE, MIN, MAX, LOG_ADD_EXP, LESS, AT_MOST, EQUAL ->
          node.arguments();
      case IF, ZERO_TIMES -> List.of(node.argument(0));
      case HOLDS, CALL, RESULT, SUM -> List.of();
      default -> node.arity() == 1 ? node.arguments() : List.of();
    };
  }

  private void takeApart(Node term) {
    Deque<Part> pending = new ArrayDeque<>();
    pending.push(new Part(term, 1));
    while (!pending.isEmpty()) {
      Part part = pending.pop();
      Node node = part.node;
      if (node.isConstant()) {
        addConstant(part.weight * node.value);
      } else if (--visitsLeft > 0 && isSeparable(node)) {
        pending.push(new Part(node.argument(1), node.op == Op.ADD ? part.weight : -part.weight));
        pending.push(new Part(node.argument(0), part.weight));
      } else if (node.op == Op.MULTIPLY && isFactor(node.argument(0), part.weight)) {
        pending.push(new Part(node.argument(1), part.weight * node.argument(0).value));
      } else {
        if (!seen.get(node.id)) {
          seen.set(node.id);
          leaves.add(node);
        }
        weights[node.id] += part.weight;
      }
    }
  }

  private static boolean isSeparable(Node node) {
    return (node.op == Op.ADD || node.op == Op.SUBTRACT)
        && (node.separable || node.argument(0).separable || node.argument(1).separable);
  }

  private static boolean isFactor(Node node, double weight) {
    return node.isConstant()
        && Math.abs(node.value * weight) > 1e-100
        && Math.abs(node.value * weight) < 1e100;
  }

  private void addConstant(double value) {
    double next = constant + value;
    if (Double.isFinite(next)) {
      lost +=
          Math.abs(constant) >= Math.abs(value)
              ? (constant - next) + value
              : (value - next) + constant;
    }
    constant = next;
  }

  private Node assemble() {
    Node total = Node.ZERO;
    for (Node leaf : leaves) {
      if (!collapse(leaf, weights[leaf.id])) {
        total = add(total, weights[leaf.id], leaf);
      }
    }
    for (Map.Entry<Node, List<Squares>> group : squaresByScale.entrySet()) {
      double unit = group.getValue().get(0).weight;
      Node sum = Node.ZERO;
      double scatter = 0;
      for (Squares squares : group.getValue()) {
        Node fromOrigin = graph.minus(squares.mean, Node.of(squares.origin));
        Node deviation = graph.minus(fromOrigin, Node.of(squares.center));
        sum = add(sum, squares.weight / unit, graph.square(deviation));
        scatter += squares.scatter;
      }
      Node factor = graph.times(unit, graph.square(group.getKey()));
      total = graph.plus(total, graph.times(factor, graph.plus(sum, Node.of(scatter / unit))));
    }
    return graph.plus(total, Node.of(constant + lost));
  }

  private Node add(Node total, double weight, Node term) {
    return weight == -1 ? graph.minus(total, term) : graph.plus(total, graph.times(weight, term));
  }

  /** Takes a term of the form weight * ((y - mean) * scale)^2, if the weight is negative. */
  private boolean collapse(Node leaf, double weight) {
    if (!(weight < 0) || leaf.op != Op.MULTIPLY || !leaf.argument(0).equals(leaf.argument(1))) {
      return false;
    }
    Node score = leaf.argument(0);
    if (score.op != Op.MULTIPLY || score.argument(0).op != Op.SUBTRACT) {
      return false;
    }
    Node y = score.argument(0).argument(0);
    Node mean = score.argument(0).argument(1);
    Node scale = score.argument(1);
    // Only a reciprocal is known to be far from overflow when it is squared by itself.
    if (!y.isConstant() || !y.finite || mean.isConstant() || scale.op != Op.DIVIDE) {
      return false;
    }
    Squares squares = squaresByMean[mean.id];
    if (squares == null || !squares.scale.equals(scale)) {
      squares = new Squares(mean, scale, y.value);
      squaresByMean[mean.id] = squares;
      squaresByScale.computeIfAbsent(scale, first -> new ArrayList<>(1)).add(squares);
    }
    squares.add(weight, y.value);
    return true;
  }
}
