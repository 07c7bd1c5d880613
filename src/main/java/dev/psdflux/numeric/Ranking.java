package dev.psdflux.numeric;

import java.util.Arrays;
import org.apache.commons.math3.util.KthSelector;

/** A stable merge sort of indices by their values, which the libraries offer only by boxing. */
final class Ranking {
  private Ranking() {}

  /** Orders as {@link Double#compare} does, largest first, and keeps this many indices. */
  static int[] largest(double[] values, int count) {
    // Selecting first spares sorting the many values that are not wanted.
    double cut =
        count > 0 && count < values.length / 2 && !hasNaN(values)
            ? new KthSelector().select(values.clone(), null, values.length - count)
            : Double.NEGATIVE_INFINITY;
    int[] order = new int[values.length];
    long[] keys = new long[values.length];
    int size = 0;
    for (int i = 0; i < values.length; i++) {
      long bits = Double.doubleToLongBits(values[i]);
      keys[i] = bits ^ ((bits >> 63) >>> 1);
      order[size] = i;
      size += values[i] < cut ? 0 : 1;
    }
    int[] merged = new int[size];
    for (int run = 1; run < size; run *= 2) {
      for (int from = 0; from < size; from += 2 * run) {
        merge(
            keys, order, from, Math.min(size, from + run), Math.min(size, from + 2 * run), merged);
      }
      int[] spare = order;
      order = merged;
      merged = spare;
    }
    return Arrays.copyOf(order, Math.min(size, count));
  }

  private static void merge(long[] keys, int[] order, int from, int middle, int to, int[] merged) {
    int left = from;
    int right = middle;
    int at = from;
    while (left < middle && right < to) {
      int first = order[left];
      int second = order[right];
      int overtakes = keys[second] > keys[first] ? 1 : 0;
      merged[at++] = first + overtakes * (second - first);
      left += 1 - overtakes;
      right += overtakes;
    }
    while (at < to) {
      merged[at++] = order[left < middle ? left++ : right++];
    }
  }

  private static boolean hasNaN(double[] values) {
    for (double value : values) {
      if (Double.isNaN(value)) {
        return true;
      }
    }
    return false;
  }
}
