package dev.psdflux.query;

import dev.psdflux.api.Batch;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Estimate;
import dev.psdflux.api.EstimateOptions;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.mixture.Model;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.sample.stream.SampleStreams;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Monte Carlo estimates of a function's mean or quantile over a stream.
 *
 * @param model gives the model, which only quasi-random points need
 * @param function gives one value per sample of a batch; it is called for one batch at a time
 */
public record Expectations(
    Function<SampleOptions, Flux<Batch>> source,
    Supplier<Model> model,
    FitReport report,
    SampleOptions options,
    Function<Batch, double[]> function) {
  /** The most samples to draw, unless the user names a number. */
  public static final long DEFAULT_LIMIT = 1_000_000_000;

  private static final double NO_WEIGHT = 1e-100;

  /** Creates estimates over a model's own streams. */
  public Expectations(
      SampleStreams streams,
      FitReport report,
      SampleOptions options,
      Function<Batch, double[]> function) {
    this(streams::batches, streams::model, report, options, function);
  }

  /** Returns an estimate after each batch. */
  public Flux<Estimate> running() {
    Flux<Batch> batches = source.apply(options);
    return Flux.defer(
        () -> {
          Tally tally = new Tally(report, options, Goal.of(null, null));
          return readings(batches, tally).doOnComplete(tally::warnOfDoubt);
        });
  }

  /**
   * Pulls until the standard error is at most the precision. It stops sooner, with a warning, at
   * the limit or once more samples cannot help.
   */
  public Mono<Estimate> until(double precision) {
    requirePositive(precision);
    return until(EstimateOptions.ofPrecision(precision), estimate -> {});
  }

  /** Does the same for any goal, and shows each estimate on the way to a listener. */
  public Mono<Estimate> until(EstimateOptions wanted, Consumer<Estimate> progress) {
    requirePositive((double) options.limit().orElse(1));
    // A relative precision is never reached if the answer is 0, so such a run needs an end.
    SampleOptions bounded =
        options.limit().isEmpty() && wanted.precision() == 0
            ? options.withLimit(DEFAULT_LIMIT)
            : options;
    Flux<Batch> batches = wanted.quasi() ? Flux.empty() : source.apply(bounded);
    return Mono.defer(
        () -> {
          Tally tally = new Tally(report, options, wanted);
          return (wanted.quasi() ? quasiReadings(bounded, tally) : readings(batches, tally))
              .doOnNext(progress)
              .takeUntil(estimate -> tally.isSettled())
              .last()
              .doOnNext(estimate -> tally.explain());
        });
  }

  private Flux<Estimate> readings(Flux<Batch> batches, Tally tally) {
    return batches
        .<Estimate>handle(
            (batch, sink) -> {
              add(0, batch, tally);
              if (tally.isDue()) {
                sink.next(tally.read());
              }
            })
        .concatWith(Mono.defer(() -> tally.isStale() ? Mono.just(tally.read()) : Mono.empty()));
  }

  /**
   * Returns the last whole round's estimate after each block, so that progress shows during a long
   * round, and a cancel is soon seen.
   */
  private Flux<Estimate> quasiReadings(SampleOptions bounded, Tally tally) {
    return Flux.<Optional<Estimate>, QuasiRounds>generate(
            () -> new QuasiRounds(model.get(), bounded, bounded.limit().orElse(Long.MAX_VALUE)),
            (rounds, sink) -> {
              int scramble = rounds.scramble();
              Batch batch = rounds.next();
              if (batch.size() > 0) {
                add(scramble, batch, tally);
              }
              sink.next(rounds.isBalanced() ? Optional.of(tally.read()) : Optional.empty());
              if (rounds.isFinished()) {
                sink.complete();
              }
              return rounds;
            })
        .subscribeOn(Schedulers.boundedElastic())
        .scan((last, next) -> next.or(() -> last))
        .handle((estimate, sink) -> estimate.ifPresent(sink::next));
  }

  private static void requirePositive(double number) {
    if (!(number > 0)) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST, "the precision and the number of samples must be positive");
    }
  }

  private void add(int group, Batch batch, Tally tally) {
    double[] values = function.apply(batch);
    double[] weights = new double[batch.size()];
    boolean weighted = options.correction() == Correction.WEIGHT;
    for (int row = 0; row < weights.length; row++) {
      double weight = weighted ? Elementary.exp(batch.get(row, batch.columns() - 1)) : 1;
      // The heavy tails of a weighted stream reach points that weigh nothing, where a function may
      // overflow.
      weights[row] = weight < NO_WEIGHT ? 0 : weight;
      if (weights[row] > 0 && !Double.isFinite(values[row])) {
        double[] point = Arrays.copyOf(batch.row(row), report.variables().size());
        throw new PsdFluxException(
            ErrorCode.BAD_REQUEST,
            "the function is "
                + values[row]
                + " at "
                + report.variables()
                + " = "
                + Arrays.toString(point));
      }
    }
    tally.add(group, values, weights);
  }
}
