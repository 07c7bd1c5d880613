package dev.psdflux.fit.family;

import static dev.psdflux.fit.family.FamilyTuning.BOUND_MARGIN;
import static dev.psdflux.fit.family.FamilyTuning.BOUND_MARGIN_SHARE;
import static dev.psdflux.fit.family.FamilyTuning.CELL_AIM;
import static dev.psdflux.fit.family.FamilyTuning.CLEAR_EVIDENCE;
import static dev.psdflux.fit.family.FamilyTuning.FLOOR_MARGIN;
import static dev.psdflux.fit.family.FamilyTuning.INTEGRAL_AIM;
import static dev.psdflux.fit.family.FamilyTuning.LARGEST_LOG_BOUND;
import static dev.psdflux.fit.family.FamilyTuning.LEAST_REPORTED;
import static dev.psdflux.fit.family.FamilyTuning.MOST_CENTER_PROBES;
import static dev.psdflux.fit.family.FamilyTuning.NARROWEST_CELL;
import static dev.psdflux.fit.family.FamilyTuning.RANDOM_PROBES;
import static dev.psdflux.fit.family.FamilyTuning.REPORT_MARGIN;

import dev.psdflux.family.Accuracy;
import dev.psdflux.family.Alignment;
import dev.psdflux.family.Cell;
import dev.psdflux.family.Spline;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.numeric.Points;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/** Probes a cell between its knots, chooses its alignment, and says where to split it. */
final class CellCheck {
  // The axes' own probes must explain this share of the worst score, or the widest axis is split.
  private static final double EXPLAINED_SHARE = 0.25;

  // Another alignment must lower the worst distance to this share, which noise alone does not.
  private static final double LEAST_GAIN = 0.95;

  final Lattice lattice;
  final List<Witness> witnesses;

  private final double leastDistance;
  private final List<Probe> probes = new ArrayList<>();

  private final boolean anchored;
  private final int axis;
  private final Cell cell;
  private final double score;
  private final Set<Alignment> tried = new HashSet<>();
  private Alignment alignment;
  private double distanceAim;
  private double integralAim;

  /**
   * A value that proved hard, which this cell and its halves go on probing.
   *
   * @param knot what a search of all space found there, if one ran
   */
  record Witness(double[] unit, @Nullable FittedKnot knot) {
    Probe probe(Prober prober, Cell cell) {
      Probe probe = prober.probe(cell, unit);
      return knot == null ? probe : probe.against(knot);
    }
  }

  /**
   * Checks a cell.
   *
   * @param first the alignment to try first, which is kept if it is good enough
   */
  CellCheck(
      FamilyRun family, Prober prober, Lattice lattice, Alignment first, List<Witness> witnesses) {
    this.lattice = lattice;
    this.witnesses = witnesses;
    distanceAim =
        Math.max(CELL_AIM * family.tolerance, FLOOR_MARGIN * lattice.worst(FittedKnot::distance));
    integralAim =
        Math.max(
            INTEGRAL_AIM * family.tolerance,
            CLEAR_EVIDENCE * lattice.worst(FittedKnot::logIntegralError));
    leastDistance = LEAST_REPORTED * family.tolerance;
    List<Witness> places = places(family);
    alignment = first;
    Cell unchecked = lattice.cell(first, Accuracy.UNKNOWN);
    places.forEach(place -> probes.add(place.probe(prober, unchecked)));
    tried.add(first);
    align(prober, places);
    allowForKnot(prober);
    // The anchor costs corrected streams an evaluation, so it must be needed and must help.
    anchored =
        largest(probe -> integralScore(probe, false)) > 1 && 2 * worstGap(true) < worstGap(false);
    axis = chooseAxis(prober);
    cell = lattice.cell(alignment, accuracy());
    score = largest(this::score);
  }

  Cell cell() {
    return cell;
  }

  /** Returns the worst error as a multiple of its aim. Above 1 the cell should be split. */
  double score() {
    return score;
  }

  /** Returns the axis to split, or -1 if the cell is too narrow there. */
  int axis() {
    return lattice.width(axis) > NARROWEST_CELL ? axis : -1;
  }

  /** Returns the probe that is farthest from its aims. */
  Probe worst() {
    return Collections.max(probes, Comparator.comparingDouble(this::score));
  }

  /** Returns the probe with the largest distance. */
  Probe farthest() {
    return Collections.max(probes, Comparator.comparingDouble(Probe::distance));
  }

  /** Returns whether a fresh probe is worse than the cell's figures allow. */
  boolean isRefutedBy(Probe probe) {
    Accuracy stated = cell.accuracy();
    double error = anchored ? stated.anchoredError() : stated.logIntegralError();
    return probe.distance() > stated.hellinger()
        || probe.logBound() > stated.logBound()
        || probe.gap(anchored) > 2 * error + CLEAR_EVIDENCE * probe.logIntegralError();
  }

  private List<Witness> places(FamilyRun family) {
    UniformRandomProvider random = IndexedRandom.of(family.seedAt(lattice.point(k -> 0.5)), 0);
    List<Witness> places = new ArrayList<>(witnesses);
    int corners = 1 << lattice.inputs();
    for (int i = 0; i < Math.min(corners, MOST_CENTER_PROBES); i++) {
      int corner = corners <= MOST_CENTER_PROBES ? i : random.nextInt(corners);
      places.add(new Witness(lattice.point(k -> 0.25 + 0.5 * (corner >> k & 1)), null));
    }
    for (int i = 0; i < RANDOM_PROBES; i++) {
      places.add(new Witness(lattice.point(k -> random.nextDouble()), null));
    }
    return places;
  }

