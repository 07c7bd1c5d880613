package dev.psdflux.fit.kernel;

import dev.psdflux.fit.importance.HellingerEstimate;
import dev.psdflux.fit.importance.ImportanceSample;
import dev.psdflux.fit.importance.MixtureProposal;
import dev.psdflux.fit.importance.ProposalComponent;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.fit.transport.AdaptiveImportanceSampler;
import dev.psdflux.fit.transport.TransportMixture;
import dev.psdflux.mixture.Mixture;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Adds centers until a model is close enough to the target in Hellinger distance. A model behind
 * trained warps competes with a plain candidate, which has none, since neither wins on all targets.
 * The candidate with the lower forecast distance grows next.
 */
public final class ModelGrowth {

  private final FitRun run;
  private final UnconstrainedTarget target;
  private final List<ModelCandidate> candidates = new ArrayList<>();
  private TransportMixture transport;
  private ImportanceSample sample;
  private @Nullable Mixture best;
  private double bestDistance = Double.POSITIVE_INFINITY;

  public ModelGrowth(
      FitRun run, UnconstrainedTarget target, AdaptiveImportanceSampler.Outcome adapted) {
    this.run = run;
    this.target = target;
    transport = adapted.transport();
    sample = adapted.sample();
  }

  /**
   * Grows a plain model for as long as it gains quickly, and returns whether it is close enough.
   */
  public boolean tryPlain() {
    ModelCandidate plain = ModelCandidate.plain(run, sample);
    candidates.add(plain);
    int largest =
        run.dimension <= KernelTuning.COVERABLE_DIMENSION
            ? KernelTuning.COVERABLE_TRIAL_CENTERS
            : KernelTuning.TRIAL_CENTERS;
    do {
      grow(plain);
    } while (bestDistance > run.aim()
        && plain.nextSize() <= largest
        && (plain.forecast() < KernelTuning.TRIAL_FORECAST_RATIO * plain.distance()
            || bestDistance < KernelTuning.NEAR_AIM * run.aim()));
    return bestDistance <= run.aim();
  }

  /** Adds a candidate behind the trained warps, and a plain one if that may win. */
  public void enter(AdaptiveImportanceSampler.Outcome adapted, boolean plainMayWin) {
    boolean plainEntered = !candidates.isEmpty();
    transport = adapted.transport();
    sample =
        plainEntered && !adapted.sample().equals(sample)
            ? sample.plus(adapted.sample())
            : adapted.sample();
    if (run.options.warp()) {
      ModelCandidate warped = ModelCandidate.warped(run, transport, adapted.estimate().distance());
      candidates.add(warped);
      keepIfBest(warped);
    }
    if (!plainEntered && (plainMayWin || !run.options.warp())) {
      ModelCandidate plain = ModelCandidate.plain(run, sample);
      candidates.add(plain);
      keepIfBest(plain);
    }
  }

  /** Returns the best model's distance on the held-out points. */
  public double distance() {
    return bestDistance;
  }

  /** Returns whether another call to {@link #growTo} could do better. */
  public boolean canGrow() {
    return next() != null;
  }

  /** Trains also on points at which a model failed validation, and adopts their distance. */
  public void learnFrom(ImportanceSample points, double distance) {
    sample = sample.plus(points);
    bestDistance = distance;
    candidates.forEach(candidate -> candidate.reviseDistance(distance));
  }

  /** Returns the best model, once it is within this distance or growth has ended. */
  public Mixture growTo(double aim) {
    for (ModelCandidate next = next(); next != null && bestDistance > aim; next = next()) {
      grow(next);
    }
    return Objects.requireNonNull(best);
  }

  private @Nullable ModelCandidate next() {
    long points = sample.size() + run.oracle.remaining() / KernelTuning.EVALUATION_DIVISOR;
    return candidates.stream()
        .filter(candidate -> run.spent() < KernelTuning.GROWTH_WORK && candidate.canGrow())
        .filter(candidate -> candidate.nextSize() * KernelTuning.LEAST_POINTS_PER_CENTER < points)
        .filter(
            candidate ->
                candidate.forecast() <= bestDistance
                    || candidate.distance() < KernelTuning.CONTENDER_RATIO * bestDistance)
        .min(Comparator.comparingDouble(ModelCandidate::forecast))
        .orElse(null);
  }

  private void grow(ModelCandidate candidate) {
    double perCenter =
        KernelTuning.POINTS_PER_CENTER + KernelTuning.POINTS_PER_COORDINATE * run.dimension;
    double wanted = perCenter * candidate.nextSize() * Math.sqrt(candidate.componentCount());
    int least =
        Math.min(KernelTuning.LEAST_POINTS, KernelTuning.LEAST_POINTS_PER_VARIABLE * run.dimension);
    long total = (long) Math.min(KernelTuning.MOST_POINTS, Math.max(least, wanted));
    int extra = run.afford(total - sample.size(), KernelTuning.STEP_EVALUATION_SHARE);
    if (extra > sample.size() / KernelTuning.LEAST_DRAW_DIVISOR) {
      MixtureProposal proposal = transport.proposal(target.walls());
      if (best != null) {
        proposal =
            proposal.mixedWith(ProposalComponent.of(best), KernelTuning.MODEL_PROPOSAL_SHARE);
      }
      sample = sample.plus(proposal.draw(run, extra));
      // Models must be compared on the same points, so the best one is measured again.
      bestDistance =
          best == null ? bestDistance : HellingerEstimate.onHeldOut(run, sample, best).distance();
    }
    candidate.grow(sample);
    keepIfBest(candidate);
    run.reached(bestDistance);
    double grown = candidate.nextSize() / (candidate.nextSize() + KernelTuning.HALFWAY_CENTERS);
    run.report(
        "kernels",
        KernelTuning.PROGRESS_START + KernelTuning.PROGRESS_SPAN * Math.max(run.spent(), grown));
  }

  private void keepIfBest(ModelCandidate candidate) {
    // Kernels slow sampling, and leave holes in the tails where their sum crosses zero. So a fit
    // that misses the tolerance either way keeps one kernel per warp, unless more gain much.
    boolean rough = candidate.distance() > KernelTuning.ROUGH_MULTIPLE * run.options.tolerance();
    double threshold = KernelTuning.REPLACEMENT_RATIO * bestDistance;
    if (rough && best != null && best.centers() == best.components().size()) {
      double warpOnly = HellingerEstimate.onHeldOut(run, sample, best).distance();
      threshold = Math.min(threshold, KernelTuning.ROUGH_REPLACEMENT_RATIO * warpOnly);
    }
    if (candidate.distance() < threshold) {
      best = candidate.mixture();
      bestDistance = candidate.distance();
    }
  }
}
