package dev.psdflux.stan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.Fitter;
import dev.psdflux.io.problem.ProblemChanges;
import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.numeric.Points;
import dev.psdflux.target.Density;
import dev.psdflux.target.Slices;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A program with inputs, at given values, is the same program with those values as data. */
class InputsTest {
  private static final String DATA = "data { real<lower=0> s; vector[3] y; real t; }\n";
  private static final String INPUTS = "inputs: {t: [-1, 1], s: [0.5, 3]}\n";
  private static final String PLAIN = "parameters { real m; } model { m ~ normal(t, s); }";

  @ParameterizedTest
  @ValueSource(
      strings = {
        "parameters { real m; } model { y ~ normal(m, s); t ~ student_t(s, m, 2); s ~ gamma(2, 3); }",
        "parameters { real<lower=0> m; } model { m ~ normal(t, s) T[0, ]; }"
            + " generated quantities { real r = normal_rng(m, s); int k = poisson_rng(s); }",
        "transformed data { real<lower=0> v = s^2; vector[3] z = (y - t) / s; real e = normal_rng(0, 1);"
            + " int k = t > 0 ? 1 : 2; if (s > 4) reject(s); }"
            + " parameters { simplex[3] p; } model { z ~ normal(p[k] + e, v); }"
            + " generated quantities { real r = normal_rng(z[k], v); int j = k; }",
        "transformed data { matrix[3, 3] L = cholesky_decompose(add_diag(gp_exp_quad_cov({0., 1, 2}, 1, s), 0.1)); }"
            + " parameters { real m; } model { y ~ multi_normal_cholesky(rep_vector(m + t, 3), L); }",
        "functions { real f(data real a, real b) { return a > 1 ? a * b : b; } }"
            + " parameters { real m; } model { if (t < 0) m ~ normal(f(s, m) / 9, 1); else m ~ cauchy(t, s); }",
        "functions { vector f(real u, vector x, real k, data real c) { return -k * x + c; } }"
            + " parameters { real<lower=0> k; }"
            + " transformed parameters { array[2] vector[1] x = ode_rk45(f, [s]', t, {2, 3}, k, t); }"
            + " model { y[1:2] ~ normal(x[:, 1], 1); }",
        "parameters { real m; } model { real a = 0; while (a < s) { m ~ normal(a + t, 1); a += 1; } }"
            + " generated quantities { real r = 0; for (i in 1:to_int(2 * s)) r += normal_rng(t, 1); }",
        "parameters { real<lower=t> a; real<upper=s> b; real<lower=t, upper=s + 1> c;"
            + " vector<offset=t, multiplier=s>[2] d; }"
            + " model { {a, b, c} ~ normal(0, s); d ~ normal(t, 1); }"
      })
  void aSliceIsTheProgramWithThoseData(String text) {
    int split = text.startsWith("functions") ? text.indexOf(" parameters") : 0;
    String program = text.substring(0, split) + DATA + text.substring(split);
    // Through its source, as from a model file.
    Slices slices = new Slices(parse(family(program).source().orElseThrow()), count -> {});
    Random random = new Random(1);
    for (int trial = 0; trial < 6; trial++) {
      double t = random.nextDouble(-1, 1);
      double s = random.nextDouble(0.5, 3);
      assertSame(slices.at(new double[] {t, s}), ordinary(program, t, s), random);
    }
  }

  @Property(tries = 20, seed = "1")
  void aSliceHasTheProgramsBounds(
      @ForAll @DoubleRange(min = -1, max = 1) double t,
      @ForAll @DoubleRange(min = 0.5, max = 3) double s) {
    double[] low = {1.5};
    double[] high = {2};
    assertThat(slice(DATA + PLAIN, t, s).newStructure().orElseThrow().logBound(low, high))
        .isCloseTo(
            ordinary(DATA + PLAIN, t, s).newStructure().orElseThrow().logBound(low, high),
            within(1e-9));
  }

  @Test
  void theSourceKeepsTheInputsAndNotTheirData() {
    Density family = parse(problem(DATA + PLAIN, ", s: unused, t: 77") + INPUTS);
    String source = family.source().orElseThrow();
    assertThat(source).doesNotContain("77");
    assertThat(parse(source).inputs())
        .containsExactly(new Input("t", -1, 1), new Input("s", 0.5, 3));
    assertThat(family.names()).containsExactly("m");
    assertThat(family.outputs()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      quoteCharacter = '"',
      textBlock =
          """
          data { int t; }                                        @ 12 @ 't' is int
          data { vector[1] t; }                                  @ 18 @ 't' is vector
          data { real tt; }                                      @ 13 @ not declare the input 't'
          transformed data { real t = 1; }                       @ 25 @ 't' belongs to another
          data { real<lower=0> t; }                              @ 22 @ t in [-1.0, 1.0] must lie within
          data { real t; vector<lower=t>[3] y; }                 @ 35 @ given t = 0.3
          data { real t; vector[t > 0 ? 3 : 2] y; }              @ 38 @ follow the input 't'
          data { real t; } transformed data { real<lower=0> v = t; }               @ 51 @ given t = -1
          data { real t; } transformed data { if (abs(t - .4) < .01) reject(1); }  @ 60 @ given t = 0.39
          data { real t; } transformed data { real e = normal_rng(t, 1); }         @ 42 @ follow the input 't'
          data { real t; } transformed data { real e; if (t > 0) e = normal_rng(0, 1); } @ 56 @ follow the input 't'
          data { real t; } transformed data { real a = 0; while (a < t) a += 1; }  @ 49 @ follow the input 't'
          data { real t; } parameters { vector[1 + (t > 0)] b; }                   @ 51 @ follow the input 't'
          data { real t; } parameters { real<lower=0, upper=t> b; }                @ 54 @ given t = -1
          data { real t; } parameters { real<multiplier=t> b; }                    @ 50 @ given t = -1
          data { real t; } parameters { real<lower=log1p(t)> b; }                  @ 52 @ must be finite
          data { real t; } parameters { real b; } generated quantities { vector[t > 0] g; } @ 78 @ follow the input 't'
          """)
  void whatCannotFollowAnInputIsRefusedByName(String start, int column, String message) {
    String program = start + (start.contains("parameters") ? "" : " parameters { real m; }");
    assertThatThrownBy(() -> parse(problem(program, "") + "inputs: {t: [-1, 1]}"))
        .isInstanceOfSatisfying(
            PsdFluxException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.BAD_PROBLEM))
        .hasMessageContaining("line 1, column " + column)
        .hasMessageContaining(message);
  }

