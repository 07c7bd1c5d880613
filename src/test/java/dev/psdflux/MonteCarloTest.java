package dev.psdflux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.Box;
import dev.psdflux.api.Estimate;
import dev.psdflux.api.EstimateOptions;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.testing.Models;
import dev.psdflux.testing.Problems;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A comparison at five standard errors fails less than once in 40,000 times, with 32 scrambles. */
@Timeout(120)
class MonteCarloTest {
  private static final FittedModel NORMAL =
      FittedModel.of(
          new double[][] {{1}}, new double[1][2], new double[] {0.25, 0.25}, Box.unbounded(2));
  private static final FittedModel GAMMA =
      PsdFlux.fitText("{variables: {x: [0, inf]}, logDensity: log(x) - x}").block();
  private static final EstimateOptions QUASI = EstimateOptions.ofPrecision(1e-12).withQuasi(true);

  private final List<String> warnings = new CopyOnWriteArrayList<>();
  private final SampleOptions options = SampleOptions.ofSeed(1).withWarnings(warnings::add);

  @Test
  void aRareEventIsDrawnUntilItsRelativePrecision() {
    Estimate rare =
        NORMAL.expect(x -> x[0] > 4 ? 1 : 0, EstimateOptions.ofRelative(0.9), options).block();
    assertThat(rare.value() * rare.samples()).isGreaterThan(24);
    assertCovers(rare, 3.1671e-5);
  }

  @Test
  void aZeroIsNeverTakenForPreciseAndSaysSoOnTheWay() {
    EstimateOptions wanted = EstimateOptions.ofRelative(0.5);
    SampleOptions limited = options.withLimit(1_100_000);
    assertThat(NORMAL.expect(x -> x[0] > 9 ? 1 : 0, wanted, limited).block().samples())
        .isEqualTo(1_100_000);
    assertThat(NORMAL.expect(x -> x[0], wanted, limited).block().samples()).isEqualTo(1_100_000);
    assertThat(warnings).hasSize(4);
    assertThat(warnings.get(0)).contains("not yet happened", "may never be reached");
    assertThat(warnings.get(3)).contains("was not reached", "cannot be told from 0");
    EstimateOptions either = EstimateOptions.ofPrecision(0.01).withRelative(0.5);
    assertThat(NORMAL.expect(x -> x[0], either, limited).block().samples()).isLessThan(20_000);
  }

  @ParameterizedTest
  @EnumSource(Correction.class)
  void everyStreamGivesAQuantile(Correction correction) {
    EstimateOptions wanted = EstimateOptions.ofRelative(3e-3).withQuantile(0.9);
    Estimate upper = GAMMA.expect(x -> x[0], wanted, options.withCorrection(correction)).block();
    assertThat(upper.standardError()).isBetween(0.008, 0.012);
    assertCovers(upper, 3.889720);
  }

  @Test
  void aQuantileBeyondTheSamplesHasNoErrorBar() {
    EstimateOptions wanted = EstimateOptions.ofPrecision(10).withQuantile(1e-6);
    Estimate far = NORMAL.expect(x -> x[0], wanted, options.withLimit(30_001)).block();
    assertThat(far.reliable()).isFalse();
    assertThat(far.samples()).isEqualTo(30_001);
    assertThat(warnings).singleElement().asString().contains("lie beyond it");
  }

  /** Over 100 seeds the mean square passes 2 once in a million times; half the error would. */
  @Test
  void theErrorOfScramblesCoversTheTrueOneAndIsFarBelowThePlainOne() {
    double squares = 0;
    for (int seed = 0; seed < 100; seed++) {
      SampleOptions seeded = SampleOptions.ofSeed(seed).withLimit(2048).withWarnings(warnings::add);
      Estimate mean = NORMAL.expect(x -> Math.cos(x[0]) + Math.sin(x[1]), QUASI, seeded).block();
      squares += Math.pow((mean.value() - Math.exp(-0.5)) / mean.standardError(), 2);
      assertThat(mean.standardError()).isLessThan(0.8 / Math.sqrt(2048) / 3);
    }
    assertThat(squares / 100).isBetween(0.35, 2.0);
  }

  @Test
  void weightsRemoveTheModelsErrorOfWhichAnUncorrectedRunWarns() {
    GAMMA.expect(x -> x[0], QUASI, options.withLimit(1 << 15)).block();
    assertThat(warnings.get(0)).contains("model's error", "correct by weight to");
    SampleOptions weighted = options.withLimit(100_000).withCorrection(Correction.WEIGHT);
    Estimate mean = GAMMA.expect(x -> x[0], QUASI, weighted).block();
    assertThat(mean.samples()).isBetween(60_000L, 65_536L);
    assertThat(mean.standardError()).isLessThan(5e-4);
    assertCovers(mean, 2);
  }

  @Test
  void aFamilyHasAMapAtGivenValues() {
    FittedModel family =
        PsdFlux.fitText(
                "{inputs: {k: [2, 3]}, variables: {x: [0, inf]}, logDensity: (k - 1)*log(x) - x}")
            .block();
    assertThatThrownBy(family::cubeMap).hasMessageContaining("k");
    FittedModel member = family.given(2.3);
    SampleOptions limited = options.withLimit(1 << 15);
    assertCovers(
        member.expect(x -> x[0], QUASI, limited.withCorrection(Correction.WEIGHT)).block(), 2.3);
    // The mean of a density over the model's is 1 only if the points follow the model.
    Estimate one =
        member
            .expect(x -> x[0] > 1 && x[0] < 2 ? Math.exp(-member.logDensity(x)) : 0, QUASI, limited)
            .block();
    assertThat(one.standardError()).isLessThan(2e-3);
    assertCovers(one, 1);
  }

  @Test
  void refusedPointsAreLeftOutAndNamed() {
    FittedModel cut =
        new FittedModel(
            Models.fitted(
                Mixture.plain(Models.normal(1), Box.unbounded(1)).withKeptShare(0.5),
                Problems.parse("x0: [-inf, inf]", "logDensity: -x0^2/2, where: x0 > 0").density()));
    assertThat(cut.cubeMap().apply(0.4)).isEmpty();
    assertCovers(
        cut.expect(x -> x[0], QUASI, options.withLimit(1 << 14)).block(), Math.sqrt(2 / Math.PI));
    assertThat(warnings.get(0)).startsWith("50 % of the quasi-random points are refused");
  }

  @Test
  void whatCannotBeDoneIsRefusedWithItsCause() {
    assertThatThrownBy(
            () -> GAMMA.expect(x -> 1, QUASI, options.withCorrection(Correction.REJECT)).block())
        .hasMessageContaining("correct by weight");
    assertThatThrownBy(
            () -> NORMAL.expect(x -> 1, QUASI, options.withCorrection(Correction.WEIGHT)).block())
        .hasMessageContaining("true density");
    assertThatThrownBy(() -> NORMAL.expect(x -> 1, QUASI, options.withLimit(100)).block())
        .hasMessageContaining("at least 1024");
    assertThatThrownBy(() -> QUASI.withQuantile(95)).hasMessageContaining("between 0 and 1");
    assertThatThrownBy(() -> EstimateOptions.ofRelative(Double.NaN))
        .hasMessageContaining("relative");
  }

  private static void assertCovers(Estimate estimate, double truth) {
    assertThat(estimate.reliable()).isTrue();
    assertThat(estimate.value()).isCloseTo(truth, within(5 * estimate.standardError()));
  }
}
