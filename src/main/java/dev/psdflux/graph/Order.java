package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Nodes in an order of evaluation, each after its arguments. It goes depth first, so that one term
 * of a long sum is finished before the next begins, and few values are alive at once.
 */
final class Order {
  private final Predicate<Node> isLeaf;
  private final Function<Node, List<Node>> inputsOfSum;
  private Node[] nodes = new Node[16];
  private int size;
  // Each node's position plus 1, by its id less the least. A sparse walk still costs little.
  private int[] positions = new int[0];
  private int leastId;
  private Node[] stack = new Node[16];
  private int[] visited = new int[16];

  /**
   * Creates an empty order.
   *
   * @param inputsOfSum gives what stands for the arguments of a sum over rows
   */
  Order(Predicate<Node> isLeaf, Function<Node, List<Node>> inputsOfSum) {
    this.isLeaf = isLeaf;
    this.inputsOfSum = inputsOfSum;
  }

  int size() {
    return size;
  }

  Node get(int position) {
    return nodes[position];
  }

  /** Returns a node's position, or -1. Constants have none. */
  int position(Node node) {
    int at = node.isConstant() ? -1 : node.id - leastId;
    return at < 0 || at >= positions.length ? -1 : positions[at] - 1;
  }

  int arity(Node node) {
    return isLeaf.test(node)
        ? 0
        : node.op == Op.SUM ? inputsOfSum.apply(node).size() : node.arity();
  }

  Node argument(Node node, int index) {
    return node.op == Op.SUM ? inputsOfSum.apply(node).get(index) : node.argument(index);
  }

  /** Appends a node and all that it needs, unless they are already there. */
  void add(Node root) {
    int top = 0;
    for (Node next = root; ; ) {
      if (!next.isConstant() && position(next) < 0) {
        if (top == stack.length) {
          stack = Arrays.copyOf(stack, 2 * top);
          visited = Arrays.copyOf(visited, 2 * top);
        }
        stack[top] = next;
        visited[top++] = 0;
      }
      while (top > 0 && visited[top - 1] == arity(stack[top - 1])) {
        append(stack[--top]);
      }
      if (top == 0) {
        return;
      }
      Node node = stack[top - 1];
      int index = visited[top - 1]++;
      next = argument(node, startsWithSecond(node) ? 1 - index : index);
    }
  }

  // A factor of a long sum comes first, so that each term's derivative can follow the term.
  private static boolean startsWithSecond(Node node) {
    return (node.op == Op.MULTIPLY || node.op == Op.DIVIDE)
        && node.argument(1).depth < node.argument(0).depth;
  }

  private void append(Node node) {
    if (size == nodes.length) {
      nodes = Arrays.copyOf(nodes, size + size / 2);
    }
    nodes[size++] = node;
    cover(node.id);
    positions[node.id - leastId] = size;
  }

  private void cover(int id) {
    if (positions.length == 0) {
      leastId = id;
    }
    int from = id < leastId ? Math.max(0, id - positions.length) : leastId;
    int end = leastId + positions.length;
    int to = id >= end ? id + 1 + positions.length / 2 : end;
    if (from < leastId || to > end) {
      int[] wider = new int[to - from];
      System.arraycopy(positions, 0, wider, leastId - from, positions.length);
      positions = wider;
      leastId = from;
    }
  }
}
