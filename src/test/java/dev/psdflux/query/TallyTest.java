package dev.psdflux.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.psdflux.api.Estimate;
import dev.psdflux.api.EstimateOptions;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.mixture.Report;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The streams are uniform numbers u, with a value and a weight that are functions of u. */
class TallyTest {
  private static final int BATCH = 4096;

  private final List<String> warnings = new ArrayList<>();

  @ParameterizedTest
  @CsvSource({
    "WEIGHT, paretoK, 0.71, Pareto k is 0.71",
    "REJECT, paretoK, 0.71, Pareto k is 0.71",
    "WEIGHT, missingMass, 0.0021, miss a share of 0.0021",
    "REJECT, missingMass, 0.0021, miss a share of 0.0021",
    "REJECT, massAboveBound, 0.0021, above the rejection bound"
  })
  void aReportCanRuleOutAnErrorBar(Correction correction, String key, double value, String cause) {
    Estimate estimate = run(correction, Map.of(key, value), u -> u, u -> 1, 1e-9);
    assertThat(estimate.reliable()).isFalse();
    assertThat(estimate.standardError()).isInfinite();
    assertThat(estimate.samples()).isBetween(100_000L, 100_000L + BATCH);
    assertThat(warnings).singleElement().asString().contains("cannot be trusted", cause);
  }

  @ParameterizedTest
  @CsvSource({"WEIGHT, paretoK, 0.7", "WEIGHT, massAboveBound, 0.5", "NONE, missingMass, 0.5"})
  void aFigureThatDoesNotApplyIsIgnored(Correction correction, String key, double value) {
    assertThat(run(correction, Map.of(key, value), u -> u, u -> 1, 1e-3).standardError())
        .isBetween(0.9e-3, 1e-3);
    assertThat(warnings).isEmpty();
  }

  @Test
  void heavyWeightsShowEvenIfTheFunctionIsConstant() {
    Estimate estimate = run(Correction.WEIGHT, Map.of(), u -> 0, u -> Math.pow(u, -0.9), 1e-9);
    assertThat(estimate.reliable()).isFalse();
    assertThat(estimate.samples()).isBetween(1_000_000L, 2_000_000L);
    assertThat(warnings).singleElement().asString().contains("weights have a heavy tail");
  }

  @Test
  void aFunctionWithoutAMeanGetsNoErrorBar() {
    assertThat(run(Correction.WEIGHT, Map.of(), u -> 1 / u, u -> 1, 1e-3).reliable()).isFalse();
    assertThat(warnings).singleElement().asString().contains("values have a heavy tail");
  }

  @Test
  void neitherARareEventNorAMildTailIsAnAlarm() {
    Estimate rare = run(Correction.WEIGHT, Map.of(), u -> u < 4e-6 ? 1 : 0, u -> 0.5 + u, 7e-7);
    assertThat(rare.samples()).isGreaterThan(1_000_000);
    assertThat(rare.reliable()).isTrue();
    DoubleUnaryOperator fading = u -> u < 0.01 ? Math.min(1, 1e-11 / (u * u)) : 1;
    assertThat(run(Correction.WEIGHT, Map.of(), u -> u < 0.01 ? 1 : 0, fading, 1e-4).samples())
        .isLessThan(20_000);
    assertThat(run(Correction.WEIGHT, Map.of(), u -> u, u -> Math.pow(u, -0.4), 3e-4).reliable())
        .isTrue();
    assertThat(warnings).isEmpty();
  }

  @Test
  void aLittleMissingMassWidensTheErrorBar() {
    Map<String, Double> details = Map.of("missingMass", 6e-4);
    Estimate estimate = run(Correction.WEIGHT, details, u -> u < 0.1 ? 1 : 0, u -> 1, 1e-3);
    // That leaves 8e-4 to the sampling of a standard deviation of 0.3.
    assertThat((double) estimate.samples()).isCloseTo(140_625, withinPercentage(5));
    assertThat(warnings).isEmpty();
  }

  @Test
  void aPrecisionBelowTheMissingMassIsOutOfReach() {
    Map<String, Double> details = Map.of("massAboveBound", 1e-3);
    Estimate estimate = run(Correction.REJECT, details, u -> 0, u -> 1, 1e-9);
    assertThat(estimate.standardError()).isBetween(1e-3, 1.06e-3);
    assertThat(warnings).singleElement().asString().contains("out of reach", "0.0010");
  }

  private Estimate run(
      Correction correction,
      Map<String, Double> details,
      DoubleUnaryOperator value,
      DoubleUnaryOperator weight,
      double precision) {
    Tally tally =
        new Tally(
            new Report(true, List.of("u"), 0, 0, 0, 0, 1, List.of(), details),
            SampleOptions.ofSeed(1).withCorrection(correction).withWarnings(warnings::add),
            EstimateOptions.ofPrecision(precision));
    SplittableRandom random = new SplittableRandom(1);
    Estimate estimate;
    do {
      double[] points = random.doubles(BATCH).toArray();
      tally.add(
          0,
          Arrays.stream(points).map(value).toArray(),
          Arrays.stream(points).map(weight).toArray());
      estimate = tally.read();
      assertThat(estimate.samples()).isLessThan(30_000_000);
    } while (!tally.isSettled());
    tally.explain();
    return estimate;
  }
}
