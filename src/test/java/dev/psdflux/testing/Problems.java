package dev.psdflux.testing;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.fit.Fitter;
import dev.psdflux.formula.FormulaScope;
import dev.psdflux.io.problem.Problem;
import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Model;
import dev.psdflux.sample.stream.SampleReader;
import dev.psdflux.sample.stream.SampleStreams;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** Short ways to state, fit and sample a problem. */
public final class Problems {
  private Problems() {}

  /** Reads a problem from the insides of two YAML mappings. */
  public static Problem parse(String variables, String rest) {
    return ProblemReader.parse(
        "{variables: {" + variables + "}, " + rest + "}", ProblemLimits.DEFAULT);
  }

  /** Fits with the problem's own options. */
  public static Fitted fit(Problem problem) {
    return Fitter.fit(problem.density(), problem.options()).block();
  }

  /** Returns samples as one array per column. */
  public static double[][] draw(Model fitted, SampleOptions options, int count) {
    SampleReader reader = new SampleStreams(fitted).reader(options);
    double[] rows = new double[count * reader.columns()];
    reader.read(rows, 0, count);
    double[][] columns = new double[reader.columns()][count];
    for (int at = 0; at < rows.length; at++) {
      columns[at % columns.length][at / columns.length] = rows[at];
    }
    return columns;
  }

  /** Returns the mean of a formula over samples. */
  public static double mean(List<String> names, String formula, double[][] columns) {
    double[] values = new double[columns[0].length];
    new FormulaScope(names, Map.of(), 100, 0)
        .compile(formula)
        .newRunner()
        .evaluate(columns, values.length, values);
    return Arrays.stream(values).average().orElseThrow();
  }

  /** Returns the value of a formula without variables. */
  public static double constant(String formula) {
    return mean(List.of(), formula, new double[1][1]);
  }
}
