package dev.psdflux.fit.family;

import static dev.psdflux.fit.family.FamilyTuning.ALLOWED_EXCESS;
import static dev.psdflux.fit.family.FamilyTuning.EVEN_SHARE;
import static dev.psdflux.fit.family.FamilyTuning.LARGEST_LOG_BOUND;
import static dev.psdflux.fit.family.FamilyTuning.PROBE_POINTS;
import static dev.psdflux.fit.family.FamilyTuning.TAIL_SHARE;

import dev.psdflux.family.Cell;
import dev.psdflux.family.Family;
import dev.psdflux.family.FamilyTarget;
import dev.psdflux.family.Stencil;
import dev.psdflux.fit.importance.HellingerEstimate;
import dev.psdflux.fit.importance.ImportanceSample;
import dev.psdflux.mixture.RejectionBound;
import dev.psdflux.numeric.Bracket;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import dev.psdflux.sample.family.FamilyCursor;
import dev.psdflux.sample.family.FamilyCursor.Law;
import dev.psdflux.sample.family.PsdShapes;
import java.util.Arrays;

/**
 * Probes cells by importance sampling, through the code that streams use. Much of the proposal is
 * spread evenly over the shapes' leaves, so that a few hundred points see a mode with a mass of
 * 1e-5. It is for one thread at a time.
 */
final class Prober {
  private static final int HALVINGS = 9;
  private static final double WORK_PER_POINT = 300;
  private static final double WORK_PER_CORNER = 70;

  private final FamilyRun family;
  private final int size;
  private final FamilyCursor cursor;
  private final FamilyTarget target;
  private final Stencil[] at;
  private final double[][] axes;

  Prober(FamilyRun family, PsdShapes shapes) {
    this.family = family;
    int dimension = family.run.dimension;
    size = PROBE_POINTS[Math.min(dimension, PROBE_POINTS.length) - 1];
    cursor = new FamilyCursor(family.walls, shapes, size);
    target =
        new FamilyTarget(
            family.run.density, family.run.density.box(), family.walls, family.scale.count(), size);
    at = new Stencil[size];
    axes = new double[dimension][size];
  }

  /** Probes a point of a cell. The same point always gets the same random numbers. */
  Probe probe(Cell cell, double[] unit) {
    Stencil stencil = new Stencil(family.scale, cell, axes.length);
    stencil.moveTo(family.scale.values(unit), 0);
    Arrays.fill(at, stencil);
    family.charge(size + 1);
    family.spend(
        size
            * (family.run.oracle.blockCost()
                + WORK_PER_POINT
                + WORK_PER_CORNER * axes.length * stencil.corners()));
    cursor.random().start(family.seedAt(unit), 0, size);
    cursor.draw(at, true, EVEN_SHARE, TAIL_SHARE, axes, size);
    cursor.load(axes, size);
    double[] logModel = logDensity(Law.MODEL);
    double[] logTails = logDensity(Law.TAILS);
    ImportanceSample sample = sample(logModel, logTails);
    HellingerEstimate estimate = HellingerEstimate.of(sample, logModel);
    double interpolated = stencil.interpolatedLogIntegral();
    double anchored = stencil.anchoredLogIntegral(target.anchorHeights(new Stencil[] {stencil})[0]);
    if (!Double.isFinite(estimate.logRatio())) {
      return new Probe(unit, Math.sqrt(2), interpolated, 1, interpolated, anchored, 0, 1, 1);
    }
    double logIntegral = estimate.logRatio() + Elementary.log(stencil.keptShare());
    double keptTails = keptShare(sample, logTails);
    RejectionBound.mix(Family.TAIL_SHARE, logModel, logTails, size);
    double[] shares = Points.shares(sample.logWeights(), 1);
    double[] inverseRatios = new double[size];
    Arrays.setAll(
        inverseRatios,
        i -> shares[i] > 0 ? Elementary.exp(logModel[i] + logIntegral - sample.logTarget()[i]) : 0);
    double logBound =
        new Bracket(LARGEST_LOG_BOUND, 0)
            .bisect(bound -> massAbove(shares, inverseRatios, bound) < ALLOWED_EXCESS, HALVINGS)
            .holds();
    return new Probe(
        unit,
        estimate.distance(),
        logIntegral,
        estimate.logRatioError(),
        interpolated,
        anchored,
        logBound,
        massAbove(shares, inverseRatios, logBound),
        keptTails);
  }

  private ImportanceSample sample(double[] logModel, double[] logTails) {
    double[] logProposal = logModel.clone();
    RejectionBound.mix(EVEN_SHARE / (1 - TAIL_SHARE), logProposal, logDensity(Law.EVEN), size);
    RejectionBound.mix(TAIL_SHARE, logProposal, logTails, size);
    boolean[] allowed = new boolean[size];
    double[] logTarget = new double[size];
    target.allow(at, axes, size, allowed);
    target.logDensity(at, axes, size, allowed, logTarget);
    boolean[] excluded = new boolean[size];
    for (int i = 0; i < size; i++) {
      excluded[i] = !allowed[i];
      // An undefined value counts as none. If that loses mass, a knot comes here and refuses it.
      logTarget[i] = Double.isFinite(logTarget[i]) ? logTarget[i] : Double.NEGATIVE_INFINITY;
      logProposal[i] = Double.isFinite(logProposal[i]) ? logProposal[i] : Double.POSITIVE_INFINITY;
    }
    return new ImportanceSample(axes, logTarget, logProposal, new boolean[size], excluded);
  }

  private double[] logDensity(Law law) {
    double[] logs = new double[size];
    cursor.logDensity(law, at, size, logs);
    return logs;
  }

  private static double keptShare(ImportanceSample sample, double[] logLaw) {
    double[] shares = Points.shares(Points.step(logLaw, -1, sample.logProposal()), 1);
    double lost = 0;
    for (int i = 0; i < shares.length; i++) {
      lost += sample.logTarget()[i] == Double.NEGATIVE_INFINITY ? shares[i] : 0;
    }
    return Math.max(0, 1 - lost);
  }

  private static double massAbove(double[] shares, double[] inverseRatios, double logBound) {
    double bound = Elementary.exp(logBound);
    double mass = 0;
    for (int i = 0; i < shares.length; i++) {
      double above = 1 - bound * inverseRatios[i];
      mass += above > 0 ? shares[i] * above : 0;
    }
    return mass;
  }
}
