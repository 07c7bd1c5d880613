package dev.psdflux;

import static dev.psdflux.stan.StanPrograms.COIN;
import static dev.psdflux.stan.StanPrograms.COIN_DATA;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.CubeMap;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.testing.GoodnessOfFit;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.BetaDistribution;
import org.apache.commons.math3.special.Beta;
import org.apache.commons.math3.util.CombinatoricsUtils;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Stan programs with known answers, through the Java API. */
@Timeout(180)
class StanFitTest {
  @TempDir static Path folder;
  private static FittedModel coin;

  @BeforeAll
  static void fit() throws IOException {
    coin =
        PsdFlux.fitStan(
                Files.writeString(folder.resolve("coin.stan"), COIN),
                Files.writeString(folder.resolve("coin.json"), COIN_DATA))
            .block();
  }

  @Test
  void theCubesLastAxisSeedsOnlyTheGeneratedQuantities() {
    CubeMap map = coin.cubeMap();
    double[] point = new double[map.dimension()];
    Arrays.fill(point, 0.4);
    double[] first = map.apply(point).orElseThrow();
    Set<Double> draws = new HashSet<>();
    for (int step = 0; step <= 50; step++) {
      point[point.length - 1] = step / 50.0;
      double[] sample = map.apply(point).orElseThrow();
      assertThat(sample).hasSize(5).startsWith(first[0], first[1], first[2]);
      draws.add(sample[3]);
    }
    assertThat(draws).hasSizeGreaterThan(1);
  }

  @Test
  void theIntegralIsTheEvidence() {
    assertThat(coin.report().variables()).containsExactly("p", "b.1", "b.2", "again", "unset");
    assertEvidence(coin, Math.log(120) + Beta.logBeta(5, 9) - Beta.logBeta(2, 2));
    assertThat(coin.logDensity(0.3))
        .isCloseTo(new BetaDistribution(5, 9).logDensity(0.3), within(0.05));
    assertThat(coin.mean(2).value()).isCloseTo(9 / 14.0, within(0.003));
  }

  @Test
  void everyWayToGiveAProgramGivesOneModel() throws IOException {
    String yaml = "stan: |\n" + COIN.indent(2) + "data: {n: 10, k: 3, unused: text}\n";
    Path naming = Files.writeString(folder.resolve("p.yaml"), "stan: coin.stan\ndata: coin.json");
    assertThat(PsdFlux.fitText(yaml).block().toBytes()).isEqualTo(coin.toBytes());
    assertThat(PsdFlux.fitFile(naming).block().toBytes()).isEqualTo(coin.toBytes());
    assertThatThrownBy(() -> PsdFlux.fitText("stan: coin.stan").block())
        .hasMessageContaining("must be inline");
    assertThatThrownBy(() -> PsdFlux.fitText("stan: |\n" + COIN.indent(2) + "data:").block())
        .hasMessageContaining("the program needs 'n'");
  }

  /** Its false-alarm rate is {@link GoodnessOfFit#FALSE_ALARM}. */
  @Test
  void aSavedModelCorrectsToThePosteriorPredictive() {
    long[] counts = new long[5];
    FittedModel.fromBytes(coin.toBytes()).stream(
            SampleOptions.ofSeed(1).withLimit(100_000).withCorrection(Correction.REJECT))
        .forEach(row -> counts[(int) row[3]]++);
    assertThat(GoodnessOfFit.againstWeights(counts, betaBinomial(5, 9)))
        .isGreaterThan(GoodnessOfFit.FALSE_ALARM);
    assertThat(GoodnessOfFit.againstWeights(counts, betaBinomial(5.2, 9)))
        .isLessThan(GoodnessOfFit.FALSE_ALARM);
  }

  @Test
  void aSampleDependsOnNeitherStartNorThreads() {
    for (Correction correction : Correction.values()) {
      SampleOptions options = SampleOptions.ofSeed(4).withCorrection(correction);
      double[][] all = rows(coin, options.withLimit(9000).withThreads(1));
      assertThat(rows(coin, options.withStart(4321).withLimit(4679).withThreads(3)))
          .isEqualTo(Arrays.copyOfRange(all, 4321, 9000));
    }
  }

