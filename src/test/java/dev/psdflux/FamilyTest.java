package dev.psdflux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.psdflux.api.Box;
import dev.psdflux.api.ConditionalSampler;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Estimate;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.testing.GoodnessOfFit;
import dev.psdflux.testing.Quadrature;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;
import org.apache.commons.math3.special.Gamma;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;
import reactor.test.StepVerifier;

/** Families through the public API. */
@Timeout(120)
class FamilyTest {
  private static final SampleOptions OPTIONS = SampleOptions.ofSeed(7);
  private static final Target GAMMAS =
      Target.ofLogDensity(
              x -> (x[1] - 1) * Math.log(x[0]) - x[2] * x[0],
              Box.cube(1, 0, Double.POSITIVE_INFINITY))
          .withInput("shape", 0.5, 20)
          .withInput("rate", 0.1, 10);
  private static FittedModel gammas;

  @BeforeAll
  static void fit() {
    // Rough on purpose, so that a correction has something to do.
    gammas = PsdFlux.fit(GAMMAS, FitOptions.defaults().withTolerance(0.3)).block();
  }

  @Test
  void aViewHasItsOwnReportAndDensity() {
    FittedModel view = gammas.given(Map.of("rate", 2.0, "shape", 6.0));
    assertThat(view.report().given())
        .containsExactly(Map.entry("shape", 6.0), Map.entry("rate", 2.0));
    assertThat(view.report().logIntegral())
        .isCloseTo(
            Gamma.logGamma(6) - 6 * Math.log(2), within(2 * view.report().logIntegralError()));
    assertThat(Quadrature.integral(x -> Math.exp(view.logDensity(x)), Box.cube(1, 0, 30), 400))
        .isCloseTo(1, within(0.003));
    assertThat(view.mean(0).value()).isCloseTo(3, withinPercentage(10));
    assertThat(view.given(6, 1).mean(0).value()).isCloseTo(6, withinPercentage(10));
  }

  /**
   * A chi-square test with the false-alarm rate of {@link GoodnessOfFit}. The plain stream fails
   * it.
   */
  @Test
  void rejectionIsExactWithANewValueForEachSample() {
    assertThat(uniformity(OPTIONS.withCorrection(Correction.REJECT)))
        .isGreaterThan(GoodnessOfFit.FALSE_ALARM);
    assertThat(uniformity(OPTIONS)).isLessThan(GoodnessOfFit.FALSE_ALARM);
  }

