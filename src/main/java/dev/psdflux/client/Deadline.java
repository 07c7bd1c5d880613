package dev.psdflux.client;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;
import reactor.util.retry.Retry;

/**
 * Ends one subscription that has waited too long for progress, over all of its connections. The
 * clock runs only while the subscriber has demand and is not busy with an item.
 */
final class Deadline {
  private static final Duration FIRST_BACKOFF = Duration.ofMillis(50);
  private static final Duration LONGEST_BACKOFF = Duration.ofSeconds(5);

  private final Duration timeout;
  private final AtomicLong requested = new AtomicLong();
  private final AtomicLong begun = new AtomicLong();
  private final AtomicLong finished = new AtomicLong();
  private final AtomicBoolean extended = new AtomicBoolean();
  private volatile @Nullable PsdFluxException lastFailure;
  private volatile boolean passed;
  // These belong to the ticks.
  private long finishedAtLastTick;
  private boolean waitingAtLastTick;
  private Duration waited = Duration.ZERO;

  Deadline(Duration timeout) {
    this.timeout = timeout;
  }

  /** Records progress other than an item. */
  void extend() {
    extended.set(true);
  }

  /** Retries what may pass, with no count: {@link #guard} ends it. */
  Retry retry() {
    return Retry.backoff(Long.MAX_VALUE, FIRST_BACKOFF)
        .maxBackoff(clamp(timeout.dividedBy(10), FIRST_BACKOFF, LONGEST_BACKOFF))
        .transientErrors(true)
        .filter(
            failure ->
                failure instanceof PsdFluxException coded
                    && (coded.code() == ErrorCode.IO || coded.code() == ErrorCode.BUSY))
        .doBeforeRetry(signal -> lastFailure = (PsdFluxException) signal.failure());
  }

  /** Mirrors the source, but cancels it and fails once the time is up. */
  <T> Flux<T> guard(Flux<T> source) {
    // Polling spares each sample a reading of the clock and a new timer.
    Duration period = clamp(timeout.dividedBy(20), Duration.ofMillis(1), Duration.ofSeconds(1));
    // The error comes afterwards, since one from the other publisher would not cancel the source.
    return source
        .takeUntilOther(Flux.interval(period).filter(tick -> hasPassed(period)))
        .concatWith(Flux.defer(() -> passed ? Flux.error(failure()) : Flux.empty()))
        .doOnRequest(count -> requested.accumulateAndGet(count, Operators::addCap))
        .transform(Operators.<T, T>lift((operator, actual) -> new Counter<>(actual)));
  }

  private boolean hasPassed(Duration period) {
    long done = finished.get();
    boolean waiting = begun.get() == done && requested.get() > done;
    if (extended.getAndSet(false) || done != finishedAtLastTick) {
      waited = Duration.ZERO;
    } else if (waiting && waitingAtLastTick) {
      waited = waited.plus(period);
    }
    finishedAtLastTick = done;
    waitingAtLastTick = waiting;
    passed = waited.compareTo(timeout) >= 0;
    return passed;
  }

  private PsdFluxException failure() {
    String seconds = BigDecimal.valueOf(timeout.toMillis(), 3).stripTrailingZeros().toPlainString();
    String message = "gave up after " + seconds + " s without progress: ";
    PsdFluxException cause = lastFailure;
    return cause == null
        ? new PsdFluxException(ErrorCode.IO, message + "the server did not answer")
        : new PsdFluxException(cause.code(), message + cause.getMessage(), cause);
  }

  private static Duration clamp(Duration value, Duration least, Duration most) {
    return value.compareTo(least) < 0 ? least : value.compareTo(most) > 0 ? most : value;
  }

  /** Counts items before and after the subscriber has them; no stock operator sees the latter. */
  private final class Counter<T> implements CoreSubscriber<T> {
    private final CoreSubscriber<? super T> actual;

    Counter(CoreSubscriber<? super T> actual) {
      this.actual = actual;
    }

    @Override
    public Context currentContext() {
      return actual.currentContext();
    }

    @Override
    public void onSubscribe(Subscription subscription) {
      actual.onSubscribe(subscription);
    }

    @Override
    public void onNext(T item) {
      if (lastFailure != null) {
        lastFailure = null;
      }
      long count = begun.get() + 1;
      begun.lazySet(count);
      actual.onNext(item);
      finished.lazySet(count);
    }

    @Override
    public void onError(Throwable failure) {
      actual.onError(failure);
    }

    @Override
    public void onComplete() {
      actual.onComplete();
    }
  }
}
