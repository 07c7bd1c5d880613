package dev.psdflux.query;

import dev.psdflux.api.Batch;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Estimate;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.sample.stream.SampleStreams;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.Function;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Monte Carlo estimates of a function's mean over a stream.
 *
 * @param function gives one value per sample of a batch; it is called for one batch at a time
 */
public record Expectations(
    Function<SampleOptions, Flux<Batch>> source,
    FitReport report,
    SampleOptions options,
    Function<Batch, double[]> function) {
  /** The standard error to reach, unless the user names one. */
  public static final double DEFAULT_PRECISION = 1e-3;

  /** The most samples to draw, unless the user names a number. */
  public static final long DEFAULT_LIMIT = 1_000_000_000;

  private static final double NO_WEIGHT = 1e-100;

  /** Creates estimates over a model's own streams. */
  public Expectations(
      SampleStreams streams,
      FitReport report,
      SampleOptions options,
      Function<Batch, double[]> function) {
    this(streams::batches, report, options, function);
  }

  /** Returns an estimate after each batch. */
  public Flux<Estimate> running() {
    Flux<Batch> batches = source.apply(options);
    return Flux.defer(
        () -> {
          Tally tally = new Tally(report, options);
          return batches.map(batch -> add(batch, tally)).doOnComplete(tally::warnOfDoubt);
        });
  }

  /**
   * Pulls until the standard error is at most the precision. It stops sooner, with a warning, at
   * the limit or once more samples cannot help.
   */
  public Mono<Estimate> until(double precision) {
    return until(precision, estimate -> {});
  }

  /** Does the same, and shows each estimate on the way to a listener. */
  public Mono<Estimate> until(double precision, Consumer<Estimate> progress) {
    if (!(precision > 0) || options.limit().orElse(1) == 0) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST, "the precision and the number of samples must be positive");
    }
    Flux<Batch> batches = source.apply(options);
    return Mono.defer(
        () -> {
          Tally tally = new Tally(report, options);
          return batches
              .map(batch -> add(batch, tally))
              .doOnNext(progress)
              .takeUntil(estimate -> tally.isSettled(precision))
              .last()
              .doOnNext(estimate -> tally.explain(precision));
        });
  }

  private Estimate add(Batch batch, Tally tally) {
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
    return tally.add(values, weights);
  }
}
