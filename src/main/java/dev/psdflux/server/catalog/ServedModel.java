package dev.psdflux.server.catalog;

import dev.psdflux.api.Batch;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.query.Summaries;
import dev.psdflux.target.Density;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import reactor.core.publisher.Flux;

/**
 * A model as sessions see it. Its streams share one set of tables.
 *
 * @param columns gives a stream's columns, or fails if the options do not suit the model
 * @param density gives the problem whose names a formula may use
 * @param member gives a family at values of its inputs, and may evaluate the density to do so
 * @param memberBatches gives a family's stream at such values, at next to no cost
 */
public record ServedModel(
    String id,
    FitReport report,
    Function<SampleOptions, List<String>> columns,
    Function<SampleOptions, Flux<Batch>> batches,
    Summaries summaries,
    Supplier<Optional<Density>> density,
    Function<double[], ServedModel> member,
    BiFunction<double[], SampleOptions, Flux<Batch>> memberBatches) {

  /** Returns the stream at values that have been checked. An empty one needs none. */
  public Flux<Batch> batchesAt(double[] values, SampleOptions options) {
    if (values.length > 0) {
      return memberBatches.apply(values, options);
    }
    return report.inputs().isEmpty() || options.limit().orElse(1) > 0
        ? batches.apply(options)
        : Flux.empty();
  }
}
