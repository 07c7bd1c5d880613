package dev.psdflux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.Box;
import dev.psdflux.api.Estimate;
import dev.psdflux.api.EstimateOptions;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.testing.GoodnessOfFit;
import java.util.Arrays;
import java.util.Random;
import java.util.StringJoiner;
import java.util.stream.DoubleStream;
import org.apache.commons.numbers.gamma.Erfc;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A funnel of 42 variables whose scale has a known marginal, through the Java API. */
@Timeout(180)
class HierarchyTest {
  private static final int GROUPS = 40;
  private static final double[] Y = new Random(1).doubles(GROUPS, -2, 2).toArray();
  private static final double ROOT = Math.log(2 * Math.PI) / 2;
  private static final Target TARGET =
      Target.ofLogDensity(
          HierarchyTest::logDensity,
          Box.unbounded(GROUPS + 2).with(0, 0, Double.POSITIVE_INFINITY));
  private static final double BIN = 0.05;
  private static final int BINS = 60;
  private static FittedModel formula;

  @BeforeAll
  static void fit() {
    StringBuilder text = new StringBuilder("variables:\n  s: [0, inf]\n  mu: [-inf, inf]\n");
    StringJoiner terms = new StringJoiner(" + ", "logDensity: -s + normal_lpdf(mu, 0, 5) + ", "");
    for (int j = 0; j < GROUPS; j++) {
      text.append("  a" + j + ": [-inf, inf]\n");
      terms.add("normal_lpdf(a" + j + ", mu, s) + normal_lpdf(" + Y[j] + ", a" + j + ", 1)");
    }
    formula = FittedModel.fromBytes(PsdFlux.fitText(text + terms.toString()).block().toBytes());
  }

  /** Its false-alarm rate is twice {@link GoodnessOfFit#FALSE_ALARM}. */
  @Test
  void aSavedModelCorrectsToThePosteriorDownTheFunnel() {
    long[] scales = new long[BINS];
    long[] residuals = new long[10];
    formula.stream(SampleOptions.ofSeed(1).withLimit(200_000).withCorrection(Correction.REJECT))
        .forEach(
            row -> {
              scales[(int) Math.min(BINS - 1, row[0] / BIN)]++;
              double shrink = row[0] * row[0] / (1 + row[0] * row[0]);
              double z = (row[9] - row[1] - shrink * (Y[7] - row[1])) / Math.sqrt(shrink);
              residuals[(int) (5 * Erfc.value(z / Math.sqrt(2)))]++;
            });
    assertThat(GoodnessOfFit.againstWeights(scales, masses(1)))
        .isGreaterThan(GoodnessOfFit.FALSE_ALARM);
    assertThat(GoodnessOfFit.againstWeights(scales, masses(1.02)))
        .isLessThan(GoodnessOfFit.FALSE_ALARM);
    assertThat(
            GoodnessOfFit.againstWeights(
                residuals, DoubleStream.generate(() -> 1).limit(10).toArray()))
        .isGreaterThan(GoodnessOfFit.FALSE_ALARM);
  }

  /** Each comparison fails at five standard errors, less than once in 40,000 times. */
  @Test
  void quasiRandomPointsAgreeWithTheStream() {
    EstimateOptions wanted = EstimateOptions.ofPrecision(3e-3);
    for (Correction correction : new Correction[] {Correction.NONE, Correction.WEIGHT}) {
      SampleOptions options =
          SampleOptions.ofSeed(1).withCorrection(correction).withWarnings(text -> {});
      Estimate plain = formula.expect(x -> x[0] + x[9] * x[9], wanted, options).block();
      Estimate quasi =
          formula.expect(x -> x[0] + x[9] * x[9], wanted.withQuasi(true), options).block();
      assertThat(quasi.standardError()).isLessThan(3e-3);
      assertThat(quasi.value())
          .isCloseTo(
              plain.value(), within(5 * Math.hypot(plain.standardError(), quasi.standardError())));
    }
  }

  @Test
  void theLogDensityIsNormalisedAndTheReportBoundsItsError() {
    double squares = 0;
    for (double[] row : rows(SampleOptions.ofSeed(2).withLimit(2000).withLogDensity(true))) {
      double[] point = Arrays.copyOf(row, GROUPS + 2);
      assertThat(formula.logDensity(point)).isCloseTo(row[GROUPS + 2], within(1e-6));
      squares +=
          Math.pow(1 - Math.exp((logDensity(point) - evidence() - row[GROUPS + 2]) / 2), 2) / 2000;
    }
    assertThat(formula.report().converged()).isTrue();
    assertThat(Math.sqrt(squares)).isLessThan(1.2 * formula.report().hellinger());
  }

