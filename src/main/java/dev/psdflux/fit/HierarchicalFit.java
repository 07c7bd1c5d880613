package dev.psdflux.fit;

import static dev.psdflux.fit.FitTuning.CORE_AIM_OF_CONDITIONAL;
import static dev.psdflux.fit.FitTuning.CORE_EFFORT;
import static dev.psdflux.fit.FitTuning.CORE_EVALUATIONS_PER_AXIS;
import static dev.psdflux.fit.FitTuning.CORE_TOLERANCE_SHARE;
import static dev.psdflux.fit.FitTuning.CORE_WORK;

import dev.psdflux.api.FitOptions;
import dev.psdflux.fit.latent.LatentFit;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.validate.LatentValidation;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.target.Density;

/** Fits a PSD model to the few hard variables of a density, and the others given those. */
final class HierarchicalFit {
  private HierarchicalFit() {}

  static Fitted fit(FitRun run) {
    LatentFit latent = LatentFit.of(run);
    // Squared distances add, so a core far better than the conditional would only cost time.
    double tolerance =
        Math.min(
            1,
            Math.max(
                CORE_TOLERANCE_SHARE * run.options.tolerance(),
                CORE_AIM_OF_CONDITIONAL * latent.distance()));
    double affordable =
        Math.max(
            (double) CORE_EVALUATIONS_PER_AXIS * latent.core().box().dimension(),
            CORE_WORK * Density.PESSIMISM / latent.core().cost());
    FitOptions options =
        FitOptions.defaults()
            .withSeed(run.newRandom().nextLong())
            .withThreads(run.options.threads())
            .withTolerance(tolerance)
            .withHints(latent.hints())
            // Each of the core's evaluations takes two of the density's.
            .withMaxEvaluations(Math.max(1, run.afford((long) affordable, 0.35)))
            .withProgress(step -> run.report("kernels", 0.6 + 0.3 * step.fraction()));
    Fitted core = new AutoFit(new FitRun(latent.core(), options, CORE_EFFORT)).fit();
    FitRun.trace(
        "the core is at {} after {} evaluations",
        core.report().hellinger(),
        core.report().evaluations());
    return new LatentValidation(
            run, core.mixture(), latent.conditional(), latent.massInOtherModes())
        .finish();
  }
}
