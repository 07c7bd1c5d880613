package dev.psdflux.stan.ode;

import dev.psdflux.graph.Gradient;
import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Kernel;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.Routine;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.value.Value;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A user's function of a state, a time and parameters, compiled. Its derivatives are compiled on
 * first use. Threads may share it.
 */
final class VectorField {
  final int size;
  final int parameters;
  final boolean readsTime;

  private final Graph graph;
  private final List<Node> outputs;
  private final Routine value;
  private @Nullable Routine jacobian;
  private @Nullable Routine pullBack;

  /** A field, and the nodes of the caller's graph that its parameters stand for. */
  record Traced(VectorField field, List<Node> parameters) {}

  /** The graph's variables are the state, then the time, then the parameters. */
  private VectorField(Graph graph, List<Node> outputs, int parameters) {
    this.graph = graph;
    this.outputs = outputs;
    this.parameters = parameters;
    size = outputs.size();
    value = new Routine(outputs, graph);
    readsTime = reads(outputs, graph.variable(size));
  }

  /**
   * Traces the function that a call's first argument names.
   *
   * @param like has the type and size of the state and of the function's result
   * @param leading gives the function's first arguments from the time and the state
   */
  static Traced trace(
      Call call, Value like, BiFunction<Value, Value, List<Value>> leading, List<Value> extras) {
    Graph inner = call.newGraph();
    int size = like.count();
    Value state = Value.of(like.type().promoted(), like.sizes(), inner::variable);
    List<Value> arguments = new ArrayList<>(leading.apply(Value.real(inner.variable(size)), state));
    Map<Node, Node> variables = new LinkedHashMap<>();
    UnaryOperator<Node> inside =
        node ->
            node.isConstant()
                ? Node.of(node.constant())
                : variables.computeIfAbsent(
                    node, first -> inner.variable(size + 1 + variables.size()));
    extras.forEach(extra -> arguments.add(extra.map(inside).as(extra.type())));
    Value result = call.trace(0, inner, arguments);
    if (!state.type().accepts(result.type()) || !state.hasSizesOf(result)) {
      throw call.fault(
          "the function must return " + state.shape() + ", but returns " + result.shape());
    }
    return new Traced(
        new VectorField(inner, List.of(result.elements()), variables.size()),
        List.copyOf(variables.keySet()));
  }

  private static boolean reads(List<Node> roots, Node leaf) {
    Set<Node> seen = new HashSet<>(roots);
    Deque<Node> open = new ArrayDeque<>(roots);
    while (!open.isEmpty() && !seen.contains(leaf)) {
      open.pop().arguments().stream().filter(seen::add).forEach(open::push);
    }
    return seen.contains(leaf);
  }

  /** Returns about how many nanoseconds one lane's value takes, copying included. */
  double cost() {
    return value.cost() + 0.25 * (2 * size + parameters);
  }

  /** Returns how many lanes to take at once, so that their Jacobians stay a few megabytes. */
  int widest() {
    return (int) Math.max(1, Math.min(256, (1 << 19) / ((long) size * size + parameters)));
  }

  private synchronized Routine jacobian() {
    if (jacobian == null) {
      jacobian =
          Checkpoint.building(
              () -> {
                List<Node> entries = new ArrayList<>();
                outputs.forEach(output -> entries.addAll(Gradient.of(graph, output, size + 1)));
                return new Routine(entries, graph);
              });
    }
    return jacobian;
  }

  private synchronized Routine pullBack() {
    if (pullBack == null) {
      int count = size + 1 + parameters;
      List<Node> weights = IntStream.range(count, count + size).mapToObj(graph::variable).toList();
      List<Node> inputs =
          IntStream.range(0, count).filter(axis -> axis != size).mapToObj(graph::variable).toList();
      pullBack =
          Checkpoint.building(
              () -> new Routine(Gradient.pullBack(graph, outputs, weights, inputs), graph));
    }
    return pullBack;
  }

  /** Evaluates the field over lanes, for one thread. Each array has a row per component. */
  final class Evaluator {
    private final double[][] axes = new double[2 * size + 1 + parameters][];
    private final Kernel.Runner values = value.newRunner();
    private Kernel.@Nullable Runner jacobians;
    private Kernel.@Nullable Runner pullBacks;

    void setParameters(double[][] rows) {
      System.arraycopy(rows, 0, axes, size + 1, parameters);
    }

    /** Says where to evaluate. The arrays are not copied. */
    Evaluator at(double[] time, double[][] state) {
      System.arraycopy(state, 0, axes, 0, size);
      axes[size] = time;
      return this;
    }

    void value(double[][] out, int count) {
      values.run(axes, out, count);
    }

    /**
     * Gives each component's derivatives by the state and then by the time. One that is not finite,
     * as that of a square root at 0, is given as 0, so that a solver can leave such a point.
     */
    void jacobian(double[][] out, int count) {
      if (jacobians == null) {
        jacobians = VectorField.this.jacobian().newRunner();
      }
      jacobians.run(axes, out, count);
      for (double[] row : out) {
        for (int lane = 0; lane < count; lane++) {
          if (!Double.isFinite(row[lane])) {
            row[lane] = 0;
          }
        }
      }
    }

    /** Gives the derivatives of a weighted sum of the components, by the state and parameters. */
    void pullBack(double[][] weights, double[][] out, int count) {
      if (pullBacks == null) {
        pullBacks = VectorField.this.pullBack().newRunner();
      }
      System.arraycopy(weights, 0, axes, size + 1 + parameters, size);
      pullBacks.run(axes, out, count);
    }

    long bytes() {
      return Stream.of(values, jacobians, pullBacks)
          .mapToLong(runner -> runner == null ? 0 : runner.bytes())
          .sum();
    }
  }
}
