package dev.psdflux.fit.search;

import static dev.psdflux.fit.search.GradientTuning.NEWTON_CREDIT;
import static dev.psdflux.fit.search.GradientTuning.NEWTON_SHARE;
import static dev.psdflux.fit.search.SearchTuning.ASCENT_PROGRESS;
import static dev.psdflux.fit.search.SearchTuning.EXTENDED_ROUND;
import static dev.psdflux.fit.search.SearchTuning.FIRST_MODE_SHARE;
import static dev.psdflux.fit.search.SearchTuning.FIRST_ROUND_SHARE;
import static dev.psdflux.fit.search.SearchTuning.FIRST_SCREENED_POINTS;
import static dev.psdflux.fit.search.SearchTuning.FOLLOW_UP_SHARE;
import static dev.psdflux.fit.search.SearchTuning.HINT_SHARE;
import static dev.psdflux.fit.search.SearchTuning.MAX_BATCH_DIMENSIONS;
import static dev.psdflux.fit.search.SearchTuning.MAX_PASSES;
import static dev.psdflux.fit.search.SearchTuning.MODES_PER_CLUSTER;
import static dev.psdflux.fit.search.SearchTuning.NEIGHBOURHOOD_BATCH;
import static dev.psdflux.fit.search.SearchTuning.NEIGHBOURHOOD_SHARE;
import static dev.psdflux.fit.search.SearchTuning.NOISE_TOLERANCE;
import static dev.psdflux.fit.search.SearchTuning.NOMINAL_EVALUATIONS;
import static dev.psdflux.fit.search.SearchTuning.PASS_PATIENCE;
import static dev.psdflux.fit.search.SearchTuning.PASS_RESERVE;
import static dev.psdflux.fit.search.SearchTuning.PASS_SHARE;
import static dev.psdflux.fit.search.SearchTuning.PATIENCE;
import static dev.psdflux.fit.search.SearchTuning.PATIENCE_PER_CLUSTER;
import static dev.psdflux.fit.search.SearchTuning.RECENT_ASCENTS_PER_CLUSTER;
import static dev.psdflux.fit.search.SearchTuning.SCAN_PROGRESS;
import static dev.psdflux.fit.search.SearchTuning.SCREENED_POINTS;
import static dev.psdflux.fit.search.SearchTuning.SCREENING_SHARE;
import static dev.psdflux.fit.search.WorkTuning.FIRST_ROUND_WORK;
import static dev.psdflux.fit.search.WorkTuning.FOLLOW_UP_WORK;
import static dev.psdflux.fit.search.WorkTuning.PASS_WORK;
import static dev.psdflux.fit.search.WorkTuning.SCAN_COST_PER_AXIS;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.importance.UndefinedValues;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.numeric.Haste;
import dev.psdflux.target.Structure;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds the modes of a density by multistart local search, and groups them into clusters. It
 * refuses a density that has no mass, an infinite integral, or negative or undefined values near
 * its mass.
 */
public final class ModeSearch {
  private final FitRun run;
  private final UnconstrainedTarget target;
  private final @Nullable Structure structure;
  private final SearchWork work;
  private final ModeClusters clusters;
  private final IntegrabilityCheck integrability;
  private @Nullable ModeAscent highestEscape;
  private int newtonCredit;

  public ModeSearch(FitRun run, UnconstrainedTarget target) {
    this.run = run;
    this.target = target;
    structure = run.density.newStructure().orElse(null);
    work = new SearchWork(run, structure == null ? 0 : structure.boundCost());
    clusters = new ModeClusters(target, work::spend);
    integrability = new IntegrabilityCheck(run, target);
    newtonCredit = NewtonAscent.suits(run.density) ? NEWTON_CREDIT : 0;
  }

  /** Runs the search. Afterwards there is at least one cluster. */
  public void explore() {
    // Most points of a scan are absurd, and an equation can take a million steps to solve at one.
    Haste haste = new Haste();
    run.oracle.setHaste(haste);
    try {
      search();
    } catch (PsdFluxException failure) {
      if (!haste.hasCut() || clusters.count() > 0) {
        throw failure;
      }
    } finally {
      run.oracle.setHaste(null);
    }
    if (clusters.count() == 0) {
      search();
    } else if (haste.hasCut()) {
      // The mode may have been held back by where the solver gave up.
      followUp(List.of(target.toUser(clusters().get(0).get(0).point())));
    }
  }