  @Test
  void inputsFromTheCommandLineJoinThoseOfTheText() {
    List<Input> added = List.of(new Input("s", 1, 2));
    assertThat(
            ProblemReader.read(
                    Path.of(""),
                    problem(DATA + PLAIN, "") + INPUTS,
                    new ProblemChanges(null, added, Map.of()))
                .density()
                .inputs())
        .containsExactly(new Input("t", -1, 1), new Input("s", 1, 2));
  }

  @Test
  void onlyTheGuiltyInputIsNamed() {
    assertThatThrownBy(() -> family(DATA + "parameters { vector[to_int(s + 1)] b; }"))
        .hasMessageContaining("the input 's':");
  }

  @Test
  void aValueThatFailsACheckBetweenTheGridsPointsHasNoDensityAndNoSamples() {
    String program = DATA + "transformed data { if (t == 0.123) reject(t); } " + PLAIN;
    Density slice = slice(program, 0.123, 1);
    assertThat(value(slice, new double[1])).isEqualTo(Double.NEGATIVE_INFINITY);
    assertThat(row(slice, new double[1])[1]).isNaN();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 40})
  void aSliceIsFittedWithItsOwnEvidence(int groups) {
    String program =
        DATA
            + "parameters { real m; vector["
            + groups
            + "] b; }"
            + " model { m ~ normal(t, 1); b ~ normal(m, s); y[1] ~ normal(m, s); }";
    double variance = 1 + 2 * 2;
    double exact = -0.5 * Math.log(2 * Math.PI * variance) - 0.5 * 1.2 * 1.2 / variance;
    assertThat(
            Objects.requireNonNull(
                    Fitter.fit(slice(program, -0.9, 2), FitOptions.defaults()).block())
                .report()
                .logIntegral())
        .isCloseTo(exact, within(0.02));
  }

  /**
   * A bound that an input moves changes the coordinates, so points are matched by their columns.
   */
  private static void assertSame(Density slice, Density ordinary, Random random) {
    double[] point = random.doubles(slice.names().size(), 0.1, 0.9).toArray();
    double[] row = row(slice, point);
    int last = row.length - 1;
    assertThat(pointOf(slice, row)).containsExactly(point, within(1e-9));
    double[] same = pointOf(ordinary, row);
    double[] expected = row(ordinary, same);
    assertThat(Arrays.copyOf(row, last))
        .containsExactly(Arrays.copyOf(expected, last), within(1e-9));
    assertThat(value(slice, point) - row[last])
        .isFinite()
        .isCloseTo(value(ordinary, same) - expected[last], within(1e-9));
    double[] slopes = new double[point.length];
    if (slice.names().equals(ordinary.names())) {
      slopes = gradient(ordinary, point);
    } else {
      Arrays.setAll(slopes, axis -> StanPrograms.difference(at -> value(slice, at), point, axis));
    }
    assertThat(gradient(slice, point)).containsExactly(slopes, within(1e-6));
  }

  private static double value(Density density, double[] point) {
    double[] out = new double[1];
    density.newEvaluator().values(Points.single(point), 1, out);
    return out[0];
  }

  private static double[] gradient(Density density, double[] point) {
    double[][] slopes = new double[point.length][1];
    density.newEvaluator().gradients(Points.single(point), 1, new double[1], slopes);
    return Points.point(slopes, 0);
  }

  private static double[] pointOf(Density density, double[] row) {
    return density
        .outputs()
        .map(outputs -> outputs.pointOf(Arrays.copyOf(row, outputs.parameterCount())).orElseThrow())
        .orElseGet(() -> Arrays.copyOf(row, row.length - 1));
  }

  private static double[] row(Density density, double[] point) {
    return density
        .outputs()
        .map(outputs -> StanPrograms.row(outputs, point))
        .orElseGet(() -> Arrays.copyOf(point, point.length + 1));
  }

  private static Density slice(String program, double t, double s) {
    return new Slices(family(program), count -> {}).at(new double[] {t, s});
  }

  private static Density family(String program) {
    return parse(problem(program, "") + INPUTS);
  }

  private static Density ordinary(String program, double t, double s) {
    return parse(problem(program, ", t: " + t + ", s: " + s));
  }

  private static String problem(String program, String moreData) {
    return "stan: |\n" + program.indent(2) + "data: {y: [0.3, 1.5, 2]" + moreData + "}\n";
  }

  private static Density parse(String problem) {
    return ProblemReader.parse(problem, ProblemLimits.DEFAULT).density();
  }
}
