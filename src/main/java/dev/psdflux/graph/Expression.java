package dev.psdflux.graph;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** A compiled formula over the variables. It is immutable, and shared between threads. */
public final class Expression {
  private static final long NODE_BYTES = 250;

  private final Node root;
  private final Table table;
  private final Program program;

  public Expression(Node root, Table table) {
    this.root = root;
    this.table = table;
    program = new Program(root, node -> node.arguments.isEmpty(), table);
  }

  /** Returns new scratch space, for use by one thread at a time. */
  public Runner newRunner() {
    return new Runner();
  }

  /** Returns about how much memory the formula and its data take. */
  public long bytes() {
    return table.bytes() + NODE_BYTES * program.size();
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
        inside.addAll(node.arguments);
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
    private final Machine machine = new Machine(program);
    private final int[] axisOfInput = new int[program.inputs.size()];

    private Runner() {
      for (int j = 0; j < axisOfInput.length; j++) {
        Node input = program.inputs.get(j);
        axisOfInput[j] = input.op == Op.VARIABLE ? (int) input.value : -1;
        if (input.op == Op.VARIABLE) {
          machine.input(j).set(new double[Machine.LANES]);
        }
      }
    }

    /** Returns about how much memory this takes. */
    public long bytes() {
      return machine.bytes();
    }

    /** Writes the value at each of the first {@code count} points, held as one array per axis. */
    public void evaluate(double[][] axes, int count, double[] out) {
      for (int from = 0; from < count; from += Machine.LANES) {
        int size = Math.min(Machine.LANES, count - from);
        for (int j = 0; j < axisOfInput.length; j++) {
          if (axisOfInput[j] >= 0) {
            System.arraycopy(axes[axisOfInput[j]], from, machine.input(j).lanes, 0, size);
          }
        }
        Operand result = machine.run(size);
        if (result.varies) {
          System.arraycopy(result.lanes, 0, out, from, size);
        } else {
          Arrays.fill(out, from, from + size, result.scalar);
        }
      }
    }
  }
}