  @Test
  void aSimplexHasItsEvidenceAndItsDensity() {
    FittedModel model =
        PsdFlux.fitText(
                "parameters { simplex[3] s; } model { s ~ dirichlet([1, 1, 1]');"
                    + " array[3] int n = {2, 3, 4}; n ~ multinomial(s); }")
            .block();
    // Under a flat prior the 55 ways to split 9 trials are equally likely.
    assertEvidence(model, -Math.log(55));
    double logNorm = -Beta.logBeta(3, 4) - Beta.logBeta(7, 5);
    SampleOptions options = SampleOptions.ofSeed(1).withLimit(20).withLogDensity(true);
    for (double[] row : rows(model, options.withCorrection(Correction.REJECT))) {
      double exact = logNorm + 2 * Math.log(row[0]) + 3 * Math.log(row[1]) + 4 * Math.log(row[2]);
      assertThat(row[3]).isCloseTo(exact, within(0.01));
    }
    for (double[] row : rows(model, options)) {
      assertThat(model.logDensity(row[0], row[1], row[2])).isCloseTo(row[3], within(1e-8));
    }
    assertThat(model.logDensity(0.5, 0.5, 0.5)).isEqualTo(Double.NEGATIVE_INFINITY);
  }

  @Test
  void aDependentBoundAndAMultiplierKeepTheEvidence() {
    FittedModel model =
        PsdFlux.fitText(
                """
                parameters { real<offset=3, multiplier=5> a; real<lower=a, upper=a + 4> b; }
                model { a ~ normal(0, 3); 1 ~ normal(a, 4); target += beta_lpdf((b - a) / 4 | 3, 3); }
                """)
            .block();
    assertEvidence(model, Math.log(4) - 1 / 50.0 - Math.log(5 * Math.sqrt(2 * Math.PI)));
    // Here a is at the mode of normal(0.36, 2.4), and b at that of its beta.
    assertThat(model.logDensity(0.36, 2.36))
        .isCloseTo(Math.log(30 / 16.0 / 4 / (2.4 * Math.sqrt(2 * Math.PI))), within(0.05));
  }

  @Test
  void aTransformedParameterKeepsItsBoundsAndAGeneratedQuantityWarns() {
    FittedModel model =
        PsdFlux.fitText(
                """
                parameters { real x; }
                transformed parameters { real<upper=4> square = x * x; }
                model { x ~ std_normal(); }
                generated quantities { real<lower=0> positive = x; }
                """)
            .block();
    List<String> warnings = new ArrayList<>();
    double[][] rows =
        rows(model, SampleOptions.ofSeed(1).withLimit(100_000).withWarnings(warnings::add));
    assertThat(Arrays.stream(rows))
        .hasSize(100_000)
        .allMatch(row -> row[1] <= 4 && (row[0] < 0 ? Double.isNaN(row[2]) : row[2] == row[0]));
    assertThat(warnings).singleElement().asString().contains("NaN");
    assertThat(model.logDensity(2.001)).isEqualTo(Double.NEGATIVE_INFINITY);
  }

  private static void assertEvidence(FittedModel model, double exact) {
    assertThat(model.report().converged()).isTrue();
    assertThat(model.report().logIntegral()).isCloseTo(exact, within(0.005));
  }

  private static double[][] rows(FittedModel model, SampleOptions options) {
    return model.samples(options).collectList().block().toArray(double[][]::new);
  }

  private static double[] betaBinomial(double a, double b) {
    return IntStream.rangeClosed(0, 4)
        .mapToDouble(
            k ->
                CombinatoricsUtils.binomialCoefficient(4, k)
                    * Math.exp(Beta.logBeta(a + k, b + 4 - k)))
        .toArray();
  }
}
