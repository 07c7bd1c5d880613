package dev.psdflux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.Estimate;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.testing.GoodnessOfFit;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.BinomialDistribution;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.test.StepVerifier;

class EstimatesTest {
  // A model that is visibly wrong, so that only the correction can make the intervals cover.
  private static final FittedModel ROUGH =
      PsdFlux.fitText(
              "{variables: {x: [0, 3]}, density: exp(-x), fit: {method: rank-one, centers: 2, evaluations: 1000, tau: 0.15, lambda: 1e-3}}")
          .block();
  private static final double TRUE_MEAN = 1 - 3 / Math.expm1(3);
  private static final int RUNS = 2000;

  private final List<String> warnings = new CopyOnWriteArrayList<>();
  private final SampleOptions options = SampleOptions.ofSeed(1).withWarnings(warnings::add);

  /** Each case has a false-alarm rate of 1e-6, and rejects standard errors that are 25 % off. */
  @ParameterizedTest
  @CsvSource({"NONE", "WEIGHT", "REJECT"})
  void intervalsCoverTheTruthAtTheirStatedRate(Correction correction) {
    double truth = correction == Correction.NONE ? ROUGH.mean(0).value() : TRUE_MEAN;
    double[] misses =
        IntStream.range(0, RUNS)
            .mapToObj(
                seed ->
                    ROUGH
                        .expect(
                            x -> x[0],
                            0.007,
                            SampleOptions.ofSeed(seed)
                                .withCorrection(correction)
                                .withWarnings(warning -> {}))
                        .block())
            .mapToDouble(estimate -> Math.abs(estimate.value() - truth) / estimate.standardError())
            .toArray();
    assertThat(Math.abs(ROUGH.mean(0).value() - TRUE_MEAN)).isGreaterThan(0.01);
    assertThat(isPlausible(misses, 1.96, 0.95)).isTrue();
    assertThat(isPlausible(misses, 1, 0.6827)).isTrue();
    assertThat(isPlausible(misses, 1.25, 0.6827)).isFalse();
    assertThat(isPlausible(misses, 0.75, 0.6827)).isFalse();
  }

  @Test
  void itPullsOnlyUntilThePrecisionIsMet() {
    AtomicLong calls = new AtomicLong();
    Estimate estimate =
        ROUGH.expect(x -> x[0] + 0 * calls.incrementAndGet(), 1e-3, options).block();
    assertThat(estimate.standardError()).isBetween(0.99e-3, 1e-3);
    assertThat(calls.get()).isEqualTo(estimate.samples());
  }

  @Test
  void onlyAnUncorrectedStreamWarnsOfTheModelsError() {
    ROUGH.expect(x -> x[0], 1e-3, options.withCorrection(Correction.WEIGHT)).block();
    assertThat(warnings).isEmpty();
    ROUGH.expect(x -> x[0], 1e-3, options).block();
    assertThat(warnings).singleElement().asString().contains("model's error");
  }

  /** Five standard errors are a false alarm in 1.7 million runs. */
  @Test
  void farPointsThatWeighNothingDoNotSpoilAWeightedEstimate() {
    FittedModel gamma =
        PsdFlux.fitText("{variables: {x: [0, inf]}, logDensity: log(x) - 4*x}").block();
    Estimate estimate =
        gamma
            .expect(
                x -> Math.exp(x[0]),
                1e-3,
                options.withCorrection(Correction.WEIGHT).withLimit(10_000_000))
            .block();
    assertThat(warnings).isEmpty();
    assertThat(estimate.value()).isCloseTo(16.0 / 9, within(5e-3));
  }

  @Test
  void runningEstimatesFollowDemand() {
    StepVerifier.create(ROUGH.estimates(x -> x[0], options).map(Estimate::samples), 2)
        .expectNext(4096L, 8192L)
        .expectNoEvent(Duration.ofMillis(30))
        .thenCancel()
        .verify();
  }

  @Test
  void anEventThatWasNeverSeenIsNotCertain() {
    Estimate estimate = ROUGH.expect(x -> 0, 1e-9, options.withLimit(100_000)).block();
    assertThat(estimate.standardError()).isCloseTo(1e-5, within(1e-9));
    assertThat(warnings).singleElement().asString().contains("not reached");
  }

  @Test
  void aValueThatIsNotFiniteFailsWithItsPoint() {
    StepVerifier.create(ROUGH.expect(x -> Math.log(x[0] - 1), 0.01, options))
        .verifyErrorSatisfies(
            failure -> assertThat(failure).hasMessageContaining("NaN at [x] = [0."));
  }

  private static boolean isPlausible(double[] misses, double width, double rate) {
    int covered = (int) Arrays.stream(misses).filter(miss -> miss < width).count();
    double below = new BinomialDistribution(RUNS, rate).cumulativeProbability(covered);
    return Math.min(below, 1 - below) > GoodnessOfFit.FALSE_ALARM / 4;
  }
}
