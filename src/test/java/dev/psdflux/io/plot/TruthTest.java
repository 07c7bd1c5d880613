package dev.psdflux.io.plot;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.testing.Problems;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import org.junit.jupiter.api.Test;

class TruthTest {
  private static final int COUNT = 20_000;

  @Test
  void theTruthIsTheDensityAndNotTheModel() {
    Fitted centered = fit("{variables: {x: [-inf, inf]}, logDensity: -x^2/2}");
    Fitted shifted = fit("{variables: {x: [-inf, inf]}, logDensity: -(x - 0.3)^2/2}");
    Truth truth =
        truthOf(
            new Fitted(centered.mixture(), centered.bound(), centered.report(), shifted.density()));
    assertThat(truth.curve(0).orElseThrow().applyAsDouble(0.3)).isCloseTo(0.39894, within(2e-3));
    // This is 6 standard errors, so a false alarm has a chance below 1e-8. The model's mean is 0.
    assertThat(Arrays.stream(truth.samples(0)).average().orElseThrow())
        .isCloseTo(0.3, within(0.05));
  }

  @Test
  void aProgramsCurveIsInTheCoordinatesOfItsColumn() {
    Truth truth =
        truthOf(fit("stan: 'parameters { real<lower=0> s; } model { s ~ exponential(2); }'"));
    DoubleUnaryOperator curve = truth.curve(0).orElseThrow();
    assertThat(curve.applyAsDouble(0.5)).isCloseTo(2 / Math.E, within(5e-3));
    assertThat(curve.applyAsDouble(-1)).isZero();
  }

  @Test
  void aCurveThatMissesASpikeGivesWayToSamples() {
    double[][] even = {new Random(1).doubles(COUNT).toArray()};
    double[][] spiked = {Arrays.stream(even[0]).map(x -> x < 0.95 ? x / 0.95 : 0.5).toArray()};
    assertThat(svg(even, x -> 1)).contains("True density, exact");
    assertThat(svg(spiked, x -> 0.95)).contains("from weighted samples").doesNotContain("exact");
  }

  private static String svg(double[][] samples, DoubleUnaryOperator curve) {
    Truth truth = Truth.resampled(samples, new double[COUNT]).with(Optional.of(curve));
    return new String(
        CornerPlot.of(List.of("x"), samples, truth, List.of()).svg(), StandardCharsets.UTF_8);
  }

  private static Fitted fit(String problem) {
    return Problems.fit(ProblemReader.parse(problem, ProblemLimits.DEFAULT));
  }

  private static Truth truthOf(Fitted fitted) {
    return Truth.of(new SampleStreams(fitted), new int[] {0}, COUNT, warning -> {});
  }
}
