package dev.psdflux.fit;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/** The peaks found so far, grouped into hills: sets of peaks with no valley between them. */
final class Hills {
  static final int MOST = 128;
  private static final double NEGLIGIBLE = 16;
  private static final double VALLEY_DEPTH = 1;
  private static final int NEIGHBOURS = 4;
  private static final double[] STOPS = {0.5, 0.23, 0.81, 0.09, 0.93, 0.37, 0.66};

  /** The most evaluations that adding a peak can take. */
  static final int ADDING_COST = NEIGHBOURS * STOPS.length;

  private final Landscape landscape;
  private final List<Peak> peaks = new ArrayList<>();
  private final List<Integer> labels = new ArrayList<>();

  Hills(Landscape landscape) {
    this.landscape = landscape;
  }

  /** Returns whether a climb that has come here would only find a known peak again. */
  boolean isKnown(double[] point, double height) {
    return peaks.stream()
        .anyMatch(
            peak ->
                peak.settled()
                    && height <= peak.height() + 0.1
                    && peak.shape().squaredDistance(point) < 1);
  }

  /** Adds a peak, and returns whether it is a new hill that holds real mass. */
  boolean add(Peak peak) {
    if (!Double.isFinite(peak.logMass()) || !matters(peak)) {
      return false;
    }
    int own = peaks.size();
    int label = own;
    double[] closeness = new double[own];
    Arrays.setAll(
        closeness,
        j -> matters(peaks.get(j)) ? -gap(peak, peaks.get(j)) : Double.NEGATIVE_INFINITY);
    peaks.add(peak);
    labels.add(own);
    for (int j : Points.largest(closeness, NEIGHBOURS)) {
      int other = labels.get(j);
      if (other != label && matters(peaks.get(j)) && areJoined(peak, peaks.get(j))) {
        int replaced = label;
        labels.replaceAll(old -> old == replaced ? other : old);
        label = other;
      }
    }
    return label == own;
  }

  /** Returns the hills that hold real mass, and the peaks of each, heaviest first. */
  List<List<Peak>> heaviestFirst() {
    double[] masses = peaks.stream().mapToDouble(Peak::logMass).toArray();
    List<List<Peak>> hills = new ArrayList<>();
    List<Integer> seen = new ArrayList<>();
    for (int j : Points.largest(masses, masses.length)) {
      if (matters(peaks.get(j))) {
        if (!seen.contains(labels.get(j))) {
          seen.add(labels.get(j));
          hills.add(new ArrayList<>());
        }
        hills.get(seen.indexOf(labels.get(j))).add(peaks.get(j));
      }
    }
    return hills;
  }

  private boolean matters(Peak peak) {
    return peaks.stream()
        .max(Comparator.comparingDouble(Peak::logMass))
        .map(heaviest -> peak.logMass() > heaviest.logMass() - NEGLIGIBLE)
        .orElse(true);
  }

  private static double gap(Peak one, Peak other) {
    return Math.min(
        one.shape().squaredDistance(other.point()), other.shape().squaredDistance(one.point()));
  }

  private boolean areJoined(Peak one, Peak other) {
    double floor = Math.min(one.height(), other.height()) - VALLEY_DEPTH;
    // A spike on a broad hill has no valley before it, but needs a component of its own.
    boolean spike =
        one.settled()
            && other.settled()
            && Math.abs(one.height() - other.height()) > 2 * VALLEY_DEPTH
            && Math.abs(one.shape().logVolume() - other.shape().logVolume())
                > 2 + 0.5 * one.point().length;
    double[] across = Points.step(other.point(), -1, one.point());
    return !spike
        && Arrays.stream(STOPS)
            .allMatch(stop -> landscape.height(Points.step(one.point(), stop, across)) > floor);
  }
}
