package dev.psdflux.sample.cube;

import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.GaussianMass;

/**
 * A density on an interval that is a sum of Hermite series, and its quantiles.
 *
 * <p>With h_n the n-th derivative of e^(-t^2) times (-1)^n, e^(-(t - d)^2) is the sum of h_n(t) d^n
 * / n!. So all the Gaussians near one node add up to one short series, as in the fast Gauss
 * transform, and h_n integrates to -h_(n-1). A node's series is held in units of the peak that
 * e^(-t^2) has on the interval, so that nothing underflows when the node lies far outside.
 */
final class HermiteSum {
  /** The most terms of a series. */
  static final int TERMS = 18;

  // No quantile of a double lies further than this from every node.
  private static final double REACH = 28;
  private static final double TOLERANCE = 1e-8;
  private static final int MOST_STEPS = 200;

  /** For each node, the coefficients of its series. */
  final double[][] coefficients;

  private final double[] nodes;
  private final int[] lengths;
  private final double low;
  private final double high;
  private final double[] gaps;
  private final double[] masses;
  private final double[] atLow;
  private final double[] atHigh;
  private double density;

  /** Creates the sum, for rising nodes whose series have these numbers of terms. */
  HermiteSum(double[] nodes, int[] lengths, double low, double high) {
    this.nodes = nodes;
    this.lengths = lengths;
    this.low = low;
    this.high = high;
    coefficients = new double[nodes.length][TERMS];
    gaps = new double[nodes.length];
    masses = new double[nodes.length];
    atLow = new double[nodes.length];
    atHigh = new double[nodes.length];
    for (int node = 0; node < nodes.length; node++) {
      gaps[node] = gap(nodes[node], low, high);
      masses[node] = GaussianMass.overPeak(low - nodes[node], high - nodes[node], high - low);
    }
  }

  /** Returns the distance from a point to an interval. */
  static double gap(double point, double low, double high) {
    return Math.max(0, Math.max(low - point, point - high));
  }

  /** Returns the point below which this share of the mass lies. */
  double quantile(double share) {
    double total = 0;
    double moment = 0;
    for (int node = 0; node < nodes.length; node++) {
      atLow[node] = series(node, low);
      atHigh[node] = series(node, high);
      double mass = coefficients[node][0] * masses[node] + atLow[node] - atHigh[node];
      total += mass;
      moment += mass * nodes[node];
    }
    // Newton's method on the logarithm of the smaller tail keeps its digits, and is quick there.
    boolean upper = share > 0.5;
    double wanted = (upper ? 1 - share : share) * total;
    double left = Math.max(low, Math.min(nodes[0], high) - REACH);
    double right = Math.min(high, Math.max(nodes[nodes.length - 1], low) + REACH);
    double at = moment / total + Transport.normal(share) * Math.sqrt(0.5);
    at = at > left && at < right ? at : left + share * (right - left);
    double lastMove = Double.POSITIVE_INFINITY;
    for (int step = 0; step < MOST_STEPS; step++) {
      double tail = tail(at, upper);
      if ((tail < wanted) != upper) {
        left = at;
      } else {
        right = at;
      }
      double miss = Elementary.log(wanted / tail);
      double next = at + (upper ? -miss : miss) * tail / density;
      if (Math.abs(miss) < TOLERANCE) {
        return next >= left && next <= right ? next : at;
      }
      if (!(next > left && next < right && Math.abs(next - at) < lastMove)) {
        next = (left + right) / 2;
      }
      if (next == left || next == right) {
        return next;
      }
      lastMove = Math.abs(next - at);
      at = next;
    }
    return at;
  }

  /** Returns the mass on one side of a point, and sets the density there. */
  private double tail(double at, boolean upper) {
    double from = upper ? at : low;
    double to = upper ? high : at;
    double sum = 0;
    density = 0;
    for (int node = 0; node < nodes.length; node++) {
      double gap = gap(nodes[node], from, to);
      double here = series(node, at);
      sum +=
          coefficients[node][0]
                  * GaussianMass.overPeak(from - nodes[node], to - nodes[node], to - from)
                  * Elementary.exp((gaps[node] - gap) * (gaps[node] + gap))
              + (upper ? here - atHigh[node] : atLow[node] - here);
    }
    return sum;
  }

  /** Returns the integral above a point of all but a series' first term, and adds its density. */
  private double series(int node, double at) {
    if (Double.isInfinite(at)) {
      return 0;
    }
    double[] terms = coefficients[node];
    double t = at - nodes[node];
    double previous = 0;
    double current = Elementary.exp((gaps[node] - t) * (gaps[node] + t));
    double value = terms[0] * current;
    double integral = 0;
    for (int n = 1; n < lengths[node]; n++) {
      integral += terms[n] * current;
      double next = 2 * (t * current - (n - 1) * previous);
      previous = current;
      current = next;
      value += terms[n] * current;
    }
    density += value;
    return integral;
  }
}
