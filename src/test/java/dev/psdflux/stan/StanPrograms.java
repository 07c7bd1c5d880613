package dev.psdflux.stan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.io.stan.StanJson;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.numeric.Points;
import dev.psdflux.stan.run.Limits;
import dev.psdflux.stan.syntax.Source;
import dev.psdflux.target.Outputs;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** Loads programs, and evaluates them at single points. */
public final class StanPrograms {
  /** With its data, p is beta(5, 9). The last column is always NaN. */
  public static final String COIN =
      """
      data { int n; int k; }
      parameters { real<lower=0, upper=1> p; }
      transformed parameters { vector[2] b = [p, 1 - p]'; }
      model { p ~ beta(2, 2); k ~ binomial(n, p); }
      generated quantities { int again = binomial_rng(4, p); real unset; }
      """;

  public static final String COIN_DATA = "{\"n\": 10, \"k\": 3}";

  static final Limits LIMITS = new Limits(200_000, 20_000);

  private StanPrograms() {}

  static StanProgram load(String program) {
    return load(program, "{}");
  }

  static StanProgram load(String program, String data) {
    return StanProgram.of(
        Source.of("p.stan", program), StanJson.read("d.json", data, 1000), List.of(), 64, LIMITS);
  }

  static double value(StanProgram program, double... point) {
    double[] out = new double[1];
    program.newEvaluator().values(Points.single(point), 1, out);
    return out[0];
  }

  static double[] gradient(StanProgram program, double... point) {
    double[][] slopes = new double[point.length][1];
    program.newEvaluator().gradients(Points.single(point), 1, new double[1], slopes);
    return Points.point(slopes, 0);
  }

  /** Returns the columns at a point, and then the log Jacobian. */
  static double[] row(StanProgram program, double... point) {
    return row(program.outputs(), point);
  }

  static double[] row(Outputs outputs, double... point) {
    int width = outputs.names().size();
    double[][] columns = new double[width + 1][1];
    outputs
        .newWriter()
        .write(
            Points.single(point),
            1,
            IndexedRandom.of(1, 0),
            Arrays.copyOf(columns, width),
            columns[width]);
    return Points.point(columns, 0);
  }

  /** Compares a program's value with a formula, and its gradient with the formula's differences. */
  static void assertDensity(StanProgram program, ToDoubleFunction<double[]> exact, double... at) {
    assertThat(value(program, at)).isCloseTo(exact.applyAsDouble(at), within(1e-9));
    double[] slopes = new double[at.length];
    Arrays.setAll(slopes, axis -> difference(exact, at, axis));
    assertThat(gradient(program, at)).containsExactly(slopes, within(1e-5));
  }

  static double difference(ToDoubleFunction<double[]> function, double[] at, int axis) {
    double[] above = at.clone();
    double[] below = at.clone();
    above[axis] += 1e-6;
    below[axis] -= 1e-6;
    return (function.applyAsDouble(above) - function.applyAsDouble(below)) / 2e-6;
  }
}
