package dev.psdflux.formula;

import dev.psdflux.graph.Expression;
import dev.psdflux.target.Outputs;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/** What a problem of formulas computes from a point besides its density. It is immutable. */
public final class Quantities {
  private final List<String> variables;
  private final Supplier<FormulaScope> scopes;
  private final @Nullable Columns outputs;

  /**
   * Creates the quantities.
   *
   * @param scopes gives a new scope of all the problem's names
   * @param values has a result for each of the outputs, if there are any
   */
  public Quantities(
      List<String> variables,
      Supplier<FormulaScope> scopes,
      List<String> outputs,
      @Nullable Expression values) {
    this.variables = variables;
    this.scopes = scopes;
    this.outputs = values == null ? null : columns(outputs, values);
  }

  @Nullable Outputs outputs() {
    return outputs;
  }

  long bytes() {
    return outputs == null ? 0 : outputs.values.bytes();
  }

  Outputs of(String formula) {
    return columns(List.of(formula), scopes.get().compile(formula));
  }

  private Columns columns(List<String> added, Expression values) {
    return new Columns(
        Stream.concat(variables.stream(), added.stream()).toList(), variables.size(), values);
  }

  /** The variables, and then the results of an expression. */
  private record Columns(List<String> names, int parameterCount, Expression values)
      implements Outputs {
    @Override
    public boolean extendsPoint() {
      return true;
    }

    @Override
    public Optional<double[]> pointOf(double[] parameters) {
      return Optional.of(Arrays.copyOf(parameters, parameterCount));
    }

    @Override
    public Writer newWriter() {
      Expression.Runner runner = values.newRunner();
      return new Writer() {
        @Override
        public int write(
            double[][] axes,
            int count,
            UniformRandomProvider random,
            double[][] columns,
            double[] logJacobians) {
          for (int axis = 0; axis < parameterCount; axis++) {
            System.arraycopy(axes[axis], 0, columns[axis], 0, count);
          }
          double[][] results = Arrays.copyOfRange(columns, parameterCount, names.size());
          runner.evaluateAll(axes, count, results);
          return undefinedPoints(results, count);
        }

        @Override
        public long bytes() {
          return runner.bytes();
        }
      };
    }

    private static int undefinedPoints(double[][] results, int count) {
      int points = 0;
      for (int i = 0; i < count; i++) {
        boolean undefined = false;
        for (double[] result : results) {
          undefined |= Double.isNaN(result[i]);
        }
        points += undefined ? 1 : 0;
      }
      return points;
    }
  }
}
