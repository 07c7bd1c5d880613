package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A node and all that it needs, in the order of evaluation, with a slot for each. Unlike a {@link
 * Program} it keeps every intermediate result, and serves arithmetic on other things than doubles.
 */
final class Tape {
  // Rough nanoseconds for one interpreted step of arithmetic, and for one that calls a function.
  private static final double STEP_COST = 12;
  private static final double FUNCTION_COST = 60;

  final List<Node> nodes;
  final Op[] ops;

  /** The slots of each node's first, middle and last arguments. */
  final int[] first;

  final int[] second;
  final int[] third;
  final int root;
  final int rows;

  /** The slots that vary with the point alone. */
  final int[] outer;

  /** For a sum or the root, the slots to compute anew in each row. */
  final int[][] bodies;

  private final double[][][] tiles;

  Tape(Node top, Table table) {
    nodes = below(top, node -> node.byPoint);
    Map<Node, Integer> slots = new HashMap<>();
    nodes.forEach(node -> slots.put(node, slots.size()));
    root = nodes.size() - 1;
    rows = table.rows();
    ops = nodes.stream().map(node -> node.op).toArray(Op[]::new);
    first = new int[ops.length];
    second = new int[ops.length];
    third = new int[ops.length];
    bodies = new int[ops.length][0];
    tiles = new double[ops.length][0][];
    for (int slot = 0; slot < ops.length; slot++) {
      Node node = nodes.get(slot);
      List<Node> arguments = node.arguments();
      if (node.byPoint && !arguments.isEmpty()) {
        first[slot] = slots.getOrDefault(arguments.get(0), 0);
        second[slot] = slots.getOrDefault(arguments.get(arguments.size() / 2), 0);
        third[slot] = slots.getOrDefault(arguments.get(arguments.size() - 1), 0);
      } else if (node.byRow) {
        ops[slot] = Op.COLUMN;
        // Fits on several threads may share the table.
        synchronized (table) {
          tiles[slot] = table.tiles(node);
        }
      }
      if (node.op == Op.SUM || slot == root) {
        bodies[slot] =
            below(node.op == Op.SUM ? arguments.get(0) : node, Node::isMixed).stream()
                .filter(part -> part.byRow)
                .mapToInt(part -> slots.getOrDefault(part, 0))
                .toArray();
      }
    }
    outer =
        IntStream.range(0, ops.length)
            .filter(slot -> nodes.get(slot).byPoint && !nodes.get(slot).byRow)
            .toArray();
  }

  /** Returns the nodes reached through those that pass a test, arguments first. */
  static List<Node> below(Node top, Predicate<Node> entered) {
    Set<Node> seen = new HashSet<>(List.of(top));
    Deque<Node> pending = new ArrayDeque<>(List.of(top));
    while (!pending.isEmpty()) {
      Node node = pending.pop();
      if (entered.test(node)) {
        node.arguments().stream().filter(seen::add).forEach(pending::push);
      }
    }
    List<Node> sorted = new ArrayList<>(seen);
    sorted.sort(Comparator.comparingInt(node -> node.id));
    return sorted;
  }

  /** Returns the value of a slot that depends on the row alone. */
  double cell(int slot, int row) {
    return tiles[slot][row / Machine.LANES][row % Machine.LANES];
  }

  /** Returns the curve that a slot calls, if it calls one. */
  @Nullable Curve curve(int slot) {
    return nodes.get(slot) instanceof Node.Call call && call.kernel instanceof Curve curve
        ? curve
        : null;
  }

  int axis(int slot) {
    return (int) nodes.get(slot).value;
  }

  int[] axes() {
    return IntStream.of(outer)
        .filter(slot -> ops[slot] == Op.VARIABLE)
        .map(this::axis)
        .sorted()
        .toArray();
  }

  /** Returns the rough nanoseconds of one pass. */
  double cost() {
    return cost(outer) + (nodes.get(root).byRow ? cost(bodies[root]) : 0);
  }

  private double cost(int[] slots) {
    double cost = 0;
    for (int slot : slots) {
      cost +=
          switch (ops[slot]) {
            case SUM -> rows * (STEP_COST + cost(bodies[slot]));
            case VARIABLE, COLUMN, ADD, SUBTRACT, MULTIPLY, DIVIDE, IF, LESS, AT_MOST, AND, ABS ->
                STEP_COST;
            default -> FUNCTION_COST;
          };
    }
    return cost;
  }
}
