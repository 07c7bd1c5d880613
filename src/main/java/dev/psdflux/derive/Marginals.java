package dev.psdflux.derive;

import dev.psdflux.api.FitOptions;
import dev.psdflux.fit.Fitter;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.mixture.RejectionBound;
import dev.psdflux.mixture.Report;
import dev.psdflux.query.PlainModel;
import dev.psdflux.target.Outputs;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import reactor.core.publisher.Mono;

/**
 * Marginals, by the first way that holds: a closed form, a fit to the integral, a fit to samples.
 * Dropping variables never increases a Hellinger distance, so the result's is at most the source's
 * plus that of any refit.
 */
final class Marginals {
  static final RejectionBound NO_BOUND = new RejectionBound(0, 0, 1, 0, 1);

  /** The report's key for the part of the distance that a refit added. */
  static final String REFIT = "refitHellinger";

  /** A model of the source's marginal, and its distance from that. */
  record Approximation(Mixture mixture, double distance) {}

  private Marginals() {}

  static Mono<Fitted> of(Fitted source, List<String> names, FitOptions options) {
    Derivation.requireColumns(source.report().variables(), names);
    if (source.outputs().filter(Outputs::extendsPoint).isPresent()
        && source.parameters().containsAll(names)) {
      return of(source.withoutAddedColumns(), names, options);
    }
    if (source.isDirect() && PlainModel.describes(source)) {
      return Mono.just(PlainModel.of(source, "a marginal").marginal(names));
    }
    if (names.equals(source.report().variables()) && options.warp()) {
      return Mono.just(source);
    }
    Fitted whole = core(source, names);
    return Mono.justOrEmpty(ExactMarginal.of(whole, names))
        .switchIfEmpty(Mono.defer(() -> refit(whole, names, options)))
        .map(marginal -> fitted(source.report(), names, marginal, options))
        .flatMap(result -> options.warp() ? Mono.just(result) : unwarped(result, source, options));
  }

  /** Returns the model of a hierarchy's hard variables if that is enough, or else the source. */
  private static Fitted core(Fitted source, List<String> names) {
    if (source.latent() == null || source.constrained() || source.mixture().keptShare() < 1) {
      return source;
    }
    List<String> axes = ModelDensity.axisNames(source);
    List<String> hard = Arrays.stream(source.latent().split().hard()).mapToObj(axes::get).toList();
    return hard.containsAll(names)
        ? new Fitted(source.mixture(), NO_BOUND, source.report().naming(hard, List.of()), null)
        : source;
  }

  private static Mono<Approximation> refit(Fitted source, List<String> names, FitOptions options) {
    return IntegratedMarginal.of(source, names, options)
        .switchIfEmpty(
            Derivation.offThread(() -> Mono.just(SampledMarginal.of(source, names, options))));
  }

  private static Mono<Fitted> unwarped(Fitted marginal, Fitted source, FitOptions options) {
    Report report = marginal.report();
    double earlier = report.details().getOrDefault(REFIT, 0.0);
    return Fitter.fit(new ModelDensity(marginal), options)
        .map(plain -> new Approximation(plain.mixture(), earlier + plain.report().hellinger()))
        .map(plain -> fitted(source.report(), report.variables(), plain, options));
  }

  private static Fitted fitted(
      Report source, List<String> names, Approximation refit, FitOptions options) {
    double distance = Math.min(Math.sqrt(2), source.hellinger() + refit.distance());
    double tolerance =
        Derivation.tolerance(source) + (refit.distance() > 0 ? options.tolerance() : 0);
    List<String> warnings = new ArrayList<>();
    source.warnings().forEach(warning -> warnings.add("in the model of all variables, " + warning));
    if (distance > tolerance) {
      warnings.add(
          String.format(
              Locale.ROOT,
              "the marginal is rough: its Hellinger distance may be %.3g, of which %.3g comes from"
                  + " the model of all variables. It cannot be corrected, so for more accuracy take"
                  + " these columns from that model's samples",
              distance,
              source.hellinger()));
    }
    Map<String, Double> details = new LinkedHashMap<>();
    details.put("tolerance", tolerance);
    details.put(REFIT, refit.distance());
    Report report =
        new Report(
            distance <= tolerance,
            names,
            distance,
            source.logIntegral(),
            source.logIntegralError(),
            source.evaluations(),
            refit.mixture().centers(),
            warnings,
            details);
    return new Fitted(refit.mixture(), NO_BOUND, report, null);
  }
}
