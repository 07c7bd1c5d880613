package dev.psdflux.stan.ode;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Kernel;
import dev.psdflux.graph.Node;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A root of a field, from a guess and then the field's parameters.
 *
 * @param residual the greatest length of the field at a root
 */
record RootKernel(VectorField field, double residual, int mostSteps) implements Kernel {
  private static final int TYPICAL_STEPS = 7;

  @Override
  public int results() {
    return field.size;
  }

  @Override
  public double cost() {
    return TYPICAL_STEPS * stepCost();
  }

  private double stepCost() {
    double size = field.size;
    return (2 + size) * field.cost() + size * (20 + size * (2 + size / 6));
  }

  @Override
  public Runner newRunner() {
    return new GrowingRunner(field.widest(), width -> new Newton(this, width));
  }

  @Override
  public Node[] pullBack(Graph graph, List<Node> arguments, Node[] results, Node[] adjoints) {
    List<Node> atRoot = new ArrayList<>(List.of(results));
    atRoot.addAll(arguments.subList(field.size, arguments.size()));
    Node[] pulled =
        new AdjointKernel(
                arguments.size(),
                stepCost(),
                () -> new GrowingRunner(field.widest(), this::implicitFunction))
            .apply(graph, atRoot, adjoints);
    Arrays.fill(pulled, 0, field.size, Node.ZERO);
    return pulled;
  }

  /** By the implicit function theorem, pulls back the w for which -J' w is the root's adjoint. */
  private Runner implicitFunction(int width) {
    int size = field.size;
    int inputs = size + field.parameters;
    VectorField.Evaluator evaluator = field.new Evaluator();
    LaneLu system = new LaneLu(size, width);
    double[] zeros = new double[width];
    double[][] rows = new double[inputs + size][width];
    double[][] weights = Arrays.copyOfRange(rows, inputs, rows.length);
    double[][] jacobian = new double[size * (size + 1)][width];
    double[][] pulled = new double[inputs][width];
    evaluator.at(zeros, rows).setParameters(Arrays.copyOfRange(rows, size, inputs));
    return (arguments, results, count) -> {
      for (int from = 0; from < count; from += width) {
        int lanes = Math.min(width, count - from);
        for (int j = 0; j < rows.length; j++) {
          System.arraycopy(arguments[j], from, rows[j], 0, lanes);
        }
        evaluator.jacobian(jacobian, lanes);
        system.factor(zeros, jacobian, true, lanes);
        system.solve(weights, lanes);
        evaluator.pullBack(weights, pulled, lanes);
        for (int j = size; j < inputs; j++) {
          System.arraycopy(pulled[j], 0, results[j], from, lanes);
        }
      }
    };
  }
}
