package dev.psdflux.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.problem.Problem;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Report;
import dev.psdflux.testing.Problems;
import java.util.Arrays;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;

/** Each comparison allows five standard errors, so it raises a false alarm for one seed in 10^6. */
class KnownAnswersTest {
  private static final int SAMPLES = 100_000;

  @ParameterizedTest(name = "{0}")
  @CsvFileSource(resources = "known-answers.txt", delimiter = '|')
  void theFitIsCloseAndSaysHowClose(
      String name,
      String variables,
      String rest,
      String logIntegral,
      String event,
      String chance,
      double distance) {
    Problem problem = Problems.parse(variables, rest);
    Fitted fitted = (Fitted) ModelFile.decode(ModelFile.encode(Problems.fit(problem)));
    Report report = fitted.report();
    double exactLogIntegral = Problems.constant(logIntegral);
    assertThat(report.hellinger()).isLessThanOrEqualTo(distance);
    assertThat(report.logIntegral())
        .isCloseTo(exactLogIntegral, within(1e-5 + 5 * report.logIntegralError()));

    int dimension = report.variables().size();
    double[][] drawn = Problems.draw(fitted, SampleOptions.ofSeed(1).withLogDensity(true), SAMPLES);
    double[] values = new double[SAMPLES];
    problem.density().newEvaluator().values(drawn, SAMPLES, values);
    Arrays.setAll(
        values,
        i ->
            Math.exp(
                (problem.density().form().toLog(values[i]) - exactLogIntegral - drawn[dimension][i])
                    / 2));
    double seen =
        Math.sqrt(
            Arrays.stream(values).map(root -> (root - 1) * (root - 1)).average().orElseThrow());
    assertThat(seen)
        .as("the distance on the model's own draws")
        .isLessThan(1.5 * report.hellinger() + 0.001);

    double exact = Problems.constant(chance);
    double noise = 5 * Math.sqrt(exact * (1 - exact) / SAMPLES);
    assertThat(Problems.mean(report.variables(), event, drawn))
        .isCloseTo(exact, within(noise + 2 * report.hellinger() * Math.sqrt(exact)));
    double[][] corrected =
        Problems.draw(fitted, SampleOptions.ofSeed(2).withCorrection(Correction.REJECT), SAMPLES);
    assertThat(Problems.mean(report.variables(), event, corrected)).isCloseTo(exact, within(noise));
  }
}
