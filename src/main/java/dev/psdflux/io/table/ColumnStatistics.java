package dev.psdflux.io.table;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.stream.DoubleStream;

/** The figures that people put below some cells, to compare with a cell that may be one. */
final class ColumnStatistics {
  /** Small counts add up to the next one by chance, as in 1, 2, 1, 1, 5. */
  private static final double LEAST_WHOLE_TOTAL = 20;

  /** A sum is evident at this many times the largest value. Doublings, even rounded, stay below. */
  static final double EVIDENT_RATIO = 2.1;

  /** A spreadsheet adds the numbers that it holds, but saves them rounded. */
  private static final double SUM_TOLERANCE = 0.005;

  private static final double ROUNDING = 1e-12;

  private final double[] sorted;
  private final double sum;
  private final double mean;
  private final double squares;

  /** Takes at least one value. */
  ColumnStatistics(double[] values) {
    sorted = values.clone();
    Arrays.sort(sorted);
    sum = Arrays.stream(values).sum();
    double center = sum / values.length;
    mean = center;
    squares = Arrays.stream(values).map(value -> (value - center) * (value - center)).sum();
  }

  boolean varies() {
    return sorted[0] < sorted[sorted.length - 1];
  }

  /** Returns whether a value is the sum, and too far from the values to be one more of them. */
  boolean isEvidentSum(double value) {
    double largest = Math.max(-sorted[0], sorted[sorted.length - 1]);
    return varies()
        && Math.abs(value) > EVIDENT_RATIO * largest
        && (value != Math.rint(value) || Math.abs(value) >= LEAST_WHOLE_TOTAL)
        && Math.abs(value - sum) <= SUM_TOLERANCE * Math.abs(sum);
  }

  /** Returns whether a value is the sum, mean or standard deviation, to at least these decimals. */
  boolean isMoment(double value, int decimals) {
    int count = sorted.length;
    return shows(
        value, decimals, sum, mean, Math.sqrt(squares / count), Math.sqrt(squares / (count - 1)));
  }

  /** Returns whether a value is any common statistic. */
  boolean isStatistic(double value) {
    int count = sorted.length;
    double median = (sorted[count / 2] + sorted[(count - 1) / 2]) / 2;
    double variance = squares / (count - 1);
    double low = sorted[0];
    double high = sorted[count - 1];
    return isMoment(value, 0)
        || shows(value, 0, median, variance, Math.sqrt(variance / count))
        || DoubleStream.of(low, high, high - low, count).anyMatch(figure -> figure == value);
  }

  /**
   * Returns whether a value lies outside the range of the values, or is finer than they all are.
   */
  boolean standsOut(double value) {
    return value < sorted[0]
        || value > sorted[sorted.length - 1]
        || Arrays.stream(sorted).allMatch(other -> decimals(other) < decimals(value));
  }

  private static boolean shows(double value, int leastDecimals, double... figures) {
    double halfStep = 0.5 * StrictMath.pow(10, -Math.max(decimals(value), leastDecimals));
    double tolerance = halfStep + ROUNDING * Math.abs(value);
    return DoubleStream.of(figures).anyMatch(figure -> Math.abs(figure - value) <= tolerance);
  }

  private static int decimals(double value) {
    return Math.max(0, BigDecimal.valueOf(value).stripTrailingZeros().scale());
  }
}
