package dev.psdflux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.FitProgress;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.PsdFluxException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.test.StepVerifier;

class PsdFluxTest {
  private static final Target NORMAL = Target.ofLogDensity(x -> -x[0] * x[0] / 2, Box.unbounded(1));

  @Test
  void aLambdaGivesAStreamThatFollowsDemand() {
    StepVerifier.create(
            PsdFlux.fit(NORMAL.where(x -> x[0] > 1)).flatMapMany(model -> model.samples(1)), 0)
        .expectSubscription()
        .expectNoEvent(Duration.ofMillis(50))
        .thenRequest(2)
        .expectNextMatches(x -> x.length == 1 && x[0] > 1)
        .expectNextMatches(x -> !Schedulers.isInNonBlockingThread())
        .thenCancel()
        .verify(Duration.ofMinutes(1));
  }

  @ParameterizedTest
  @ValueSource(strings = {"ring", "funnel", "shares"})
  void theModelFileDoesNotDependOnThreads(String example) {
    Path file = Path.of("config", example + ".yaml");
    FittedModel one = PsdFlux.fitFile(file, options -> options.withThreads(1)).block();
    FittedModel two = PsdFlux.fitFile(file, options -> options.withThreads(2)).block();
    assertThat(one.toBytes()).isEqualTo(two.toBytes());
    assertThat(one.report().converged()).isTrue();
    assertThat(FittedModel.fromBytes(one.toBytes()).samples(5).blockFirst())
        .isEqualTo(two.samples(5).blockFirst());
  }

  @Test
  void progressRisesToOne() {
    List<FitProgress> steps = new CopyOnWriteArrayList<>();
    FitReport report =
        PsdFlux.fit(NORMAL, FitOptions.defaults().withProgress(steps::add)).block().report();
    assertThat(steps.stream().map(FitProgress::fraction).toList())
        .isSorted()
        .startsWith(0.0)
        .endsWith(1.0);
    assertThat(steps.get(steps.size() - 1).evaluations()).isEqualTo(report.evaluations());
  }

  @Test
  void cancellingInterruptsTheDensityAndEndsTheFit() throws InterruptedException {
    CountDownLatch started = new CountDownLatch(1);
    AtomicReference<Thread> fitting = new AtomicReference<>();
    AtomicLong calls = new AtomicLong();
    Target stalling =
        Target.ofLogDensity(
            x -> {
              fitting.set(Thread.currentThread());
              started.countDown();
              while (calls.get() == 0 && !Thread.currentThread().isInterrupted()) {
                Thread.onSpinWait();
              }
              return -calls.incrementAndGet();
            },
            Box.unbounded(1));
    Disposable fit = PsdFlux.fit(stalling, FitOptions.defaults().withThreads(1)).subscribe();
    started.await();
    fit.dispose();
    while (fitting.get().getState() == Thread.State.RUNNABLE) {
      Thread.sleep(5);
    }
    assertThat(calls.get()).isBetween(1L, 256L);
  }

  @Test
  void aLambdasExceptionArrivesWithItsPoint() {
    IllegalStateException cause = new IllegalStateException("no data");
    Target failing =
        Target.ofDensity(
                x -> {
                  throw cause;
                },
                Box.cube(1, 2, 3))
            .named("mass");
    StepVerifier.create(PsdFlux.fit(failing))
        .verifyErrorSatisfies(
            failure -> {
              assertThat(failure).hasCause(cause).hasMessageContaining("at mass = 2.");
              assertThat(((PsdFluxException) failure).code()).isEqualTo(ErrorCode.BAD_DENSITY);
            });
  }

  @Test
  void aRandomFunctionEndsRoughAndSaysWhy() {
    Random random = new Random(1);
    Target noisy = Target.ofLogDensity(x -> random.nextGaussian() - x[0] * x[0], Box.unbounded(1));
    FitReport report =
        PsdFlux.fit(noisy, FitOptions.defaults().withThreads(1).withMaxEvaluations(30_000))
            .block()
            .report();
    assertThat(report.converged()).isFalse();
    assertThat(String.join(" ", report.warnings())).contains("two different values", "rough");
  }

  @Property(tries = 12, seed = "1")
  void theCapOnEvaluationsHolds(@ForAll @IntRange(min = 1, max = 4000) int cap) {
    AtomicLong calls = new AtomicLong();
    Target steps =
        Target.ofDensity(
            x -> 0 * calls.incrementAndGet() + Math.floor(3 * x[0] + x[1]), Box.cube(2, 0, 1));
    long reported =
        PsdFlux.fit(steps, FitOptions.defaults().withMaxEvaluations(cap))
            .map(model -> model.report().evaluations())
            .onErrorResume(
                failure ->
                    failure instanceof PsdFluxException coded
                        && coded.code() == ErrorCode.FIT_FAILED,
                failure -> Mono.just(calls.get()))
            .block();
    assertThat(calls.get()).isEqualTo(reported).isLessThanOrEqualTo(cap);
  }

  @Property(tries = 8, seed = "2")
  void shiftsUnitsAndFactorsChangeNothing(@ForAll long seed) {
    Random random = new Random(seed);
    double unit = Math.pow(10, random.nextInt(-8, 9));
    double shift = unit * 1e4 * random.nextGaussian();
    double logFactor = 1e5 * random.nextGaussian();
    Target valley =
        Target.ofLogDensity(
            x -> {
              double a = (x[0] - shift) / unit;
              double b = x[1] * unit - a * a;
              return logFactor - a * a / 2 - b * b / 2;
            },
            Box.unbounded(2));
    FitReport report = PsdFlux.fit(valley).block().report();
    assertThat(report.converged()).isTrue();
    assertThat(report.logIntegral()).isCloseTo(logFactor + Math.log(2 * Math.PI), within(1e-3));
  }
}
