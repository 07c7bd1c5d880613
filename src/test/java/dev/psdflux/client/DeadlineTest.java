package dev.psdflux.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;
import reactor.test.scheduler.VirtualTimeScheduler;

/** All time here is virtual. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class DeadlineTest {
  private static final Duration MINUTE = Duration.ofMinutes(1);
  private static final Duration SLACK = Duration.ofSeconds(2);
  private static final Duration HOUR = Duration.ofHours(1);

  private final Deadline deadline = new Deadline(MINUTE);

  @Test
  void itGivesUpAfterTheSameTimeHoweverLongAnAttemptTakes() {
    for (int seconds : new int[] {0, 10, 25, 1000}) {
      AtomicInteger open = new AtomicInteger();
      Deadline fresh = new Deadline(MINUTE);
      StepVerifier.withVirtualTime(
              () ->
                  Mono.delay(Duration.ofSeconds(seconds))
                      .thenMany(Flux.error(new PsdFluxException(ErrorCode.IO, "dropped")))
                      .doOnSubscribe(attempt -> open.incrementAndGet())
                      .doFinally(signal -> open.decrementAndGet())
                      .retryWhen(fresh.retry())
                      .transform(fresh::guard))
          .expectSubscription()
          .expectNoEvent(MINUTE)
          .thenAwait(SLACK)
          .verifyErrorMessage(
              "gave up after 60 s without progress: "
                  + (seconds < 60 ? "dropped" : "the server did not answer"));
      assertThat(open).hasValue(0);
    }
  }

  @Test
  void theClockStopsHoweverTheStreamEnds() {
    VirtualTimeScheduler clock = VirtualTimeScheduler.getOrSet();
    try {
      new Deadline(MINUTE).guard(Flux.empty()).subscribe();
      new Deadline(MINUTE)
          .guard(Flux.error(new IllegalStateException()))
          .onErrorComplete()
          .subscribe();
      new Deadline(MINUTE).guard(Flux.never()).subscribe().dispose();
      new Deadline(MINUTE).guard(Flux.never()).onErrorComplete().subscribe();
      clock.advanceTimeBy(HOUR);
      long ticks = clock.getScheduledTaskCount();
      clock.advanceTimeBy(HOUR);
      assertThat(clock.getScheduledTaskCount()).isEqualTo(ticks).isLessThan(100);
    } finally {
      VirtualTimeScheduler.reset();
    }
  }

  @Test
  void eachItemStartsTheClockAgain() {
    StepVerifier.withVirtualTime(
            () ->
                deadline.guard(
                    Flux.interval(Duration.ofSeconds(59)).take(5).concatWith(Flux.never())))
        .thenAwait(Duration.ofSeconds(5 * 59))
        .expectNextCount(5)
        .expectNoEvent(MINUTE.minusMillis(1))
        .thenAwait(SLACK)
        .verifyError(PsdFluxException.class);
  }

  @Test
  void timeWithoutDemandDoesNotCount() {
    StepVerifier.withVirtualTime(() -> deadline.guard(Flux.just(1).concatWith(Flux.never())), 0)
        .expectSubscription()
        .expectNoEvent(HOUR)
        .thenRequest(1)
        .expectNext(1)
        .expectNoEvent(HOUR)
        .thenRequest(1)
        .expectNoEvent(MINUTE)
        .thenAwait(SLACK)
        .verifyError(PsdFluxException.class);
  }

  @Test
  void timeInsideTheSubscriberDoesNotCount() {
    StepVerifier.withVirtualTime(
            () ->
                deadline
                    .guard(Flux.just(1, 2).hide())
                    .doOnNext(item -> VirtualTimeScheduler.get().advanceTimeBy(HOUR)))
        .expectNext(1, 2)
        .verifyComplete();
  }
}