  private void search() {
    List<double[]> hints = usableHints();
    MultiscaleScan scan = new MultiscaleScan(run, target);
    work.spend(scan.tried() * SCAN_COST_PER_AXIS * run.dimension);
    for (double[] hint : hints) {
      ascendFrom(hint, run.afford(Long.MAX_VALUE, HINT_SHARE), true);
    }
    List<double[]> starts = scan.starts();
    work.allow(FIRST_ROUND_WORK);
    ascendFromAll(starts, PATIENCE, FIRST_ROUND_SHARE);
    if (structure != null) {
      readFormula(structure);
    }
    work.allow(PASS_WORK);
    searchAroundModes(scan);
    List<List<Mode>> found = clusters.heaviestFirst();
    UndefinedValues undefined = new UndefinedValues(run, target);
    if (found.isEmpty()) {
      refuseEscape(Double.NEGATIVE_INFINITY);
      run.oracle.refuseNegative();
      undefined.refuseAny(scan.undefined());
      throw starts.isEmpty() && hints.isEmpty() ? noMass(scan.tried()) : noMode();
    }
    Mode heaviest = found.get(0).get(0);
    if (run.density.hasUserGradient()) {
      new GradientCheck(run, target).refuseWrong(found);
    }
    refuseEscape(heaviest.height());
    run.oracle.refuseNegative();
    integrability.refuseSlowTails(heaviest);
    integrability.refusePole(heaviest);
    undefined.refuseBesideMass(
        scan.undefined(),
        found.stream().map(cluster -> cluster.get(0).point()).toList(),
        heaviest.shape(),
        heaviest.height());

    if (run.oracle.remaining() > 0
        && Math.abs(target.height(heaviest.point()) - heaviest.height())
            > NOISE_TOLERANCE * (1 + Math.abs(heaviest.height()))) {
      run.warn(
          "the density gave two different values at one point; its noise limits the fit, so make it deterministic if you can");
    }
  }

  /** Returns the clusters that hold real mass, and the modes of each, heaviest first. */
  public List<List<Mode>> clusters() {
    return clusters.heaviestFirst();
  }

  /** Ascends from points that a model fits badly, and returns whether that found a new cluster. */
  public boolean followUp(List<double[]> userPoints) {
    work.allow(FOLLOW_UP_WORK);
    boolean foundNew = false;
    for (int i = 0; i < userPoints.size() && work.left() > 0; i++) {
      long affordable = (long) (work.left() / work.evaluationCost(false));
      foundNew |=
          ascendFrom(
              target.fromUser(userPoints.get(i)), run.afford(affordable, FOLLOW_UP_SHARE), true);
    }
    return foundNew;
  }

  private void readFormula(Structure formula) {
    ModeAscent escape = highestEscape;
    new FormulaSearch(
            run, target, clusters, work, formula, (start, most) -> ascendFrom(start, most, true))
        .explore();
    // Its starts are special points, such as the very axis of a funnel, which rises for ever but
    // holds no mass. So they are no evidence of an infinite integral.
    highestEscape = clusters.count() > 0 ? escape : highestEscape;
  }

  private void searchAroundModes(MultiscaleScan scan) {
    for (int pass = 0;
        pass < MAX_PASSES
            && clusters.count() > 0
            && run.oracle.remaining() > PASS_RESERVE
            && work.left() > 0;
        pass++) {
      List<Mode> known =
          clusters.heaviestFirst().stream()
              .flatMap(cluster -> cluster.stream().limit(MODES_PER_CLUSTER))
              .limit(ModeClusters.MOST)
              .toList();
      long began = run.oracle.used();
      scan.scanAround(
          known,
          run.afford(
              NEIGHBOURHOOD_BATCH * Math.min(run.dimension, MAX_BATCH_DIMENSIONS),
              NEIGHBOURHOOD_SHARE));
      List<double[]> starts =
          scan.startsInOtherBasins(
              known,
              run.afford(pass == 0 ? FIRST_SCREENED_POINTS : SCREENED_POINTS, SCREENING_SHARE));
      // Each screened point is also measured against each mode.
      work.spend((run.oracle.used() - began) * (SCAN_COST_PER_AXIS + known.size()) * run.dimension);
      if (!ascendFromAll(starts, PASS_PATIENCE, PASS_SHARE)) {
        break;
      }
    }
  }

