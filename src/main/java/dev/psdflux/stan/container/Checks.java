package dev.psdflux.stan.container;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.value.Value;
import java.util.function.UnaryOperator;

/** The checks on sizes and values that functions of containers share. */
public final class Checks {
  /** How far Stan lets a matrix be from symmetric, or a simplex from summing to 1. */
  private static final Node TOLERANCE = Node.of(1e-8);

  private static final Node INFINITY = Node.of(Double.POSITIVE_INFINITY);

  private Checks() {}

  /** Refuses two sizes that differ. Each text says what its size counts. */
  public static void sameSize(Call call, String what, long size, String other, long otherSize) {
    if (size != otherSize) {
      throw call.fault(what + " (" + size + ") must match " + other + " (" + otherSize + ")");
    }
  }

  public static void sameSizes(Call call, Value left, Value right) {
    if (!left.hasSizesOf(right)) {
      throw call.fault("the sizes must match, but are " + left.shape() + " and " + right.shape());
    }
  }

  public static Value notEmpty(Call call, Value value) {
    if (value.count() == 0) {
      throw call.fault("the argument must not be empty, but is " + value.shape());
    }
    return value;
  }

  public static Value square(Call call, Value matrix) {
    if (matrix.rows() != matrix.columns()) {
      throw call.fault("the matrix must be square, but is " + matrix.shape());
    }
    return matrix;
  }

  /** Returns an int argument that counts from 1 to a size, as an index from 0. */
  public static int index(Call call, int argument, int size) {
    int index = call.integer(argument);
    if (index < 1 || index > size) {
      throw call.fault("the index " + index + " is outside 1 to " + size);
    }
    return index - 1;
  }

  /** Returns whether a condition holds for every number of a value. */
  public static Node all(Graph graph, Value value, UnaryOperator<Node> condition) {
    Node all = Node.ONE;
    for (int at = 0; at < value.count(); at++) {
      all = graph.both(all, condition.apply(value.get(at)));
    }
    return all;
  }

  public static Node isFinite(Graph graph, Node x) {
    return graph.apply(Op.LESS, graph.apply(Op.ABS, x), INFINITY);
  }

  public static Node isClose(Graph graph, Node left, Node right) {
    return left.equals(right)
        ? Node.ONE
        : graph.apply(Op.AT_MOST, graph.apply(Op.ABS, graph.minus(left, right)), TOLERANCE);
  }

  public static Node isSimplex(Graph graph, Value vector) {
    return graph.both(
        all(graph, vector, x -> graph.apply(Op.AT_MOST, Node.ZERO, x)),
        isClose(graph, Reductions.sum(graph, vector), Node.ONE));
  }

  public static void finite(Call call, Value value, String what) {
    Graph graph = call.graph();
    call.require(all(graph, value, x -> isFinite(graph, x)), what + " must be finite");
  }

  /** Requires every number to be positive and finite. */
  public static void positive(Call call, Value value, String what) {
    Graph graph = call.graph();
    call.require(
        all(
            graph,
            value,
            x -> graph.both(graph.apply(Op.LESS, Node.ZERO, x), graph.apply(Op.LESS, x, INFINITY))),
        what + " must be positive and finite");
  }

  public static void probabilities(Call call, Value value, String what) {
    Graph graph = call.graph();
    call.require(
        all(
            graph,
            value,
            x ->
                graph.both(
                    graph.apply(Op.AT_MOST, Node.ZERO, x), graph.apply(Op.AT_MOST, x, Node.ONE))),
        what + " must be between 0 and 1");
  }

  public static void simplex(Call call, Value vector, String what) {
    call.require(isSimplex(call.graph(), notEmpty(call, vector)), what + " must be a simplex");
  }

  /** Refuses a matrix that is not square, and requires it to be symmetric. */
  public static Value symmetric(Call call, Value matrix) {
    Graph graph = call.graph();
    Node all = Node.ONE;
    for (int i = 0; i < square(call, matrix).rows(); i++) {
      for (int j = 0; j < i; j++) {
        all = graph.both(all, isClose(graph, matrix.get(i, j), matrix.get(j, i)));
      }
    }
    call.require(all, "the matrix must be symmetric");
    return matrix;
  }
}
