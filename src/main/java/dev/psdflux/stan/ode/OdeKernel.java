package dev.psdflux.stan.ode;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Kernel;
import dev.psdflux.graph.Node;
import java.util.List;
import java.util.function.Supplier;

/**
 * An initial value problem. Its arguments are the initial state, the initial time, the output times
 * and the field's parameters; its results are the state at each output time.
 */
record OdeKernel(VectorField field, int outputs, Controls controls) implements Kernel {
  // Measured on a few cycles of predators and prey. The adjoint's cost includes a second solution.
  private static final double STEPS_PER_EFFORT = 3.5;
  private static final double ADJOINT_COST = 4;
  // Few enough for a typical tape to stay in the cache.
  private static final int ADJOINT_LANES = 128;

  int initialTime() {
    return field.size;
  }

  int outputTime(int output) {
    return field.size + 1 + output;
  }

  int parameter(int index) {
    return outputTime(outputs) + index;
  }

  int argumentCount() {
    return parameter(field.parameters);
  }

  /** Returns whether a point's arguments are finite and its times in order. */
  boolean accepts(double[][] arguments, int point) {
    boolean valid = arguments[initialTime()][point] < arguments[outputTime(0)][point];
    for (int j = 0; j < argumentCount(); j++) {
      valid &= Double.isFinite(arguments[j][point]);
    }
    for (int j = outputTime(1); j < outputTime(outputs); j++) {
      valid &= arguments[j - 1][point] <= arguments[j][point];
    }
    return valid;
  }

  @Override
  public int results() {
    return outputs * field.size;
  }

  @Override
  public double cost() {
    double steps = STEPS_PER_EFFORT * controls.effort(5) + (field.readsTime ? outputs : 0);
    return steps * (6 * field.cost() + 12 * field.size + 20) + outputs * (15 + 8.0 * field.size);
  }

  @Override
  public Runner newRunner() {
    return new GrowingRunner(field.widest(), width -> new Integrator(this, width, null));
  }

  @Override
  public Node[] pullBack(Graph graph, List<Node> arguments, Node[] results, Node[] adjoints) {
    boolean timesVary =
        !arguments.subList(initialTime(), parameter(0)).stream().allMatch(Node::isConstant);
    Supplier<Runner> runners =
        () ->
            new GrowingRunner(
                Math.min(ADJOINT_LANES, field.widest()),
                width -> new OdeAdjoint(this, timesVary, width));
    return new AdjointKernel(argumentCount(), ADJOINT_COST * cost(), runners)
        .apply(graph, arguments, adjoints);
  }
}
