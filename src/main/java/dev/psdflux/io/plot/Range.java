package dev.psdflux.io.plot;

import java.util.function.DoubleUnaryOperator;

/** The part of an axis that is shown. */
public record Range(double low, double high) {
  // The share of the values that may be left off each end: always, and if the tail is heavy.
  private static final double LIGHT_TAIL = 0.0005;
  private static final double HEAVY_TAIL = 0.01;
  // A tail has ended if halving its share takes it no farther than by this factor.
  private static final double ENDED_GROWTH = 1.1;
  private static final double FENCE_IN_QUARTILE_RANGES = 4;
  private static final double MARGIN = 0.05;

  /**
   * Returns a range that holds nearly all of these sorted values. It reaches a far mode, is not
   * ruled by a heavy tail, and stops at a bound, so that no bin straddles one.
   */
  static Range of(double[] sorted) {
    double low = -reach(p -> -quantile(sorted, 1 - p));
    double high = reach(p -> quantile(sorted, p));
    double least = sorted[0];
    double most = sorted[sorted.length - 1];
    if (low < high) {
      double margin = MARGIN * (high - low);
      return new Range(Math.max(least, low - margin), Math.min(most, high + margin));
    }
    return least < most ? new Range(least, most) : new Range(least, Math.nextUp(least));
  }

  static double quantile(double[] sorted, double probability) {
    return sorted[(int) Math.round(probability * (sorted.length - 1))];
  }

  private static double reach(DoubleUnaryOperator quantile) {
    double median = quantile.applyAsDouble(0.5);
    double far = quantile.applyAsDouble(1 - LIGHT_TAIL);
    if (far - median <= ENDED_GROWTH * (quantile.applyAsDouble(1 - 2 * LIGHT_TAIL) - median)) {
      return far;
    }
    double quartile = quantile.applyAsDouble(0.75);
    double fence = quartile + FENCE_IN_QUARTILE_RANGES * (quartile - quantile.applyAsDouble(0.25));
    return Math.min(far, Math.max(fence, quantile.applyAsDouble(1 - HEAVY_TAIL)));
  }

  Range union(Range other) {
    return new Range(Math.min(low, other.low), Math.max(high, other.high));
  }

  double width() {
    return high - low;
  }

  double share(double value) {
    return (value - low) / width();
  }

  /** Returns which of so many equal bins holds a value, or -1 if none does. */
  int bin(double value, int bins) {
    return value >= low && value <= high ? Math.min(bins - 1, (int) (share(value) * bins)) : -1;
  }
}
