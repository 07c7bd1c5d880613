package dev.psdflux.derive;

import dev.psdflux.api.Box;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.Fitter;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Report;
import dev.psdflux.query.PlainModel;
import dev.psdflux.target.Density;
import dev.psdflux.target.FixedAxes;
import dev.psdflux.target.FixedDensity;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import reactor.core.publisher.Mono;

/**
 * Conditionals. A small distance overall says nothing about one slice, so the true density is
 * fitted anew wherever it is at hand.
 */
final class Conditionals {
  private Conditionals() {}

  static Mono<Fitted> of(Fitted source, Map<String, Double> values, FitOptions options) {
    SortedMap<String, Double> given = new TreeMap<>(values);
    FixedAxes fixed = axes(source, given);
    Density truth = source.density();
    boolean plain = PlainModel.describes(source);
    if (truth != null && truth.evaluable()) {
      // What needs an unwarped model, such as compression, still works on the result.
      return fit(source, truth, fixed, plain ? options.withWarp(false) : options, given);
    }
    if (plain) {
      Fitted result = source;
      for (Map.Entry<String, Double> entry : given.entrySet()) {
        result =
            PlainModel.of(result, "a conditional").conditional(entry.getKey(), entry.getValue());
      }
      return Mono.just(result);
    }
    if (source.box().dimension() - given.size() > Box.MAX_DIMENSION) {
      throw Derivation.refusal(
          "a conditional of more than "
              + Box.MAX_DIMENSION
              + " variables needs the true density, which this model file does not hold;"
              + " derive it before saving");
    }
    return fit(source, new ModelDensity(source), fixed, options, given)
        .map(slice -> unvalidated(slice, source, fixed));
  }

  private static FixedAxes axes(Fitted source, SortedMap<String, Double> given) {
    Derivation.requireColumns(source.report().variables(), List.copyOf(given.keySet()));
    List<String> names = ModelDensity.axisNames(source);
    SortedMap<Integer, Double> values = new TreeMap<>();
    Box box = source.box();
    given.forEach(
        (name, value) -> {
          int axis = names.indexOf(name);
          if (axis < 0) {
            throw Derivation.refusal(
                "'"
                    + name
                    + "' cannot be given, since it is computed from the variables that were fitted."
                    + " Only a parameter can, with constant bounds or none, and with no offset,"
                    + " multiplier or constrained type; make it data in the program");
          }
          if (!(Double.isFinite(value) && value >= box.low(axis) && value <= box.high(axis))) {
            throw Derivation.refusal(
                "a conditional needs %s finite and within its bounds [%s, %s], but it is %s"
                    .formatted(name, box.low(axis), box.high(axis), value));
          }
          values.put(axis, value);
        });
    if (values.size() == names.size()) {
      throw Derivation.refusal("a conditional needs another variable left over");
    }
    return new FixedAxes(values);
  }

  private static Mono<Fitted> fit(
      Fitted source,
      Density whole,
      FixedAxes fixed,
      FitOptions options,
      Map<String, Double> given) {
    Density slice = new FixedDensity(whole, fixed);
    List<double[]> hints = new ArrayList<>(options.hints());
    hints.addAll(Hints.near(source, fixed, slice, options.seed()));
    return Fitter.fit(slice, options.withHints(hints))
        .onErrorMap(
            PsdFluxException.class,
            failure ->
                new PsdFluxException(
                    failure.code(), "given " + given + ", " + failure.getMessage(), failure));
  }

  /** Keeps a `where` constraint, and claims nothing about the true conditional. */
  private static Fitted unvalidated(Fitted slice, Fitted source, FixedAxes fixed) {
    Density shape = source.density();
    Report own = slice.report();
    String warning =
        "the true density is not at hand, so this is the model's own conditional, to a Hellinger"
            + " distance of "
            + (float) own.hellinger()
            + "; its distance to the true conditional is unknown, and can be large where the model"
            + " has little mass";
    return new Fitted(
        slice.mixture(),
        Marginals.NO_BOUND,
        new Report(
            false,
            own.variables(),
            Math.sqrt(2),
            0,
            0,
            source.report().evaluations(),
            own.centers(),
            List.of(warning),
            Map.of("tolerance", Derivation.tolerance(own), Marginals.REFIT, own.hellinger())),
        shape == null ? null : new FixedDensity(shape, fixed),
        slice.latent());
  }
}
