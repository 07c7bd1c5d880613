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
import java.util.List;
import java.util.Map;

/** A formula that the user typed, as a function of samples. It is for one thread at a time. */
public final class SampleFormula {
  private final Expression.Runner runner;
  private final int dimension;

  /** Compiles the formula, or fails with {@code bad-request} and its place. */
  public SampleFormula(String formula, List<String> variables) {
    this(formula, variables, ProblemLimits.DEFAULT);
  }

  /** Does the same within these limits, past which it fails with {@code too-large}. */
  public SampleFormula(String formula, List<String> variables, ProblemLimits limits) {
    if (formula.length() > limits.formulaLength()) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE, "a formula may take " + limits.formulaLength() + " characters");
    }
    dimension = variables.size();
    FormulaScope scope = new FormulaScope(variables, Map.of(), limits.formulaDepth(), 0);
    try {
      runner =
          new ProblemText("the formula", formula)
              .withFormula(new DocumentNode.Scalar(0, formula), scope::compile)
              .newRunner();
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
    double[] values = new double[batch.size()];
    runner.evaluate(axes, values.length, values);
    return values;
  }
}
