package dev.psdflux.graph;

import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** A compiled formula over the variables. It is immutable, and shared between threads. */
public final class Expression {
  private static final long NODE_BYTES = 250;

  private final Node root;
  private final Table table;
  private final Routine routine;

  public Expression(Node root, Table table) {
    this.root = root;
    this.table = table;
    routine = new Routine(List.of(root), table);
  }

  /** Returns new scratch space, for use by one thread at a time. */
  public Runner newRunner() {
    return new Runner();
  }

  /** Returns about how much memory the formula and its data take. */
  public long bytes() {
    return table.bytes() + NODE_BYTES * routine.size();
  }

  /** Returns new scratch space for bounding the formula on boxes. */
  public Intervals newIntervals() {
    return new Intervals(new Tape(root, table));
  }

  /** Returns at most this many parts of the formula that may each raise a mode of their own. */
  public List<Terms.Term> terms(Terms.Space space, int most) {
    return Terms.of(root, table, space, most);
  }

  /** Returns the variables that pass through a periodic function, in rising order. */
  public int[] periodicAxes() {
    List<Node> nodes = Tape.below(root, node -> node.byPoint);
    Set<Node> inside = new HashSet<>();
    for (int at = nodes.size() - 1; at >= 0; at--) {
      Node node = nodes.get(at);
      if (node.op == Op.SIN || node.op == Op.COS || node.op == Op.TAN || inside.contains(node)) {
        inside.addAll(node.arguments());
      }
    }
    return inside.stream()
        .filter(node -> node.op == Op.VARIABLE)
        .mapToInt(node -> (int) node.value)
        .sorted()
        .toArray();
  }

  /** Evaluates blocks. A point's value does not depend on the block around it. */
  public final class Runner {
    private final Routine.Runner runner = routine.newRunner();

    private Runner() {}

    /** Returns about how much memory this takes. */
    public long bytes() {
      return runner.bytes();
    }

    /** Writes the value at each of the first {@code count} points, held as one array per axis. */
    public void evaluate(double[][] axes, int count, double[] out) {
      runner.run(axes, new double[][] {out}, count);
    }
  }
}
