package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;
import dev.psdflux.numeric.Lazy;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

/** A compiled formula over the variables. It is immutable, and shared between threads. */
public final class Expression {
  private static final long NODE_BYTES = 250;

  private final Node root;
  private final Table table;
  private final Routine routine;
  private final Supplier<Optional<Expression>> differentiated;
  private volatile long gradientBytes;

  /** Creates an expression that has no gradient. */
  public Expression(Node root, Table table) {
    this(root, table, Optional::empty);
  }

  /**
   * Creates an expression.
   *
   * @param differentiate gives the same formula {@link #withGradient}, when that is first needed
   */
  public Expression(Node root, Table table, Supplier<Optional<Expression>> differentiate) {
    this(List.of(root), table, differentiate);
  }

  private Expression(
      List<Node> results, Table table, Supplier<Optional<Expression>> differentiate) {
    root = results.get(0);
    this.table = table;
    routine = new Routine(results, table);
    differentiated =
        new Lazy<>(
            () -> {
              Optional<Expression> built = differentiate.get();
              gradientBytes = built.map(Expression::bytes).orElse(0L);
              return built;
            });
  }

  /** Returns an expression of several results, for {@link Runner#evaluateAll}. */
  public static Expression ofAll(List<Node> results, Table table) {
    return new Expression(results, table, Optional::empty);
  }

  /** Returns an expression whose runners also give the derivative by each variable. */
  public static Expression withGradient(Graph graph, Node root, int variables) {
    List<Node> results = new ArrayList<>(List.of(root));
    results.addAll(Gradient.of(graph, root, variables));
    return new Expression(results, graph.table, Optional::empty);
  }

  /** Returns this formula {@link #withGradient}, if it has one. The first call builds it. */
  public Optional<Expression> differentiated() {
    return differentiated.get();
  }

  /** Returns new scratch space, for use by one thread at a time. */
  public Runner newRunner() {
    return new Runner();
  }

  /** Returns about how much memory the formula and its data take. */
  public long bytes() {
    return table.bytes() + NODE_BYTES * routine.size() + gradientBytes;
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

    /** Writes an array for each result. */
    public void evaluateAll(double[][] axes, int count, double[][] results) {
      runner.run(axes, results, count);
    }

    /** Writes the values and each axis's derivatives, for an expression made with its gradient. */
    public void evaluate(double[][] axes, int count, double[] out, double[][] slopes) {
      double[][] results = new double[1 + slopes.length][];
      results[0] = out;
      System.arraycopy(slopes, 0, results, 1, slopes.length);
      runner.run(axes, results, count);
    }
  }
}
