package dev.psdflux.sample.stream;

import dev.psdflux.api.ConditionalSampler;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.target.InputValues;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.reactivestreams.Publisher;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

/** A family's samples as its inputs change. None is drawn ahead of demand, so none is stale. */
public final class LiveSamples {
  private LiveSamples() {}

  /** Returns one sample for each value, drawn on the thread that signals the value. */
  public static Flux<double[]> each(
      SampleStreams streams, Publisher<double[]> inputs, SampleOptions options) {
    check(streams, options);
    return limited(
        Flux.defer(() -> Flux.from(inputs).map(streams.sampler(options)::next)), options);
  }

  /** Returns samples at the latest value, each followed by that value. */
  public static Flux<double[]> following(
      SampleStreams streams, Publisher<double[]> inputs, SampleOptions options) {
    check(streams, options);
    return limited(
        Flux.using(
            () -> new Latest(streams.model().inputs(), inputs),
            latest -> latest.samples(streams.sampler(options)),
            latest -> latest.subscription.dispose()),
        options);
  }

  private static void check(SampleStreams streams, SampleOptions options) {
    if (streams.model().inputs().isEmpty()) {
      throw new PsdFluxException(ErrorCode.BAD_REQUEST, "the model has no inputs");
    }
    streams.columns(options);
  }

  private static Flux<double[]> limited(Flux<double[]> samples, SampleOptions options) {
    return options.limit().isPresent() ? samples.take(options.limit().getAsLong()) : samples;
  }

  private static final class Latest {
    private final AtomicReference<double[]> values = new AtomicReference<>(new double[0]);
    private final Sinks.Empty<Void> started = Sinks.empty();
    private final Sinks.Empty<Void> failed = Sinks.empty();
    private final Disposable subscription;

    Latest(List<Input> ranges, Publisher<double[]> inputs) {
      subscription =
          Flux.from(inputs)
              .map(given -> InputValues.checked(ranges, given))
              .subscribe(
                  given -> {
                    values.set(given);
                    started.tryEmitEmpty();
                  },
                  failed::tryEmitError,
                  started::tryEmitEmpty);
    }

    Flux<double[]> samples(ConditionalSampler sampler) {
      Flux<double[]> drawn =
          Flux.generate(
              sink -> {
                double[] given = Objects.requireNonNull(values.get());
                if (given.length == 0) {
                  sink.complete();
                  return;
                }
                double[] sample = sampler.next(given);
                double[] both = Arrays.copyOf(sample, sample.length + given.length);
                System.arraycopy(given, 0, both, sample.length, given.length);
                sink.next(both);
              });
      // Under unbounded demand the loop never returns, so it must not take the inputs' thread.
      return started
          .asMono()
          .thenMany(drawn.subscribeOn(Schedulers.boundedElastic()))
          .takeUntilOther(failed.asMono());
    }
  }
}
