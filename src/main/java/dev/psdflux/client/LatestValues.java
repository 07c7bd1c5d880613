package dev.psdflux.client;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

/** The values that one subscription wants for a family's inputs, over all of its connections. */
final class LatestValues extends BaseSubscriber<Map<String, Double>> {
  private final Sinks.Empty<Void> begun = Sinks.empty();
  private final Sinks.Empty<Void> failed = Sinks.empty();
  private volatile Map<String, Double> values = Map.of();
  private volatile Runnable listener = () -> {};
  private volatile @Nullable Throwable failure;
  private boolean any;

  /** Returns the latest value of each input. */
  Map<String, Double> get() {
    return values;
  }

  /** Sets who hears of changes, in place of an earlier connection. */
  void onChange(Runnable action) {
    listener = action;
  }

  /** Starts a stream at the first values, and ends it if their source fails. */
  <T> Flux<T> drive(Flux<T> stream) {
    // The error comes afterwards, since one from the other publisher would not cancel the stream.
    return begun
        .asMono()
        .thenMany(stream)
        .takeUntilOther(failed.asMono())
        .concatWith(
            Flux.defer(
                () -> {
                  Throwable cause = failure;
                  return cause == null ? Flux.empty() : Flux.error(cause);
                }));
  }

  @Override
  protected void hookOnNext(Map<String, Double> change) {
    Map<String, Double> merged = new HashMap<>(values);
    merged.putAll(change);
    values = merged;
    any = true;
    begun.tryEmitEmpty();
    listener.run();
  }

  @Override
  protected void hookOnComplete() {
    if (!any) {
      hookOnError(
          new PsdFluxException(
              ErrorCode.BAD_REQUEST, "the inputs ended before their first values"));
    }
  }

  @Override
  protected void hookOnError(Throwable cause) {
    failure = cause;
    failed.tryEmitEmpty();
  }
}
