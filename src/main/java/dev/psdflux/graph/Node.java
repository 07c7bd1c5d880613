package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One operation. Equal operations in a graph share one node, so nodes compare by identity. A
 * constant belongs to no graph, and compares by its value alone.
 */
public sealed class Node permits Node.Call {
  public static final Node ZERO = of(0);
  public static final Node ONE = of(1);

  /** Larger than that of every argument; -1 for a constant that no node of a graph uses. */
  final int id;

  final Op op;

  // Fields and not a list, since a program's graph can have millions of nodes.
  final @Nullable Node first;
  final @Nullable Node second;
  final @Nullable Node third;

  /** A constant's value, or the index of a variable, a column or a kernel's result. */
  final double value;

  /** The longest path from here to a leaf. */
  final int depth;

  final boolean byPoint;
  public final boolean byRow;

  /** Whether this is a multiple of a logarithm that is rounded once, for all rows or all points. */
  final boolean scalesWithLog;

  /** Whether this is a finite number at every point, overflow aside. */
  final boolean finite;

  /** Whether this adds or subtracts terms of a built-in log density, which may be taken apart. */
  boolean separable;

  /** An application of a kernel. Its value is in its results. */
  static final class Call extends Node {
    final Kernel kernel;
    final List<Node> inputs;
    final Node[] results;

    Call(int id, Kernel kernel, List<Node> inputs) {
      super(id, Op.CALL, inputs, 0);
      this.kernel = kernel;
      this.inputs = inputs;
      results = new Node[kernel.results()];
    }

    @Override
    public List<Node> arguments() {
      return inputs;
    }

    @Override
    int arity() {
      return inputs.size();
    }

    @Override
    Node argument(int index) {
      return inputs.get(index);
    }
  }

  Node(int id, Op op, List<Node> arguments, double value) {
    this.id = id;
    this.op = op;
    this.value = value;
    first = arguments.isEmpty() ? null : arguments.get(0);
    second = arguments.size() < 2 ? null : arguments.get(1);
    third = arguments.size() < 3 ? null : arguments.get(2);
    boolean point = op == Op.VARIABLE;
    boolean row = op == Op.COLUMN;
    boolean allFinite = true;
    int deepest = -1;
    for (int j = 0; j < arguments.size(); j++) {
      Node argument = arguments.get(j);
      point |= argument.byPoint;
      row |= argument.byRow && op != Op.SUM;
      allFinite &= argument.finite;
      deepest = Math.max(deepest, argument.depth);
    }
    byPoint = point;
    byRow = row;
    depth = deepest + 1;
    finite =
        switch (op) {
          case CONSTANT -> Double.isFinite(value);
          case VARIABLE, ADD, SUBTRACT, MULTIPLY, EXP -> allFinite;
          default -> false;
        };
    scalesWithLog =
        switch (op) {
          case LOG, LOG1P, LGAMMA -> !(point && row);
          case MULTIPLY -> arguments.get(0).scalesWithLog || arguments.get(1).scalesWithLog;
          case DIVIDE -> arguments.get(0).scalesWithLog;
          case ADD, SUBTRACT ->
              !row && (arguments.get(0).scalesWithLog || arguments.get(1).scalesWithLog);
          default -> false;
        };
  }

  /** Returns a constant. */
  public static Node of(double value) {
    return new Node(-1, Op.CONSTANT, List.of(), value);
  }

  public boolean isConstant() {
    return op == Op.CONSTANT;
  }

  /** Returns whether this is that constant. */
  public boolean is(double constant) {
    return op == Op.CONSTANT && value == constant;
  }

  /** Returns a constant's value. */
  public double constant() {
    if (op != Op.CONSTANT) {
      throw new IllegalStateException(op + " is not a constant");
    }
    return value;
  }

  public List<Node> arguments() {
    if (first == null) {
      return List.of();
    }
    return second == null
        ? List.of(first)
        : third == null ? List.of(first, second) : List.of(first, second, third);
  }

  int arity() {
    return first == null ? 0 : second == null ? 1 : third == null ? 2 : 3;
  }

  Node argument(int index) {
    Node argument = index == 0 ? first : index == 1 ? second : third;
    if (argument == null) {
      throw new IndexOutOfBoundsException(index);
    }
    return argument;
  }

  boolean isMixed() {
    return byPoint && byRow;
  }
}
