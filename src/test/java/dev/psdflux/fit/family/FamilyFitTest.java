package dev.psdflux.fit.family;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.fit.Fitter;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.problem.Problem;
import dev.psdflux.mixture.Model;
import dev.psdflux.mixture.Report;
import dev.psdflux.numeric.Points;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.target.Density;
import dev.psdflux.testing.Problems;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Whole fits of families with known integrals, judged at their corners and at random values. */
@Timeout(120)
class FamilyFitTest {
  private static final int SAMPLES = 40_000;

  private static Model fit(String variables, String rest) {
    Problem problem = Problems.parse(variables, rest);
    return Fitter.fitModel(problem.density(), problem.options()).block();
  }

  /**
   * With the true integral, the weights give the Hellinger distance from the model's own samples,
   * and also show mass that it lacks. One stray sample adds up to 1/40,000 to its square.
   */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          # An integral that spans a factor of e^5000.
          x: [-inf, inf] | a: [-10, 10], b: [0.1, 10] | logDensity: -x^2/(2*b^2) + x*a/b^2 | a^2/(2*b^2) + log(b) + log(2*pi)/2
          # Tails without a mean.
          x: [-inf, inf] | a: [0.5, 30] | logDensity: -(a + 1)/2*log1p(x^2/a) | lgamma(a/2) - lgamma((a + 1)/2) + log(a*pi)/2
          # An edge that moves.
          x: [-inf, inf] | a: [-3, 5] | where: x > a, logDensity: "normal_lpdf(x, 0, 1)" | normal_lccdf(a, 0, 1)
          # A narrow line that moves over a background.
          x: [0, 10] | a: [1, 9] | density: "0.1 + exp(normal_lpdf(x, a, 0.003))" | log(2)
          # A far mode that exists only between the first knots.
          x: [-inf, inf] | a: [0, 1] | density: "exp(normal_lpdf(x, 0, 1)) + exp(-((a - 0.37)/0.06)^2 + normal_lpdf(x, 40, 0.01))" | log1p(exp(-((a - 0.37)/0.06)^2))
          # A curved constraint that moves.
          x: [-inf, inf], y: [-inf, inf] | a: [0.5, 3] | where: x^2 + y^2 < a^2, logDensity: -(x^2 + y^2)/2 | log(2*pi*(1 - exp(-a^2/2)))
          # Too many variables for splines.
          x: [-inf, inf], y: [0, inf], z: [-inf, inf], w: [-inf, inf] | a: [-50, 50] | logDensity: "normal_lpdf(x, a^2, 1) + lognormal_lpdf(y, a/50, 1) + normal_lpdf(z, x, 2) + normal_lpdf(w, z, 1) + a" | a
          """)
  void theReportHoldsAtEveryValue(
      String variables, String inputs, String density, String logIntegral) {
    Model family =
        ModelFile.decode(ModelFile.encode(fit(variables, "inputs: {" + inputs + "}, " + density)));
    assertThat(family.report().converged()).isTrue();
    SampleStreams streams = new SampleStreams(family);
    List<String> names = family.inputs().stream().map(Input::name).toList();
    Random random = new Random(1);
    for (double share : new double[] {0, 1, 0.37, Double.NaN, Double.NaN, Double.NaN}) {
      double[] values =
          family.inputs().stream()
              .mapToDouble(
                  input ->
                      input.low()
                          + (input.high() - input.low())
                              * (Double.isNaN(share) ? random.nextDouble() : share))
              .toArray();
      SampleStreams member = streams.given(values);
      Report report = member.model().report();
      double truth = Problems.mean(names, logIntegral, Points.single(values));
      assertThat(report.logIntegral())
          .isCloseTo(truth, within(0.002 + 3 * report.logIntegralError()));
      assertThat(report.logIntegralError()).isLessThan(0.015);
      assertThat(report.hellinger()).isLessThanOrEqualTo(family.report().hellinger());
      double[] weights = weights(member, truth);
      assertThat(Arrays.stream(weights).average().orElseThrow()).isCloseTo(1, within(0.004));
      assertThat(
              Arrays.stream(weights)
                  .map(weight -> Math.pow(Math.sqrt(weight) - 1, 2))
                  .average()
                  .orElseThrow())
          .isLessThan(Math.pow(1.2 * report.hellinger(), 2) + 3.0 / SAMPLES);
    }
  }

  @Test
  void aJumpInTheInputsIsRoughThereAndNowhereElse() {
    Model family =
        fit("x: [-inf, inf]", "inputs: {a: [0, 1]}, logDensity: '-(x - if(a > 0.3, 5, 0))^2/2'");
    assertThat(family.report().converged()).isFalse();
    assertThat(family.report().details().get("worst.a")).isCloseTo(0.3, within(1e-5));
    assertThat(family.given(0.3).report().warnings())
        .singleElement()
        .asString()
        .contains("rough at a = 0.3");
    assertThat(family.given(0.31).report().converged()).isTrue();
    assertThat(family.given(0.31).report().warnings()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          logDensity: -a*x^2                                 | NOT_INTEGRABLE | at a = 0.0
          where: x^2 < a, logDensity: 0                      | NO_MASS        | at a = 0.0
          density: exp(-x^2) - a*exp(-4*x^2)                 | BAD_DENSITY    | at a = 2.0
          logDensity: -x^2 - a, fit: {maxEvaluations: 2000}  | FIT_FAILED     | maxEvaluations
          logDensity: -x^2 - a, fit: {warp: none}            | BAD_PROBLEM    | method auto
          """)
  void aFaultAtOneValueIsRefusedWithThatValue(String rest, ErrorCode code, String message) {
    assertThatThrownBy(() -> fit("x: [-inf, inf]", "inputs: {a: [0, 2]}, " + rest))
        .isInstanceOfSatisfying(
            PsdFluxException.class, failure -> assertThat(failure.code()).isEqualTo(code))
        .hasMessageContaining(message);
  }

  @Test
  void threadsDoNotChangeTheModel() {
    Problem problem =
        Problems.parse(
            "x: [0, inf]",
            "inputs: {a: [1, 9], b: [0, 1]}, logDensity: a*log(x) - x - b*x^2, fit: {tolerance: 0.02}");
    assertThat(
            ModelFile.encode(
                Fitter.fitModel(problem.density(), problem.options().withThreads(1)).block()))
        .isEqualTo(
            ModelFile.encode(
                Fitter.fitModel(problem.density(), problem.options().withThreads(4)).block()));
  }

  private static double[] weights(SampleStreams member, double logIntegral) {
    double[][] columns =
        Problems.draw(member.model(), SampleOptions.ofSeed(2).withLogDensity(true), SAMPLES);
    int dimension = columns.length - 1;
    Density density = member.model().density();
    double[] values = new double[SAMPLES];
    density.newEvaluator().values(Arrays.copyOf(columns, dimension), SAMPLES, values);
    Arrays.setAll(
        values,
        i -> Math.exp(density.form().toLog(values[i]) - logIntegral - columns[dimension][i]));
    return values;
  }
}
