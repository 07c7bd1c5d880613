package dev.psdflux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.Runs;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.fit.search.ModeSearch;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleUnaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class TargetGradientTest {
  private static final Target PLANE =
      Target.ofLogDensity(x -> -x[0] * x[0] / 2 - 1e6 * x[1], Box.unbounded(2).with(1, 0, 5))
          .named("position", "time");

  @ParameterizedTest
  @ValueSource(doubles = {0, -1, 1.02, Double.POSITIVE_INFINITY})
  void aWrongDerivativeFailsByItsVariable(double factor) {
    assertBadDensity(x -> new double[] {-x[0], -1e6 * factor}, "wrong for time");
    assertBadDensity(x -> new double[] {-x[0] * factor, -1e6}, "wrong for position");
  }

  @Test
  void aGradientThatThrowsOrHasTheWrongLengthIsABadDensity() {
    assertBadDensity(x -> new double[] {x[2]}, "the gradient threw");
    assertBadDensity(x -> new double[1], "1 derivatives for 2 variables");
  }

  static Stream<Target> awkward() {
    return Stream.of(
        line(x -> -Math.abs(x), x -> -Math.signum(x)),
        line(x -> -x * x - Math.floor(50 * x) / 50, x -> -2 * x),
        line(x -> (float) (100 - x * x), x -> -2 * x),
        line(x -> 1e9 - x * x, x -> -2 * x),
        line(x -> -(x - 1.7e9) * (x - 1.7e9), x -> -2 * (x - 1.7e9)),
        line(x -> -x * x, x -> Double.NaN));
  }

  @ParameterizedTest
  @MethodSource("awkward")
  void kinksJumpsAndRoundingDoNotFailARightGradient(Target target) {
    for (int seed = 1; seed <= 3; seed++) {
      assertThat(search(target, Runs.OPTIONS.withSeed(seed)).clusters()).isNotEmpty();
    }
  }

  @Test
  void aGradientIsCalledInTurnAndOnlyWhereAllowed() {
    AtomicInteger calls = new AtomicInteger();
    AtomicBoolean busy = new AtomicBoolean();
    Target target =
        Target.ofLogDensity(x -> -Arrays.stream(x).map(v -> v * v).sum(), Box.unbounded(6))
            .withGradient(
                x -> {
                  assertThat(busy.getAndSet(true)).isFalse();
                  assertThat(x[0]).isLessThan(2);
                  calls.incrementAndGet();
                  busy.set(false);
                  return Arrays.stream(x).map(v -> -2 * v).toArray();
                })
            .where(x -> x[0] < 2)
            .oneCallAtATime();
    assertThat(search(target, Runs.OPTIONS.withThreads(4)).clusters()).hasSize(1);
    assertThat(calls).hasValueGreaterThan(100);
  }

  @Test
  void onlyALogDensityOfOnePointTakesAGradient() {
    Box box = Box.unbounded(1);
    for (Target target :
        new Target[] {Target.ofDensity(x -> 1, box), Target.ofBatchLogDensity(x -> x[0], box)}) {
      assertThatExceptionOfType(PsdFluxException.class)
          .isThrownBy(() -> target.withGradient(x -> x))
          .matches(failure -> failure.code() == ErrorCode.BAD_PROBLEM);
    }
  }

  private static Target line(DoubleUnaryOperator logDensity, DoubleUnaryOperator slope) {
    return Target.ofLogDensity(x -> logDensity.applyAsDouble(x[0]), Box.unbounded(1))
        .withGradient(x -> new double[] {slope.applyAsDouble(x[0])});
  }

  private static ModeSearch search(Target target, FitOptions options) {
    FitRun run = new FitRun(target.density(), options);
    ModeSearch search = new ModeSearch(run, new UnconstrainedTarget(run));
    search.explore();
    return search;
  }

  private static void assertBadDensity(UnaryOperator<double[]> gradient, String message) {
    assertThatExceptionOfType(PsdFluxException.class)
        .isThrownBy(() -> PsdFlux.fit(PLANE.withGradient(gradient), Runs.OPTIONS).block())
        .withMessageContaining(message)
        .matches(failure -> failure.code() == ErrorCode.BAD_DENSITY);
  }
}
