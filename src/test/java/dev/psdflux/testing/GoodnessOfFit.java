package dev.psdflux.testing;

import dev.psdflux.api.Box;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import org.apache.commons.numbers.gamma.RegularizedGamma;

/** Chi-square tests of samples, which are held row by row in one array. */
public final class GoodnessOfFit {
  /** A correct sampler gives a p-value below this in one run of a million. */
  public static final double FALSE_ALARM = 1e-6;

  private static final double LEAST_EXPECTED = 20;

  private GoodnessOfFit() {}

  /** Cuts a box into 2^depth cells of similar mass, taking the axes in turn. */
  public static List<Box> cells(Box box, ToDoubleFunction<Box> logMass, double[] rows, int depth) {
    List<Box> cells = List.of(box);
    for (int level = 0; level < depth; level++) {
      int axis = level % box.dimension();
      // The samples only bracket the search; the cuts come from the masses.
      double least = Double.POSITIVE_INFINITY;
      double most = Double.NEGATIVE_INFINITY;
      for (int at = axis; at < rows.length; at += box.dimension()) {
        least = Math.min(least, rows[at]);
        most = Math.max(most, rows[at]);
      }
      List<Box> halves = new ArrayList<>();
      for (Box cell : cells) {
        double cut = median(cell, axis, logMass, least, most);
        halves.add(cell.with(axis, cell.low(axis), cut));
        halves.add(cell.with(axis, cut, cell.high(axis)));
      }
      cells = halves;
    }
    return cells;
  }

  /** Returns the p-value of samples against the exact masses of cells that cover them all. */
  public static double againstMasses(
      double[] rows, List<Box> cells, ToDoubleFunction<Box> logMass) {
    double[] logs = cells.stream().mapToDouble(logMass).toArray();
    double highest = Arrays.stream(logs).max().orElseThrow();
    return againstWeights(
        counts(rows, cells), Arrays.stream(logs).map(log -> Math.exp(log - highest)).toArray());
  }

  /** Returns the p-value of counts against weights at any scale. Rare bins are pooled. */
  public static double againstWeights(long[] counts, double[] weights) {
    double scale = Arrays.stream(counts).sum() / Arrays.stream(weights).sum();
    double statistic = 0;
    double rareCount = 0;
    double rareExpected = 0;
    int bins = 0;
    for (int i = 0; i < counts.length; i++) {
      double expected = weights[i] * scale;
      if (expected < LEAST_EXPECTED) {
        rareCount += counts[i];
        rareExpected += expected;
      } else {
        statistic += Math.pow(counts[i] - expected, 2) / expected;
        bins++;
      }
    }
    statistic += Math.pow(rareCount - rareExpected, 2) / Math.max(rareExpected, LEAST_EXPECTED);
    return RegularizedGamma.Q.value((rareExpected > 0 ? bins : bins - 1) / 2.0, statistic / 2);
  }

  /** Returns how many samples lie in each cell. A sample in none is a failure. */
  public static long[] counts(double[] rows, List<Box> cells) {
    int dimension = cells.get(0).dimension();
    long[] counts = new long[cells.size()];
    double[] point = new double[dimension];
    for (int at = 0; at < rows.length; at += dimension) {
      System.arraycopy(rows, at, point, 0, dimension);
      int cell = 0;
      while (!cells.get(cell).contains(point)) {
        if (++cell == counts.length) {
          throw new AssertionError(Arrays.toString(point) + " lies in no cell");
        }
      }
      counts[cell]++;
    }
    return counts;
  }

  private static double median(
      Box cell, int axis, ToDoubleFunction<Box> logMass, double least, double most) {
    double logHalf = logMass.applyAsDouble(cell) - Math.log(2);
    double low = Math.max(cell.low(axis), least);
    double high = Math.min(cell.high(axis), most);
    for (int step = 0; step < 8; step++) {
      double middle = (low + high) / 2;
      if (logMass.applyAsDouble(cell.with(axis, cell.low(axis), middle)) < logHalf) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return (low + high) / 2;
  }
}
