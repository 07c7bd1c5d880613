package dev.psdflux.fit;

import dev.psdflux.sample.Mixture;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Adds centers until the model is close enough. A warped and a plain model compete, since neither
 * wins on all targets, and the one with the better outlook grows next.
 */
final class Growth {
  private static final int MOST_POINTS = 80_000;

  private final FitRun run;
  private final Landscape landscape;
  private final List<Candidate> candidates = new ArrayList<>();
  private Blend blend;
  private Cloud cloud;
  private @Nullable Mixture best;
  private double bestDistance = Double.POSITIVE_INFINITY;

  Growth(FitRun run, Landscape landscape, Adaptation.Outcome adapted) {
    this.run = run;
    this.landscape = landscape;
    blend = adapted.blend();
    cloud = adapted.cloud();
  }

  /**
   * Grows a plain model for as long as it gains quickly, and returns whether it is close enough.
   */
  boolean tryPlain() {
    Candidate plain = Candidate.plain(run, cloud);
    candidates.add(plain);
    int largest = run.dimension <= 2 ? 280 : 24;
    do {
      grow(plain);
    } while (bestDistance > run.aim()
        && plain.nextSize() <= largest
        && (plain.outlook() < 0.5 * plain.distance() || bestDistance < 2 * run.aim()));
    return bestDistance <= run.aim();
  }

  /** Enters the adapted blend into the competition, and a plain model if that may win. */
  void enter(Adaptation.Outcome adapted, boolean plainMayWin) {
    boolean plainEntered = !candidates.isEmpty();
    blend = adapted.blend();
    cloud =
        plainEntered && !adapted.cloud().equals(cloud)
            ? cloud.plus(adapted.cloud())
            : adapted.cloud();
    if (run.options.warp()) {
      Candidate warped = Candidate.warped(run, blend, adapted.score().distance());
      candidates.add(warped);
      consider(warped);
    }
    if (!plainEntered && (plainMayWin || !run.options.warp())) {
      Candidate plain = Candidate.plain(run, cloud);
      candidates.add(plain);
      consider(plain);
    }
  }

  /** Returns the best model's distance on the held-out points. */
  double distance() {
    return bestDistance;
  }

  /** Returns whether another call to {@link #growTo} could do better. */
  boolean canGrow() {
    return next() != null;
  }

  /** Adds points that exposed a flaw in the last model, and forgets how good that model seemed. */
  void learnFrom(Cloud points, double distance) {
    cloud = cloud.plus(points);
    bestDistance = distance;
    candidates.forEach(candidate -> candidate.doubt(distance));
  }

  /** Returns the best model, once it is within this distance or growth has ended. */
  Mixture growTo(double aim) {
    for (Candidate next = next(); next != null && bestDistance > aim; next = next()) {
      grow(next);
    }
    return Objects.requireNonNull(best);
  }

  private @Nullable Candidate next() {
    long points = cloud.size() + run.oracle.remaining() / 2;
    return candidates.stream()
        .filter(one -> run.spent() < 0.9 && one.canGrow() && one.nextSize() * 8L < points)
        .filter(one -> one.outlook() <= bestDistance || one.distance() < 1.2 * bestDistance)
        .min(Comparator.comparingDouble(Candidate::outlook))
        .orElse(null);
  }

  private void grow(Candidate candidate) {
    double perCenter = 45 + 25 * run.dimension;
    double wanted = perCenter * candidate.nextSize() * Math.sqrt(candidate.patches());
    int extra =
        run.afford((long) Math.min(MOST_POINTS, Math.max(8000, wanted)) - cloud.size(), 0.2);
    if (extra > cloud.size() / 10) {
      Proposal proposal = blend.proposal(landscape.walls());
      cloud =
          cloud.plus(
              (best == null ? proposal : proposal.mixedWith(Source.of(best), 0.4))
                  .draw(run, extra));
      // Rivals must be compared on the same points.
      bestDistance = best == null ? bestDistance : Score.onHeldOut(run, cloud, best).distance();
    }
    candidate.grow(cloud);
    consider(candidate);
    run.reached(bestDistance);
    run.report(
        "kernels",
        0.3 + 0.6 * Math.max(run.spent(), candidate.nextSize() / (candidate.nextSize() + 50.0)));
  }

  private void consider(Candidate candidate) {
    // Kernels slow sampling, and leave holes in the tails where their root crosses zero. So a fit
    // that stays rough either way keeps its bare warp unless they gain much.
    boolean hopeless = candidate.distance() > 2 * run.options.tolerance();
    double bar = 0.97 * bestDistance;
    if (hopeless && best != null && best.centers() == best.components().size()) {
      bar = Math.min(bar, 0.75 * Score.onHeldOut(run, cloud, best).distance());
    }
    if (candidate.distance() < bar) {
      best = candidate.mixture();
      bestDistance = candidate.distance();
    }
  }
}