  /** Ascends from each start until new clusters stop coming, and returns whether there was one. */
  private boolean ascendFromAll(List<double[]> starts, int patience, double share) {
    long began = run.oracle.used();
    int usualBudget = run.afford((long) (NOMINAL_EVALUATIONS * share * run.dimension), share);
    int extendedBudget = run.afford(Long.MAX_VALUE, EXTENDED_ROUND * share);
    int before = clusters.count();
    int count = before;
    int sinceLastFind = 0;
    for (double[] start : starts) {
      long spent = run.oracle.used() - began;
      boolean stalled = sinceLastFind > patience + PATIENCE_PER_CLUSTER * count;
      boolean productive = count > 1 && sinceLastFind < RECENT_ASCENTS_PER_CLUSTER * count;
      // Without a mode the fit fails, so until then only the evaluations set a limit.
      boolean tired = count > 0 && work.left() <= 0;
      if (stalled || tired || spent > (count == 0 || productive ? extendedBudget : usualBudget)) {
        break;
      }
      sinceLastFind =
          ascendFrom(
                  start, run.afford(Long.MAX_VALUE, count == 0 ? FIRST_MODE_SHARE : share), false)
              ? 0
              : sinceLastFind + 1;
      count = clusters.count();
      run.report(
          "search", SCAN_PROGRESS + ASCENT_PROGRESS * Math.min(1, spent / (usualBudget + 1.0)));
    }
    return count > before;
  }

  /**
   * Ascends once, and returns whether that found a new cluster.
   *
   * @param fine whether the start may be on a narrow peak, which must not be stepped off
   */
  private boolean ascendFrom(double[] start, long allowance, boolean fine) {
    long began = run.oracle.used();
    boolean foundNew = ascend(start, allowance, fine);
    work.spend((run.oracle.used() - began) * work.evaluationCost(fine));
    return foundNew;
  }

  private boolean ascend(double[] start, long allowance, boolean fine) {
    long reserve = (long) ModeAscent.sweepCost(run.dimension) + ModeClusters.ADDING_COST + 1L;
    long spare = Math.min(allowance, run.oracle.remaining() - reserve);
    double height = spare > 0 ? target.height(start) : Double.NEGATIVE_INFINITY;
    if (height == Double.NEGATIVE_INFINITY) {
      return false;
    }
    ModeAscent ascent = new ModeAscent(target, start, height);
    long last = run.oracle.used() + spare - 1;
    // A fine start must stay on its own peak, which a long Newton step would leave.
    if (!fine && newtonCredit > 0) {
      NewtonAscent newton = new NewtonAscent(target, start, height, work::spend);
      Mode top = newton.run(run.oracle.used() + (long) (NEWTON_SHARE * spare), clusters::isKnown);
      newtonCredit += top != null || newton.reachedKnown() ? 1 : -1;
      if (newton.reachedKnown()) {
        return false;
      }
      if (top != null) {
        ascent = new ModeAscent(target, top);
        // Its last sweep may try gradients for the curvature, and then still need the values.
        last -= 2L * run.dimension;
      }
    }
    if (fine && spare > 2L * ModeAscent.fineStartCost(run.dimension)) {
      ascent.startFinely();
    }
    Mode mode = ascent.run(last, fine ? clusters::isExplained : clusters::isKnown);
    if (FalsePeaks.isNoise(run, target, ascent.point(), ascent.height())) {
      return false;
    }
    if (ascent.escape() != null
        && (highestEscape == null || ascent.height() > highestEscape.height())) {
      highestEscape = ascent;
    }
    return mode != null && ascent.escape() == null && clusters.add(mode);
  }

  private void refuseEscape(double modeHeight) {
    if (highestEscape != null) {
      integrability.refuseEscape(highestEscape, modeHeight);
    }
  }

  private List<double[]> usableHints() {
    List<double[]> usable = new ArrayList<>();
    for (double[] hint : run.options.hints()) {
      if (!run.density.box().contains(hint)) {
        throw new PsdFluxException(
            ErrorCode.BAD_PROBLEM,
            "the hint " + Arrays.toString(hint) + " is not a point of " + run.density.box());
      }
      double[] inside = hint.clone();
      for (int axis = 0; axis < hint.length; axis++) {
        double low = Math.nextUp(run.density.box().low(axis));
        inside[axis] =
            Math.max(low, Math.min(hint[axis], Math.nextDown(run.density.box().high(axis))));
      }
      double[] start = target.fromUser(inside);
      if (target.height(start) > Double.NEGATIVE_INFINITY) {
        usable.add(start);
      } else {
        run.warn("the hint " + run.density.describe(hint) + " has no density, and was ignored");
      }
    }
    return usable;
  }

  private PsdFluxException noMass(int tried) {
    return new PsdFluxException(
        ErrorCode.NO_MASS,
        "the density is zero"
            + (run.density.constrained() ? ", or the constraint false," : "")
            + " at all "
            + tried
            + " points tried; check the formula and the bounds, use logDensity if it underflows, or give a point in the mass under fit.hints");
  }

  private PsdFluxException noMode() {
    return new PsdFluxException(
        ErrorCode.FIT_FAILED,
        "the search found no mode in "
            + run.oracle.used()
            + " evaluations; raise maxEvaluations, narrow the bounds, or give hints");
  }
}
