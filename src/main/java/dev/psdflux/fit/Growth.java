package dev.psdflux.fit;

import dev.psdflux.sample.Mixture;
import dev.psdflux.target.Form;
import java.util.ArrayList;
import java.util.List;

/**
 * Adds centers until the model is close enough. A warped and a plain model grow side by side, since
 * neither wins on all targets, and the one that falls behind is dropped.
 */
final class Growth {
  private static final int[] SIZES = {6, 12, 22, 36, 56, 84, 126, 190, 280, 400};
  private static final int MOST_POINTS = 80_000;

  private final FitRun run;
  private final Proposal proposal;
  private final int hills;
  private final List<Candidate> candidates = new ArrayList<>();
  private Cloud cloud;
  private Mixture best;
  private double bestDistance;
  private int step;
  private int idleSteps;

  Growth(FitRun run, Adaptation.Outcome adapted, Proposal proposal) {
    this.run = run;
    this.proposal = proposal;
    hills = adapted.blend().size();
    cloud = adapted.cloud();
    if (run.options.warp()) {
      candidates.add(Candidate.warped(run, adapted.blend()));
    }
    boolean plainMayWin =
        run.dimension <= 3
            || run.density.box().isBounded()
            || run.density.form() == Form.SQRT_DENSITY;
    if (plainMayWin || candidates.isEmpty()) {
      candidates.add(Candidate.plain(run, cloud));
    }
    best = candidates.get(0).mixture();
    candidates.get(0).score(best, cloud);
    bestDistance = candidates.get(0).distance();
  }

  /** Returns whether another call to {@link #growTo} could do better. */
  boolean canGrow() {
    return step < SIZES.length
        && idleSteps < (SIZES[step] > 60 ? 2 : 4)
        && run.spent() < 0.9
        && SIZES[step] * 8L < cloud.size() + run.oracle.remaining() / 2;
  }

  /** Adds points that exposed a flaw in the last model, and forgets how good that model seemed. */
  void learnFrom(Cloud points, double distance) {
    cloud = cloud.plus(points);
    bestDistance = distance;
    step = Math.max(0, step - 1);
  }

  /** Returns the best model, once it is within this distance or growth has ended. */
  Mixture growTo(double aim) {
    while (bestDistance > aim && canGrow()) {
      int size = SIZES[step++];
      enlargeCloud(size);
      double before = bestDistance;
      for (Candidate candidate : candidates) {
        if (bestDistance > aim) {
          Mixture mixture = candidate.grow(cloud, size);
          FitRun.trace(
              "grow {}: {} m={} n={} H={} spent={}",
              size,
              mixture.components().get(0).warp().isIdentity() ? "plain" : "warped",
              candidate.centers(),
              cloud.size(),
              candidate.distance(),
              run.spent());
          if (candidate.distance() < 0.98 * bestDistance) {
            best = mixture;
            bestDistance = candidate.distance();
          }
        }
      }
      boolean hope =
          bestDistance < 0.95 * before
              || candidates.stream().anyMatch(one -> one.lastRatio() < 0.8);
      idleSteps = hope ? 0 : idleSteps + 1;
      dropLaggard(size);
      run.reached(bestDistance);
      run.report("kernels", 0.6 + 0.3 * Math.max(run.spent(), step / (double) SIZES.length));
    }
    return best;
  }

  // A plain model improves slowly until its centers cover the mass, and then very fast.
  private void dropLaggard(int size) {
    if (candidates.size() > 1 && size >= (run.dimension <= 2 ? 56 : 22)) {
      double[] outlooks =
          candidates.stream()
              .mapToDouble(one -> one.distance() * StrictMath.pow(Math.min(1, one.lastRatio()), 3))
              .toArray();
      int behind = candidates.get(0).distance() > candidates.get(1).distance() ? 0 : 1;
      boolean patient =
          behind == 1 && run.dimension <= 2 && size < 190 && candidates.get(1).lastRatio() < 0.85;
      if (outlooks[behind] > 1.5 * outlooks[1 - behind] && !patient) {
        candidates.remove(behind);
      }
    }
  }

  private void enlargeCloud(int size) {
    double perCenter = 45 + 25 * run.dimension;
    int wanted = (int) Math.min(MOST_POINTS, Math.max(4000, perCenter * size * Math.sqrt(hills)));
    int extra = run.afford(wanted - cloud.size(), 0.2);
    if (extra > cloud.size() / 10) {
      cloud = cloud.plus(proposal.mixedWith(Source.of(best), 0.3).draw(run, extra));
    }
  }
}
