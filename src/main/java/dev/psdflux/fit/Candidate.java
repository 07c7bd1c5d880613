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
  private final FitRun run;
  private final @Nullable Blend blend;
  private final List<Patch> patches;
  private final double[] logMasses;
  private double distance = Math.sqrt(2);
  private double lastRatio;

  private Candidate(FitRun run, @Nullable Blend blend, List<Patch> patches, double[] logMasses) {
    this.run = run;
    this.blend = blend;
    this.patches = patches;
    this.logMasses = logMasses;
  }

  static Candidate warped(FitRun run, Blend blend) {
    List<Patch> patches = blend.flows().stream().map(flow -> Patch.behind(run, flow)).toList();
    return new Candidate(
        run, blend, patches, Arrays.stream(blend.weights()).map(Elementary::log).toArray());
  }

  static Candidate plain(FitRun run, Cloud cloud) {
    return new Candidate(run, null, List.of(Patch.plain(run, cloud)), new double[1]);
  }

  /** Returns the distance on the held-out points at the last growth. */
  double distance() {
    return distance;
  }

  /** Returns the factor by which the last growth changed the distance. */
  double lastRatio() {
    return lastRatio;
  }

  int centers() {
    return patches.stream().mapToInt(Patch::size).sum();
  }

  /** Grows each patch that needs it to this size, and returns the model. */
  Mixture grow(Cloud cloud, int size) {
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
    score(mixture, cloud.heldOut());
    return mixture;
  }

  /** Notes the distance of this candidate's model on these points. */
  void score(Mixture mixture, Cloud points) {
    double now = Score.of(points, Source.of(mixture).logDensity(run, points.axes())).distance();
    lastRatio = now / distance;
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