  /** Five standard errors are a false alarm in 1.7 million runs. */
  @Test
  void weightsGiveTheTrueMean() {
    Estimate mean =
        gammas
            .given(0.9, 3)
            .expect(x -> x[0], 4e-4, OPTIONS.withCorrection(Correction.WEIGHT))
            .block();
    assertThat(mean.value()).isCloseTo(0.3, within(2e-3));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{inputs: {a: [1, 2]}, variables: {x: [0, 1]}, logDensity: a*log(x), fit: {tolerance: 0.1}}",
        "{inputs: {a: [1, 2]}, variables: {x: [0, 2], y: [0, 2]}, where: x*y < a, logDensity: -x, fit: {tolerance: 0.1}}",
        "{inputs: {a: [1, 2]}, fit: {tolerance: 0.1}, stan: 'data { real a; } parameters { real<lower=a> s; vector[3] v; } model { s ~ lognormal(1, 0.2); v ~ normal(a, s); } generated quantities { real y = normal_rng(a, s); }'}"
      })
  void aSampleDependsOnItsOwnInputsAlone(String problem) {
    FittedModel family = FittedModel.fromBytes(PsdFlux.fitText(problem).block().toBytes());
    double[] values = {1, 1.3, 2};
    double[] table =
        new Random(1).ints(700, 0, values.length).mapToDouble(i -> values[i]).toArray();
    for (Correction correction : Correction.values()) {
      SampleOptions options =
          OPTIONS
              .withStart(4000)
              .withLimit(table.length)
              .withLogDensity(true)
              .withCorrection(correction);
      Map<Double, List<double[]>> streams =
          Arrays.stream(values)
              .boxed()
              .collect(Collectors.toMap(a -> a, a -> family.given(a).stream(options).toList()));
      double[][] expected =
          IntStream.range(0, table.length)
              .mapToObj(i -> streams.get(table[i]).get(i))
              .toArray(double[][]::new);
      Flux<double[]> inputs = Flux.range(0, table.length).map(i -> new double[] {table[i]});
      assertThat(family.samplesAt(inputs, options).collectList().block().toArray(double[][]::new))
          .isDeepEqualTo(expected);
      double[] bulk = new double[table.length * expected[0].length];
      family.sampler(options).fill(table, bulk);
      assertThat(bulk)
          .containsExactly(Arrays.stream(expected).flatMapToDouble(Arrays::stream).toArray());
      assertThat(family.sampler(options).at(4321, table[321])).containsExactly(expected[321]);
    }
  }

  @Test
  void demandPassesStraightToTheInputs() {
    AtomicLong requested = new AtomicLong();
    Flux<double[]> inputs =
        Flux.just(new double[] {2, 1}).repeat().doOnRequest(requested::addAndGet);
    StepVerifier.create(gammas.samplesAt(inputs, OPTIONS), 0)
        .thenRequest(3)
        .expectNextCount(3)
        .thenCancel()
        .verify();
    assertThat(requested).hasValue(3);
  }

  @Test
  void theNextSampleFollowsTheLatestValue() {
    Sinks.Many<double[]> slider = Sinks.many().unicast().onBackpressureBuffer();
    ConditionalSampler same = gammas.sampler(OPTIONS);
    StepVerifier.create(gammas.samplesFollowing(slider.asFlux(), OPTIONS), 1)
        .then(() -> slider.tryEmitNext(new double[] {2, 1}))
        .assertNext(sample -> assertThat(sample).containsExactly(same.next(2, 1)[0], 2, 1))
        .then(() -> slider.tryEmitNext(new double[] {3, 1}))
        .then(() -> slider.tryEmitNext(new double[] {4, 5}))
        .thenRequest(1)
        .assertNext(sample -> assertThat(sample).containsExactly(same.next(4, 5)[0], 4, 5))
        .then(() -> slider.tryEmitNext(new double[] {4, 50}))
        .verifyErrorMessage("rate = 50.0 is out of range; give rate in [0.1, 10.0]");
  }

  @Test
  void followingOutlivesItsInputsAndCancelsThem() {
    AtomicBoolean cancelled = new AtomicBoolean();
    Flux<double[]> one = Flux.just(new double[] {2, 1});
    assertThat(gammas.samplesFollowing(one, OPTIONS.withLimit(50)).count().block()).isEqualTo(50);
    assertThat(gammas.samplesFollowing(Flux.empty(), OPTIONS).count().block()).isZero();
    gammas
        .samplesFollowing(
            one.concatWith(Flux.never()).doOnCancel(() -> cancelled.set(true)),
            OPTIONS.withLimit(5))
        .blockLast();
    assertThat(cancelled).isTrue();
  }

  @Test
  void wrongUsesNameTheInputAndItsRange() {
    Map<Runnable, String> wrong =
        Map.of(
            () -> gammas.samples(1), "shape in [0.5, 20.0] and rate in [0.1, 10.0]",
            () -> gammas.given(2), "needs a value for rate in [0.1, 10.0]",
            () -> gammas.given(Double.NaN, 1), "shape = NaN is out of range",
            () -> gammas.given(Map.of("shape", 1.0, "scale", 1.0)), "\"scale\" is not an input",
            () -> gammas.sampler(OPTIONS).fill(new double[] {1, 1, 21, 1}, new double[2]),
                "index 1 of the rows, shape = 21.0",
            () -> gammas.given(1, 1).toBytes(), "only a view",
            () -> gammas.given(1, 1).samples(OPTIONS.withRho(0.1)), "this is a family",
            () ->
                    FittedModel.fromBytes(gammas.toBytes())
                        .sampler(OPTIONS.withCorrection(Correction.REJECT)),
                "true density");
    wrong.forEach(
        (use, message) ->
            assertThatThrownBy(use::run)
                .hasMessageContaining(message)
                .isInstanceOfSatisfying(
                    PsdFluxException.class,
                    failure -> assertThat(failure.code()).isEqualTo(ErrorCode.BAD_REQUEST)));
  }

  @Test
  void aDamagedFileWithARightChecksumIsRefusedOrStillAModel() {
    byte[] file = gammas.toBytes();
    Random random = new Random(1);
    int refused = 0;
    for (int trial = 0; trial < 1500; trial++) {
      byte[] damaged = file.clone();
      damaged[random.nextInt(16, file.length - 4)] = (byte) random.nextInt();
      CRC32C sum = new CRC32C();
      sum.update(damaged, 0, file.length - 4);
      ByteBuffer.wrap(damaged)
          .order(ByteOrder.LITTLE_ENDIAN)
          .putInt(file.length - 4, (int) sum.getValue());
      try {
        assertThat(FittedModel.fromBytes(damaged).report().inputs()).hasSize(2);
      } catch (PsdFluxException refusal) {
        assertThat(refusal.code()).isEqualTo(ErrorCode.BAD_MODEL);
        refused++;
      }
    }
    assertThat(refused).isGreaterThan(100);
  }

  private static double uniformity(SampleOptions options) {
    Random random = new Random(3);
    ConditionalSampler sampler = gammas.sampler(options);
    long[] counts = new long[40];
    for (int i = 0; i < 300_000; i++) {
      double shape = random.nextDouble(0.5, 3);
      double rate = random.nextDouble(0.1, 10);
      counts[
          (int)
              Math.min(
                  39, 40 * Gamma.regularizedGammaP(shape, rate * sampler.next(shape, rate)[0]))]++;
    }
    return GoodnessOfFit.againstWeights(counts, DoubleStream.generate(() -> 1).limit(40).toArray());
  }
}