  /** Raises the aims to what the knot beside the worst probe achieves. No split could do better. */
  private void allowForKnot(Prober prober) {
    Probe worst = farthest();
    if (worst.distance() <= distanceAim) {
      return;
    }
    double[] knot =
        lattice.point(
            k -> Math.rint(2 * (worst.unit()[k] - lattice.low()[k]) / lattice.width(k)) / 2);
    Probe there = prober.probe(lattice.cell(alignment, Accuracy.UNKNOWN), knot);
    probes.add(there);
    distanceAim = Math.max(distanceAim, FLOOR_MARGIN * there.distance());
    integralAim = Math.max(integralAim, FLOOR_MARGIN * there.gap(false));
  }

  private void align(Prober prober, List<Witness> places) {
    Alignment all = Alignment.ofMoments(lattice.inputs());
    tryAlignment(prober, places, all);
    if (lattice.knots().get(0).knot().shape() instanceof Spline) {
      tryAlignment(prober, places, new Alignment(true, all.followed()));
    }
    tryAlignment(prober, places, new Alignment(false, 0));
    for (int input = 0; input < lattice.inputs() && lattice.inputs() > 1; input++) {
      tryAlignment(prober, places, alignment.toggling(input));
    }
  }

  /** Changes to another alignment, with its probes, if that is needed and helps. */
  private void tryAlignment(Prober prober, List<Witness> places, Alignment trial) {
    double least = largest(Probe::distance);
    if (least <= distanceAim || !tried.add(trial)) {
      return;
    }
    Cell candidate = lattice.cell(trial, Accuracy.UNKNOWN);
    List<Probe> found = new ArrayList<>(probes);
    // The places that were worst are the likeliest to end the trial early.
    for (int i :
        Points.largest(probes.stream().mapToDouble(Probe::distance).toArray(), probes.size())) {
      found.set(i, places.get(i).probe(prober, candidate));
      if (found.get(i).distance() >= LEAST_GAIN * least) {
        return;
      }
    }
    alignment = trial;
    probes.clear();
    probes.addAll(found);
  }

  /**
   * Probes on the lines of knots around the worst value, where only one axis is interpolated. Those
   * on the cell's faces also test it where errors tend to be largest.
   */
  private int chooseAxis(Prober prober) {
    if (lattice.inputs() == 1) {
      return 0;
    }
    Cell candidate = lattice.cell(alignment, Accuracy.UNKNOWN);
    Probe worst = worst();
    double[] shares = new double[lattice.inputs()];
    Arrays.setAll(shares, k -> (worst.unit()[k] - lattice.low()[k]) / lattice.width(k));
    double[] scores = new double[shares.length];
    for (int along = 0; along < scores.length; along++) {
      int free = along;
      for (double[] unit :
          List.of(
              lattice.point(k -> k == free ? shares[k] : Math.rint(shares[k])),
              lattice.point(k -> k == free ? shares[k] : 0.5))) {
        Probe probe = prober.probe(candidate, unit);
        probes.add(probe);
        scores[along] = Math.max(scores[along], score(probe));
      }
    }
    if (Points.max(scores) < EXPLAINED_SHARE * score(worst)) {
      Arrays.setAll(scores, lattice::width);
    }
    return Points.largest(scores, 1)[0];
  }

  private double score(Probe probe) {
    return Math.max(probe.distance() / distanceAim, integralScore(probe, anchored));
  }

  // The logarithm keeps a huge error of the integral from outranking every distance.
  private double integralScore(Probe probe, boolean byAnchor) {
    double ratio = (probe.gap(byAnchor) - CLEAR_EVIDENCE * probe.logIntegralError()) / integralAim;
    return ratio <= 1 ? Math.max(0, ratio) : 1 + Elementary.log(Math.min(ratio, Double.MAX_VALUE));
  }

  private Accuracy accuracy() {
    double own = lattice.worst(FittedKnot::logIntegralError);
    double floor = Math.max(leastDistance, lattice.worst(FittedKnot::distance));
    double distance =
        Math.min(Math.sqrt(2), Math.max(floor, REPORT_MARGIN * largest(Probe::distance)));
    double error = Math.min(Double.MAX_VALUE, worstGap(false) + own);
    double logBound =
        (1 + BOUND_MARGIN_SHARE) * largest(Probe::logBound) + BOUND_MARGIN + 2 * worstGap(anchored);
    return new Accuracy(
        distance,
        error,
        anchored ? Math.min(error, worstGap(true) + own) : error,
        Math.min(LARGEST_LOG_BOUND + 2, logBound),
        // Probes cannot rule out an excess as large as the knots' own error.
        logBound > LARGEST_LOG_BOUND + 2 && worstGap(anchored) > 1
            ? 1
            : Math.min(1, largest(Probe::massAbove) + floor * floor),
        probes.stream().mapToDouble(Probe::keptTails).average().orElseThrow());
  }

  private double worstGap(boolean byAnchor) {
    return largest(probe -> probe.gap(byAnchor));
  }

  private double largest(ToDoubleFunction<Probe> figure) {
    return probes.stream().mapToDouble(figure).max().orElseThrow();
  }
}
