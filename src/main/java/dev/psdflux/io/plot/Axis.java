package dev.psdflux.io.plot;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.List;

/**
 * How one column is shown.
 *
 * @param whole whether the values are a few whole numbers, which then get bins of a whole width
 * @param quantiles those of the model at 16, 50 and 84 %
 */
record Axis(String name, Range range, int bins, boolean whole, List<Double> quantiles) {
  private static final List<Double> PROBABILITIES = List.of(0.16, 0.5, 0.84);
  private static final int MOST_WHOLE_NUMBERS = 1000;
  // Far beyond this every double is a whole number.
  private static final double LARGEST_COUNT = 1e12;
  // With fewer doubles than this to a bin, their uneven share would show as a comb.
  private static final int DOUBLES_IN_A_BIN = 32;
  private static final int FEWEST_BINS = 8;

  /** Returns an axis for the model's values that also shows the true ones, of which may be none. */
  static Axis of(String name, double[] values, double[] trueValues, int bins) {
    double[] sorted = Arrays.stream(values).sorted().toArray();
    double[] others = Arrays.stream(trueValues).filter(Double::isFinite).sorted().toArray();
    Range range = others.length == 0 ? Range.of(sorted) : Range.of(sorted).union(Range.of(others));
    List<Double> quantiles = PROBABILITIES.stream().map(p -> Range.quantile(sorted, p)).toList();
    double size = Math.max(Math.abs(range.low()), Math.abs(range.high()));
    if (range.width() < MOST_WHOLE_NUMBERS
        && size < LARGEST_COUNT
        && Arrays.stream(sorted).allMatch(value -> value == Math.rint(value))) {
      double first = Math.ceil(range.low());
      double count = Math.floor(range.high()) - first + 1;
      double width = Math.ceil(count / bins);
      int used = (int) Math.ceil(count / width);
      return new Axis(
          name, new Range(first - 0.5, first - 0.5 + used * width), used, true, quantiles);
    }
    double resolved = range.width() / Math.ulp(size) / DOUBLES_IN_A_BIN;
    return new Axis(
        name, range, (int) Math.min(bins, Math.max(FEWEST_BINS, resolved)), false, quantiles);
  }

  /** Returns the share of all the values that lies in each bin. */
  double[] shares(double[] values) {
    double[] shares = new double[bins];
    for (double value : values) {
      int bin = range.bin(value, bins);
      if (bin >= 0) {
        shares[bin] += 1.0 / values.length;
      }
    }
    return shares;
  }

  /** Returns the median and its distances up and down, to two digits of the smaller distance. */
  List<String> summary() {
    double median = quantiles.get(1);
    double up = quantiles.get(2) - median;
    double down = median - quantiles.get(0);
    double least = Math.min(up, down) > 0 ? Math.min(up, down) : Math.max(up, down);
    int decimals =
        whole ? 0 : 1 - Ticks.exponentOf(BigDecimal.valueOf(least > 0 ? least : range.width()));
    return List.of(
        rounded(median, decimals), "+" + rounded(up, decimals), "−" + rounded(down, decimals));
  }

  private static String rounded(double value, int decimals) {
    BigDecimal exact = BigDecimal.valueOf(value);
    // A skewed column's longer side needs no more digits than a double has.
    int kept = value == 0 ? decimals : Math.min(decimals, 15 - Ticks.exponentOf(exact));
    return Ticks.text(exact.setScale(kept, RoundingMode.HALF_EVEN));
  }
}
