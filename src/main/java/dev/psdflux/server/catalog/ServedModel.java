package dev.psdflux.server.catalog;

import dev.psdflux.api.Batch;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.query.Summaries;
import java.util.List;
import java.util.function.Function;
import reactor.core.publisher.Flux;

/**
 * A model as sessions see it. Its streams share one set of tables.
 *
 * @param columns gives a stream's columns, or fails if the options do not suit the model
 */
public record ServedModel(
    String id,
    FitReport report,
    Function<SampleOptions, List<String>> columns,
    Function<SampleOptions, Flux<Batch>> batches,
    Summaries summaries) {}
