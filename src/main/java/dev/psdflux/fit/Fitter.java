package dev.psdflux.fit;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.paper.PaperFit;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.Workers;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.target.Density;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;

/** Fits models, each on a thread of its own. */
public final class Fitter {
  private Fitter() {}

  /**
   * Returns a fit that runs anew for each subscriber. Cancelling interrupts it, and it then ends
   * quietly.
   */
  public static Mono<Fitted> fit(Density density, FitOptions options) {
    return Mono.create(
        sink -> {
          AtomicBoolean cancelled = new AtomicBoolean();
          Future<?> task = Workers.THREADS.submit(() -> deliver(density, options, sink, cancelled));
          sink.onCancel(
              () -> {
                // Once the result is on its way the thread belongs to the subscriber.
                if (!cancelled.getAndSet(true)) {
                  task.cancel(true);
                }
              });
        });
  }

  private static void deliver(
      Density density, FitOptions options, MonoSink<Fitted> sink, AtomicBoolean ended) {
    Fitted fitted;
    try {
      fitted = run(new FitRun(density, options));
    } catch (RuntimeException | Error failure) {
      if (!ended.getAndSet(true)) {
        sink.error(failure instanceof RuntimeException ? failure : fatal(failure));
      }
      return;
    }
    if (!ended.getAndSet(true)) {
      sink.success(fitted);
    }
  }

  // Reactor throws JVM errors and does not signal them, which would leave the subscriber waiting.
  private static PsdFluxException fatal(Throwable error) {
    return error instanceof OutOfMemoryError
        ? new PsdFluxException(
            ErrorCode.TOO_LARGE, "the fit ran out of memory; give Java a larger heap (-Xmx)", error)
        : new PsdFluxException(ErrorCode.INTERNAL, "the fit failed: " + error, error);
  }

  private static Fitted run(FitRun run) {
    FitOptions options = run.options;
    boolean auto = options.method() == FitOptions.Method.AUTO;
    boolean paperKeys =
        options.centers().isPresent()
            || options.evaluations().isPresent()
            || options.tau().isPresent()
            || options.lambda().isPresent();
    if (auto && paperKeys) {
      throw new PsdFluxException(
          ErrorCode.BAD_PROBLEM,
          "centers, evaluations, tau and lambda belong to the methods rank-one and general, but the method is auto");
    }
    if (options.solver() != FitOptions.Solver.AUTO
        && options.method() != FitOptions.Method.RANK_ONE) {
      throw new PsdFluxException(ErrorCode.BAD_PROBLEM, "solver belongs to the method rank-one");
    }
    if (!run.density.evaluable()) {
      throw new PsdFluxException(
          ErrorCode.BAD_PROBLEM,
          "this density's values come from elsewhere: `command` works only on the command line, and `remote` only on the WebSocket");
    }
    run.report("search", 0);
    boolean wide = run.dimension > Box.MAX_DIMENSION;
    if (wide && !(auto && options.warp() && run.density.hasGradient())) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE,
          run.dimension
              + " variables are past the limit of "
              + Box.MAX_DIMENSION
              + (run.density.hasGradient()
                  ? " for the paper's methods, and for a fit without warps"
                  : " for a density without a gradient"));
    }
    Fitted fitted =
        wide ? HierarchicalFit.fit(run) : auto ? new AutoFit(run).fit() : new PaperFit(run).fit();
    run.report("done", 1);
    return run.density.outputs().map(outputs -> fitted.showing(outputs.names())).orElse(fitted);
  }
}
