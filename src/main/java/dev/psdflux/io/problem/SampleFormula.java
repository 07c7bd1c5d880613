package dev.psdflux.io.problem;

import dev.psdflux.api.Batch;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.formula.FormulaScope;
import dev.psdflux.graph.Expression;
import dev.psdflux.io.document.DocumentNode;
import dev.psdflux.io.document.ProblemText;
import dev.psdflux.io.text.Failures;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.mixture.Model;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.target.Density;
import dev.psdflux.target.Outputs;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A formula that the user typed, as a function of samples. It is for one thread at a time. */
public final class SampleFormula {
  private final int dimension;
  private final BlockFunction function;

  private interface BlockFunction {
    double[] values(double[][] columns, int count);
  }

  /**
   * Compiles a formula of a model's columns and of whatever its problem names, or fails with {@code
   * bad-request} and its place.
   */
  public SampleFormula(String formula, Model model) {
    this(formula, model.report().variables(), model.density(), ProblemLimits.DEFAULT);
  }

  /**
   * Does the same within these limits, past which it fails with {@code too-large}.
   *
   * @param density that of the model, at the values of any inputs
   */
  public SampleFormula(
      String formula, List<String> columns, @Nullable Density density, ProblemLimits limits) {
    if (formula.length() > limits.formulaLength()) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE, "a formula may take " + limits.formulaLength() + " characters");
    }
    dimension = columns.size();
    try {
      function =
          new ProblemText("the formula", formula)
              .withFormula(
                  new DocumentNode.Scalar(0, formula),
                  text -> compile(text, columns, density, limits));
    } catch (PsdFluxException fault) {
      throw Failures.notAProblem(fault, ErrorCode.BAD_REQUEST);
    }
  }

  /** Returns the value at each sample. */
  public double[] values(Batch batch) {
    double[][] axes = new double[dimension][batch.size()];
    double[] rows = batch.values();
    for (int axis = 0; axis < dimension; axis++) {
      for (int row = 0; row < batch.size(); row++) {
        axes[axis][row] = rows[row * batch.columns() + axis];
      }
    }
    return function.values(axes, batch.size());
  }

  private static BlockFunction compile(
      String formula, List<String> columns, @Nullable Density density, ProblemLimits limits) {
    // A saved problem is parsed only if the columns are not enough.
    if (density != null && !Set.copyOf(columns).containsAll(FormulaScope.namesIn(formula))) {
      Optional<Outputs> quantity = density.quantity(formula);
      if (quantity.isPresent()) {
        return lastColumn(quantity.get());
      }
    }
    Expression.Runner runner =
        new FormulaScope(columns, Map.of(), limits.formulaDepth(), 0).compile(formula).newRunner();
    return (axes, count) -> {
      double[] values = new double[count];
      runner.evaluate(axes, count, values);
      return values;
    };
  }

  private static BlockFunction lastColumn(Outputs quantity) {
    Outputs.Writer writer = quantity.newWriter();
    int variables = quantity.parameterCount();
    return (columns, count) -> {
      double[][] written = new double[variables + 1][count];
      writer.write(
          Arrays.copyOf(columns, variables),
          count,
          IndexedRandom.of(0, 0),
          written,
          new double[count]);
      return written[variables];
    };
  }
}
