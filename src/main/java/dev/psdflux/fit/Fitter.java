package dev.psdflux.fit;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.family.FamilyFit;
import dev.psdflux.fit.paper.PaperFit;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.Workers;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Model;
import dev.psdflux.target.Density;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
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
    return start(() -> run(new FitRun(density, options)));
  }

  /** Does the same for a density that may have inputs, which makes it a family. */
  public static Mono<Model> fitModel(Density density, FitOptions options) {
    if (density.inputs().isEmpty()) {
      return fit(density, options).cast(Model.class);
    }
    return start(
        () -> {
          FitRun run = new FitRun(density, options);
          check(run);
          return FamilyFit.fit(run, Fitter::run);
        });
  }

  private static <T> Mono<T> start(Supplier<T> fit) {
    return Mono.create(
        sink -> {
          AtomicBoolean cancelled = new AtomicBoolean();
          Future<?> task = Workers.THREADS.submit(() -> deliver(fit, sink, cancelled));
          sink.onCancel(
              () -> {
                // Once the result is on its way the thread belongs to the subscriber.
                if (!cancelled.getAndSet(true)) {
                  task.cancel(true);
                }
              });
        });
  }

  private static <T> void deliver(Supplier<T> fit, MonoSink<T> sink, AtomicBoolean ended) {
    T fitted;
    try {
      fitted = fit.get();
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
    check(run);
    run.report("search", 0);
    Fitted fitted =
        run.dimension > Box.MAX_DIMENSION
            ? HierarchicalFit.fit(run)
            : run.options.method() == FitOptions.Method.AUTO
                ? new AutoFit(run).fit()
                : new PaperFit(run).fit();
    run.report("done", 1);
    return run.density.outputs().map(outputs -> fitted.showing(outputs.names())).orElse(fitted);
  }

  private static void check(FitRun run) {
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
  }
}