  @Test
  void theWeightsHaveAMeanOfOne() {
    SampleOptions weighted =
        SampleOptions.ofSeed(3).withLimit(50_000).withCorrection(Correction.WEIGHT);
    assertThat(
            formula.stream(weighted)
                .mapToDouble(row -> Math.exp(row[GROUPS + 2]))
                .average()
                .orElseThrow())
        .isCloseTo(1, within(0.01));
  }

  @Test
  void aSampleDependsOnNeitherStartNorThreads() {
    for (Correction correction : Correction.values()) {
      SampleOptions options = SampleOptions.ofSeed(4).withCorrection(correction);
      double[][] all = rows(options.withLimit(3000).withThreads(1));
      assertThat(rows(options.withStart(1234).withLimit(1766).withThreads(3)))
          .isEqualTo(Arrays.copyOfRange(all, 1234, 3000));
    }
  }

  @Test
  void aLambdaWithAGradientHasTheEvidence() {
    FitReport report = PsdFlux.fit(TARGET.withGradient(HierarchyTest::gradient)).block().report();
    assertThat(report.converged()).isTrue();
    assertThat(report.logIntegral())
        .isCloseTo(evidence(), within(0.001 + 5 * report.logIntegralError()));
    assertThat(report.logIntegralError()).isLessThan(0.003);
  }

  @Test
  void whatCannotWorkIsRefusedWithItsCause() {
    assertThatThrownBy(() -> PsdFlux.fit(TARGET).block())
        .hasMessageContaining("without a gradient");
    assertThatThrownBy(
            () ->
                PsdFlux.fit(
                        TARGET.withGradient(
                            x -> Arrays.stream(gradient(x)).map(slope -> 1.1 * slope).toArray()))
                    .block())
        .hasMessageContaining("wrong for");
    assertThatThrownBy(() -> Box.unbounded(Box.MAX_VARIABLES + 1))
        .hasMessageContaining("past the limit of 4096");
    assertThatThrownBy(formula::closedForm).isInstanceOf(PsdFluxException.class);
  }

  private static double[][] rows(SampleOptions options) {
    return formula.samples(options).collectList().block().toArray(double[][]::new);
  }

  private static double logDensity(double[] x) {
    double log =
        -x[0] - x[1] * x[1] / 50 - Math.log(5) - GROUPS * Math.log(x[0]) - (2 * GROUPS + 1) * ROOT;
    for (int j = 0; j < GROUPS; j++) {
      log -= (Math.pow((x[j + 2] - x[1]) / x[0], 2) + Math.pow(Y[j] - x[j + 2], 2)) / 2;
    }
    return log;
  }

  private static double[] gradient(double[] x) {
    double[] slopes = new double[x.length];
    slopes[0] = -1 - GROUPS / x[0];
    slopes[1] = -x[1] / 25;
    for (int j = 0; j < GROUPS; j++) {
      double z = (x[j + 2] - x[1]) / x[0];
      slopes[0] += z * z / x[0];
      slopes[1] += z / x[0];
      slopes[j + 2] = Y[j] - x[j + 2] - z / x[0];
    }
    return slopes;
  }

  private static double evidence() {
    return Math.log(Arrays.stream(masses(1)).sum());
  }

  /** Returns the integral over each bin of the scale, whose marginal is stretched by a factor. */
  private static double[] masses(double stretch) {
    double mean = Arrays.stream(Y).average().orElseThrow();
    double squares = Arrays.stream(Y).map(y -> (y - mean) * (y - mean)).sum();
    double[] masses = new double[BINS];
    for (int step = 0; step < 200 * BINS; step++) {
      double s = (step + 0.5) * BIN / 100 / stretch;
      double within = 1 + s * s;
      double common = within + 25 * GROUPS;
      double twice =
          (GROUPS - 1) * Math.log(within)
              + Math.log(common)
              + squares / within
              + GROUPS * mean * mean / common;
      masses[Math.min(BINS - 1, step / 100)] +=
          Math.exp(-s - GROUPS * ROOT - twice / 2) * BIN / 100;
    }
    return masses;
  }
}
