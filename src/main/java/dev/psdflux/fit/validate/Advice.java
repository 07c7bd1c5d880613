package dev.psdflux.fit.validate;

import static dev.psdflux.fit.validate.ValidationTuning.LEAST_EFFECTIVE_SIZE;
import static dev.psdflux.fit.validate.ValidationTuning.MENDED_MASS;
import static dev.psdflux.fit.validate.ValidationTuning.POOR_DISTANCE;

import dev.psdflux.api.FitOptions;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.numeric.ParetoTail;
import java.util.Locale;

/**
 * What is known of a rough fit, put into a warning that says what to try.
 *
 * @param missingMass the share of the density that validation's points missed
 * @param massAbove the share that lies above the rejection bound, that one included
 * @param edgeUndeclared whether much of the error lies where the density is zero
 */
record Advice(
    double distance,
    double effectiveSize,
    double paretoShape,
    double missingMass,
    double massAbove,
    boolean edgeUndeclared) {
  String text(FitRun run) {
    return text(run, nextStep(run));
  }

  /** Returns the warning for a model whose error lies in its latent variables. */
  String ofHierarchy(FitRun run) {
    return text(
        run,
        distance > POOR_DISTANCE
            ? "check the result against MCMC: the many variables are far from normal given the few hard ones"
            : "accept it: given the few hard variables, the others are only nearly normal");
  }

  private String text(FitRun run, String next) {
    return String.format(
        Locale.ROOT,
        "the fit is rough: its Hellinger distance is %.3g against a tolerance of %.3g%s. %s %s",
        distance,
        run.options.tolerance(),
        doubt(),
        remedy(run),
        next);
  }

  private String doubt() {
    if (missingMass > MENDED_MASS) {
      return String.format(
          Locale.ROOT,
          ", and it misses about %.2g of the mass altogether, so it may be worse",
          missingMass);
    }
    if (paretoShape > ParetoTail.UNRELIABLE_SHAPE) {
      return String.format(
          Locale.ROOT,
          ", and the weights that checked it have a Pareto k of %.2f, so it may be worse",
          paretoShape);
    }
    return effectiveSize < LEAST_EFFECTIVE_SIZE
        ? String.format(
            Locale.ROOT,
            ", and only %.0f effective points checked it, so it may be worse",
            effectiveSize)
        : "";
  }

  private String remedy(FitRun run) {
    boolean searched =
        run.oracle.used() + run.oracle.remaining() >= ValidationTuning.FULL_SEARCH_CAP;
    boolean mends =
        searched && doubt().isEmpty() && distance <= POOR_DISTANCE && massAbove <= MENDED_MASS;
    return mends
        ? "Sample with --correct reject to remove the model's error, or"
        : "Even a corrected stream may miss mass, so";
  }

  private String nextStep(FitRun run) {
    if (run.oracle.used() > run.oracle.remaining()) {
      return "raise maxEvaluations";
    }
    if (edgeUndeclared) {
      return "declare where the density is zero, by tighter bounds or a `where` constraint";
    }
    if (run.options.method() != FitOptions.Method.AUTO) {
      return "use more centers, tighter bounds or the method auto";
    }
    if (!run.options.warp()) {
      return "allow warps";
    }
    return distance > POOR_DISTANCE
        ? "try hints, or rounder coordinates such as the non-centered form of a hierarchy"
        : "try another fit seed, hints, or coordinates in which the density is smoother and rounder";
  }
}
