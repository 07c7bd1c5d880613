package dev.psdflux.fit;

import dev.psdflux.model.BoxIntegrals;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.sample.Component;
import dev.psdflux.sample.Mixture;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A growing model: one patch per flow of a blend, or a single plain patch. */
final class Candidate {
  private static final int[] SIZES = {6, 12, 22, 36, 56, 84, 126, 190, 280, 400};
  // While so little work is spent, a stall is more likely noise than a reason to stop.
  private static final double CHEAP = 0.15;

  private final FitRun run;
  private final @Nullable Blend blend;
  private final List<Patch> patches;
  private final double[] logMasses;
  private double distance;
  private double lastRatio;
  private int step;
  private int idleSteps;

  private Candidate(
      FitRun run, @Nullable Blend blend, List<Patch> patches, double[] logMasses, double distance) {
    this.run = run;
    this.blend = blend;
    this.patches = patches;
    this.logMasses = logMasses;
    this.distance = distance;
  }

  /** Returns the candidate that starts as the blend itself, which is this far from the target. */
  static Candidate warped(FitRun run, Blend blend, double distance) {
    List<Patch> patches = blend.flows().stream().map(flow -> Patch.behind(run, flow)).toList();
    double[] logMasses = Arrays.stream(blend.weights()).map(Elementary::log).toArray();
    return new Candidate(run, blend, patches, logMasses, distance);
  }

  static Candidate plain(FitRun run, Cloud cloud) {
    return new Candidate(run, null, List.of(Patch.plain(run, cloud)), new double[1], Math.sqrt(2));
  }

  /** Returns the distance on the held-out points at the last growth. */
  double distance() {
    return distance;
  }

  /**
   * Returns a hopeful guess at the distance within reach. Kernels gain slowly until they cover the
   * mass, and then very fast, so small models in few dimensions get the benefit of the doubt.
   */
  double outlook() {
    boolean covering = blend == null && distance > 0.3;
    boolean young = step < (run.dimension > 2 ? 2 : covering ? 7 : 4);
    double hope = run.dimension <= 2 ? 8 : 4;
    return distance * (young ? 0.01 : StrictMath.pow(Math.min(1, lastRatio), hope));
  }

  boolean canGrow() {
    return step < SIZES.length
        && (idleSteps < 2 || step < 4 || (idleSteps < 4 && run.spent() < CHEAP));
  }

  int nextSize() {
    return SIZES[Math.min(step, SIZES.length - 1)];
  }

  int patches() {
    return patches.size();
  }

  /** Takes the distance to be at least this, and allows the last size another try. */
  void doubt(double atLeast) {
    distance = Math.max(distance, atLeast);
    idleSteps = Math.max(0, idleSteps - 1);
    step = Math.max(0, step - 1);
  }

  /** Grows each patch that needs it to the next size. */
  void grow(Cloud cloud) {
    int size = SIZES[step++];
    Cloud training =
        cloud.select(IntStream.range(0, cloud.size()).filter(i -> !Cloud.isHeldOut(i)).toArray());
    Blend.Division division = blend == null ? null : blend.divide(run, training);
    double[] weights = Points.shares(logMasses, 1);
    for (int c = 0; c < patches.size(); c++) {
      double goal = 0.6 * run.aim() * run.aim() / Math.min(1, weights[c] * weights.length);
      Cloud portion = division == null ? training : division.portion(c, training);
      double logMass = Points.logSumExp(portion.logWeights()) - Elementary.log(portion.size());
      // The root is fitted to a portion of mass 1, so the same estimate must scale it back.
      logMasses[c] = Double.isFinite(logMass) ? logMass : Double.NEGATIVE_INFINITY;
      if (Double.isFinite(logMass)) {
        patches.get(c).grow(portion, run.spent() < 1 ? size : patches.get(c).size(), goal);
      }
    }

    Mixture mixture = mixture();
    double now = Score.onHeldOut(run, cloud, mixture).distance();
    FitRun.trace(
        "{} model: {} centers, {} points, distance {}, work {}",
        blend == null ? "plain" : "warped",
        mixture.centers(),
        cloud.size(),
        now,
        run.spent());
    lastRatio = now / distance;
    idleSteps = lastRatio < 0.95 ? 0 : idleSteps + 1;
    distance = now;
  }

  /** Returns the model as it stands, before its refusals are counted. */
  Mixture mixture() {
    double[] logWeights = logMasses.clone();
    for (int c = 0; patches.size() > 1 && c < logWeights.length; c++) {
      Component part = patches.get(c).component(1);
      logWeights[c] += Elementary.log(BoxIntegrals.integral(part.model(), part.domain()));
    }
    double[] weights = Points.shares(logWeights, 1);
    List<Component> components = new ArrayList<>();
    for (int c = 0; c < weights.length; c++) {
      if (weights[c] > 0) {
        components.add(patches.get(c).component(weights[c]));
      }
    }
    return new Mixture(components, run.density.box(), 1);
  }
}
