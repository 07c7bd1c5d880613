package dev.psdflux;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.Fitter;
import dev.psdflux.io.problem.Problem;
import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.target.Density;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.function.UnaryOperator;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Fits models to densities.
 *
 * <pre>{@code
 * Target ring = Target.ofLogDensity(
 *     x -> -Math.pow(Math.hypot(x[0], x[1]) - 2, 2) / 0.08, Box.cube(2, -4, 4));
 * Flux<double[]> samples = PsdFlux.fit(ring).flatMapMany(model -> model.samples(42));
 * }</pre>
 *
 * <p>Each {@code Mono} fits anew for each subscriber, on threads of its own, and stops soon after
 * it is cancelled. It fails with a {@link PsdFluxException}. A fit that misses its tolerance logs a
 * warning and still succeeds, unless {@link FitOptions#withRoughAllowed} forbids that.
 */
public final class PsdFlux {
  private PsdFlux() {}

  /** Fits a target with the default options. */
  public static Mono<FittedModel> fit(Target target) {
    return fit(target, FitOptions.defaults());
  }

  /** Fits a target. */
  public static Mono<FittedModel> fit(Target target, FitOptions options) {
    return fitDensity(target.density(), options);
  }

  /** Fits a problem file, with the options that it gives. */
  public static Mono<FittedModel> fitFile(Path problem) {
    return fitFile(problem, UnaryOperator.identity());
  }

  /** Fits a problem file, after changing the options that it gives. */
  public static Mono<FittedModel> fitFile(Path problem, UnaryOperator<FitOptions> change) {
    return fit(() -> ProblemReader.read(problem), change);
  }

  /** Fits a Stan program to data in Stan's JSON. One that needs no data is a problem file. */
  public static Mono<FittedModel> fitStan(Path program, Path data) {
    return fitStan(program, data, UnaryOperator.identity());
  }

  /** Fits a Stan program to its data, after changing the default options. */
  public static Mono<FittedModel> fitStan(
      Path program, Path data, UnaryOperator<FitOptions> change) {
    return fit(() -> ProblemReader.withData(program, data), change);
  }

  /** Fits a problem given as YAML or JSON text. It can neither read a file nor start a program. */
  public static Mono<FittedModel> fitText(String problem) {
    return fitText(problem, UnaryOperator.identity());
  }

  /** Fits a problem given as text, after changing the options that it gives. */
  public static Mono<FittedModel> fitText(String problem, UnaryOperator<FitOptions> change) {
    return fit(() -> ProblemReader.parse(problem, ProblemLimits.DEFAULT), change);
  }

  private static Mono<FittedModel> fit(
      Callable<Problem> reading, UnaryOperator<FitOptions> change) {
    return Mono.fromCallable(reading)
        .subscribeOn(Schedulers.boundedElastic())
        .flatMap(problem -> fitDensity(problem.density(), change.apply(problem.options())));
  }

  // The command line and the server show the report themselves, so this is not the fitter's job.
  private static Mono<FittedModel> fitDensity(Density density, FitOptions options) {
    return Fitter.fitModel(density, options)
        .doOnNext(fitted -> tell(fitted.report(), options))
        .map(FittedModel::new);
  }

  private static void tell(FitReport report, FitOptions options) {
    if (!report.converged() && !options.roughAllowed()) {
      throw new PsdFluxException(
          ErrorCode.FIT_FAILED,
          "the options forbid a rough fit, but " + String.join("; ", report.warnings()));
    }
    report.warnings().forEach(options.warnings());
  }
}
