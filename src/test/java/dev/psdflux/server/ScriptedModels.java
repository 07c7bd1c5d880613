package dev.psdflux.server;

import dev.psdflux.api.Batch;
import dev.psdflux.api.FitProgress;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.query.Summaries;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.server.catalog.Models;
import dev.psdflux.server.catalog.ServedModel;
import dev.psdflux.server.catalog.Submission;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A model whose numbers are as long as can be written, and a fit that never ends. */
public final class ScriptedModels implements Models {
  public static final int ROWS = 5000;

  public final AtomicInteger batchesDrawn = new AtomicInteger();
  public final CountDownLatch cancelled = new CountDownLatch(1);
  FitReport report = SavedFits.mixture(null).report();
  public int batchesBeforeFailure = Integer.MAX_VALUE;
  public volatile String problem;
  public volatile SampleOptions options;

  private record Step(String stage, double fraction, long evaluations, OptionalDouble hellinger)
      implements FitProgress {}

  @Override
  public Mono<ServedModel> find(String id) {
    Fitted fitted = SavedFits.mixture(null);
    Summaries summaries = new Summaries(fitted, new SampleStreams(fitted));
    return Mono.just(
        new ServedModel(
            id,
            report,
            any -> List.of("x", "y"),
            this::batches,
            summaries,
            Optional::empty,
            null,
            null));
  }

  @Override
  public Mono<ServedModel> fit(
      Submission text, Consumer<FitProgress> progress, Function<double[][], double[]> client) {
    problem = text.read(typed -> typed);
    for (int i = 1; i <= 1000; i++) {
      progress.accept(new Step("search", 0.5, i, OptionalDouble.empty()));
    }
    return Mono.<ServedModel>never().doOnCancel(cancelled::countDown);
  }

  private Flux<Batch> batches(SampleOptions asked) {
    options = asked;
    AtomicInteger own = new AtomicInteger();
    return Flux.<Batch>generate(
            sink -> {
              batchesDrawn.incrementAndGet();
              long done = (long) own.getAndIncrement() * ROWS;
              int rows = (int) Math.min(ROWS, asked.limit().orElse(Long.MAX_VALUE) - done);
              if (done / ROWS == batchesBeforeFailure) {
                sink.error(new IllegalStateException("scripted"));
              } else if (rows <= 0) {
                sink.complete();
              } else {
                double[] values = new double[2 * rows];
                Arrays.fill(values, -Double.MIN_NORMAL);
                sink.next(new SavedFits.Rows(asked.start() + done, rows, 2, values));
              }
            })
        .doOnCancel(cancelled::countDown);
  }
}
