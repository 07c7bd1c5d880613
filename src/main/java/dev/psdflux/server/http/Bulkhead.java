package dev.psdflux.server.http;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Supplier;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** A few threads and a short queue for one kind of blocking work, so that it holds up no other. */
final class Bulkhead {
  private static final int QUEUED_PER_THREAD = 256;
  private static final int IDLE_SECONDS = 60;

  private final String what;
  private final Scheduler threads;

  Bulkhead(String what, int count) {
    this.what = what;
    threads =
        Schedulers.newBoundedElastic(
            count, QUEUED_PER_THREAD, "psdflux-" + what, IDLE_SECONDS, true);
  }

  /** Fails with {@code busy} if the queue is full. A cancel dequeues or interrupts the work. */
  <T> Mono<T> run(Supplier<T> work) {
    return Mono.fromSupplier(work)
        .subscribeOn(threads)
        .onErrorMap(
            RejectedExecutionException.class,
            full ->
                new PsdFluxException(
                    ErrorCode.BUSY, "too many " + what + " are waiting; try again later"));
  }
}
