package dev.psdflux.server.catalog;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.FitProgress;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.Fitter;
import dev.psdflux.io.problem.Problem;
import dev.psdflux.io.text.Failures;
import dev.psdflux.server.config.ServerConfig;
import dev.psdflux.server.config.ServerLimit;
import dev.psdflux.server.quota.Quota;
import dev.psdflux.server.quota.Usage;
import dev.psdflux.target.DelegatedDensity;
import dev.psdflux.target.Density;
import dev.psdflux.target.Form;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Runs the server's fits within its limits. Identical problems share one fit, and its result. */
public final class SharedFits implements Models {
  private static final int REMEMBERED = 4096;

  // Parsing a problem or decoding a model takes many times its size, so few run at once.
  private static final Scheduler READING =
      Schedulers.fromExecutor(
          Executors.newFixedThreadPool(
              2,
              task -> {
                Thread thread = new Thread(task, "psdflux-read");
                thread.setDaemon(true);
                return thread;
              }));

  private final ServerConfig config;
  private final Catalog catalog;
  private final Usage usage;
  private final Scheduler slowWork = Schedulers.boundedElastic();
  private final Map<String, Running> running = new HashMap<>();
  private final Map<String, String> finished = new LinkedHashMap<>();

  private record Running(Mono<ServedModel> result, List<Consumer<FitProgress>> listeners) {}

  public SharedFits(ServerConfig config, Catalog catalog, Usage usage) {
    this.config = config;
    this.catalog = catalog;
    this.usage = usage;
  }

  @Override
  public Mono<ServedModel> find(String id) {
    return Mono.defer(() -> Mono.justOrEmpty(catalog.findIfLoaded(id)))
        .subscribeOn(slowWork)
        .switchIfEmpty(Mono.fromSupplier(() -> catalog.find(id)).subscribeOn(READING));
  }

  @Override
  public Mono<ServedModel> fit(
      Submission text,
      Consumer<FitProgress> progress,
      @Nullable Function<double[][], double[]> client) {
    return Mono.defer(
            () -> {
              Problem problem = text.parse(config.problemLimits());
              FitOptions options = problem.options();
              require(options.centers().orElse(0), "centers", ServerLimit.CENTERS);
              require(options.evaluations().orElse(0), "evaluations", ServerLimit.DESIGN_POINTS);
              if (problem.external() != null && client != null) {
                // Two clients may answer differently for the same text, so this fit is not shared.
                return run(remote(problem.density(), client), options.withProgress(progress));
              }
              String key = key(problem);
              return earlierResult(key)
                  .map(Mono::just)
                  .orElseGet(() -> join(key, problem, progress));
            })
        .subscribeOn(READING)
        .doOnCancel(text::discard);
  }

  // A client's null arrives as minus infinity, which means no density only in logs.
  private static Density remote(Density shape, Function<double[][], double[]> client) {
    double none = shape.form() == Form.LOG_DENSITY ? Double.NEGATIVE_INFINITY : 0;
    return new DelegatedDensity(
        shape,
        client.andThen(
            values ->
                Arrays.stream(values)
                    .map(value -> value == Double.NEGATIVE_INFINITY ? none : value)
                    .toArray()));
  }

  private Optional<ServedModel> earlierResult(String key) {
    String id;
    synchronized (this) {
      id = finished.get(key);
    }
    try {
      return Optional.ofNullable(id).flatMap(catalog::findIfPresent);
    } catch (PsdFluxException damaged) {
      return Optional.empty(); // fitting again repairs the file
    }
  }

  private Mono<ServedModel> join(String key, Problem problem, Consumer<FitProgress> progress) {
    // Entered here, so that a client that joins a fit does not keep its own copy of the data.
    Running entered = enter(key, problem, progress);
    return Mono.using(() -> entered, Running::result, fit -> leave(key, fit, progress));
  }

  private synchronized Running enter(String key, Problem problem, Consumer<FitProgress> progress) {
    Running fit = running.computeIfAbsent(key, absent -> prepare(key, problem));
    fit.listeners().add(progress);
    return fit;
  }

  private synchronized void leave(String key, Running fit, Consumer<FitProgress> progress) {
    fit.listeners().remove(progress);
    if (fit.listeners().isEmpty()) {
      running.remove(key, fit);
    }
  }

  private Running prepare(String key, Problem problem) {
    List<Consumer<FitProgress>> listeners = new CopyOnWriteArrayList<>();
    FitOptions options =
        problem
            .options()
            .withProgress(step -> listeners.forEach(listener -> listener.accept(step)));
    // This form of caching cancels the fit when its last subscriber leaves, and keeps no error.
    Mono<ServedModel> result =
        run(problem.density(), options)
            .doOnNext(model -> remember(key, model.id()))
            .cacheInvalidateIf(model -> false);
    return new Running(result, listeners);
  }

  private synchronized void remember(String key, String id) {
    finished.put(key, id);
    if (finished.size() > REMEMBERED) {
      finished.remove(finished.keySet().iterator().next());
    }
  }

  private Mono<ServedModel> run(Density density, FitOptions options) {
    long seconds = config.limit(ServerLimit.FIT_SECONDS);
    Mono<ServedModel> late =
        Mono.error(
            () ->
                new PsdFluxException(
                    ErrorCode.TOO_LARGE,
                    "the fit passed this server's limit of "
                        + seconds
                        + " s; lower maxEvaluations, or fit it elsewhere and upload the model"));
    return Mono.using(
        usage.fits::share,
        share -> {
          share.hold(1);
          long began = System.nanoTime();
          AtomicReference<String> outcome = new AtomicReference<>("cancelled");
          return Fitter.fitModel(density, options)
              .publishOn(slowWork)
              .map(catalog::keep)
              .timeout(Duration.ofSeconds(seconds), late)
              .doOnNext(model -> outcome.set(model.report().converged() ? "converged" : "rough"))
              .doOnError(failure -> outcome.set(Failures.coded(failure).code().label()))
              .doFinally(
                  signal ->
                      usage.fitEnded(
                          String.valueOf(outcome.get()),
                          Duration.ofNanos(System.nanoTime() - began)));
        },
        Quota.Share::dispose);
  }

  private void require(int count, String what, ServerLimit limit) {
    if (count > config.limit(limit)) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE,
          count + " " + what + " are past this server's limit of " + config.limit(limit));
    }
  }

  private static String key(Problem problem) {
    FitOptions fit = problem.options();
    List<Object> settings =
        List.of(
            fit.tolerance(),
            fit.maxEvaluations(),
            fit.seed(),
            Arrays.deepToString(fit.hints().toArray()),
            fit.method(),
            fit.solver(),
            fit.centers(),
            fit.evaluations(),
            fit.tau(),
            fit.lambda(),
            fit.warp());
    return ModelStore.idOf(
        (problem.density().source().orElseThrow() + settings).getBytes(StandardCharsets.UTF_8));
  }
}
