package dev.psdflux.query;

import java.util.Arrays;

/**
 * A weighted quantile: the least value with the level's share of the weight at or below it.
 *
 * <p>Its error is Woodruff's: that of the share below it, carried through the quantile function. So
 * no density is estimated, and gaps and ties are handled. Only the values in a window around the
 * quantile are kept, and the window narrows as they fill it.
 */
final class RunningQuantile implements Statistic {
  // After a billion values, the half of this that is kept still spans 8 standard errors each way.
  private static final int CAPACITY = 1 << 19;
  private static final int FIRST_CAPACITY = 1 << 10;
  // The quantile function is followed this many standard errors each way, and its steeper side
  // counts.
  private static final double REACH = 3;

  private final double level;
  private final int groups;
  private final int capacity;
  // The values outside the window, and those on its ends, of which there may be any number.
  private final Pool below;
  private final Pool above;
  private Pool atLow;
  private Pool atHigh;
  private double low = Double.NEGATIVE_INFINITY;
  private double high = Double.POSITIVE_INFINITY;
  private double[] values = new double[0];
  private double[] weights = new double[0];
  private double[] squares = new double[0];
  private byte[] owners = new byte[0];
  private int size;
  private long count;

  /** The weight of some values by group, and the sum of its squares. */
  private static final class Pool {
    final double[] sums;
    double squares;

    Pool(int groups) {
      sums = new double[groups];
    }

    void add(int group, double weight, double square) {
      sums[group] += weight;
      squares += square;
    }

    void add(Pool other) {
      Arrays.setAll(sums, group -> sums[group] + other.sums[group]);
      squares += other.squares;
    }

    double total() {
      return Arrays.stream(sums).sum();
    }
  }

  /** The window's values in order with its ends, and the share of the weight up to each. */
  private record Ranks(double[] sorted, double[] shares, double shareBelow, double total) {
    /** Returns the place of a quantile, which is -1 or the length if it lies outside. */
    int placeOf(double share) {
      int place = share > shareBelow ? 0 : -1;
      while (place >= 0 && place < shares.length && shares[place] < share) {
        place++;
      }
      return place;
    }

    double valueAt(int place) {
      return place < 0
          ? Double.NEGATIVE_INFINITY
          : place < sorted.length ? sorted[place] : Double.POSITIVE_INFINITY;
    }
  }

  RunningQuantile(double level, int groups) {
    this(level, groups, CAPACITY);
  }

  RunningQuantile(double level, int groups, int capacity) {
    this.level = level;
    this.groups = groups;
    this.capacity = capacity;
    below = new Pool(groups);
    above = new Pool(groups);
    atLow = new Pool(groups);
    atHigh = new Pool(groups);
  }

  @Override
  public void add(int group, double[] newValues, double[] newWeights) {
    count += newWeights.length;
    for (int i = 0; i < newWeights.length; i++) {
      if (size == values.length) {
        makeRoom();
      }
      if (newWeights[i] > 0) {
        // Adding 0 turns -0 into 0, which sorting would tell apart.
        place(group, newValues[i] + 0.0, newWeights[i], newWeights[i] * newWeights[i]);
      }
    }
  }

  @Override
  public Reading read() {
    Ranks ranks = ranks();
    int place = Math.max(0, Math.min(ranks.placeOf(level), size + 1));
    double value = ranks.valueAt(place);
    // Values tied with the quantile count on either side, and the larger error holds.
    double shareError =
        Math.sqrt(Math.max(variance(value, true), variance(value, false))) / ranks.total;
    double width =
        Math.max(
            ranks.valueAt(ranks.placeOf(level + REACH * shareError)) - value,
            value - ranks.valueAt(ranks.placeOf(level - REACH * shareError)));
    double noise = width >= 0 ? width / REACH : Double.POSITIVE_INFINITY;
    return new Reading(value, noise, Math.sqrt(level * (1 - level)) * noise / shareError);
  }

  /** Returns the variance of the weight below a value in the window, less its expected share. */
  private double variance(double value, boolean inclusive) {
    Pool lower = new Pool(groups);
    Pool upper = new Pool(groups);
    lower.add(below);
    upper.add(above);
    (low < value || inclusive ? lower : upper).add(atLow);
    (high == value && inclusive ? lower : upper).add(atHigh);
    for (int i = 0; i < size; i++) {
      (values[i] < value || (inclusive && values[i] == value) ? lower : upper)
          .add(owners[i], weights[i], squares[i]);
    }
    double total = lower.total() + upper.total();
    // One more value of the usual weight is allowed for, so that the error is never 0.
    double unseen = (lower.squares + upper.squares) / count;
    if (groups == 1) {
      // A weighted stream's far tail has light values, so its own weights set the scale there.
      double rarer = level < 0.5 ? lower.squares : upper.squares;
      return (1 - level) * (1 - level) * lower.squares
          + level * level * upper.squares
          + (rarer > 0 ? 0 : unseen);
    }
    double share = lower.total() / total;
    double[] residuals = new double[groups];
    Arrays.setAll(residuals, k -> (1 - share) * lower.sums[k] - share * upper.sums[k]);
    Pool rarer = level < 0.5 ? lower : upper;
    double usual = rarer.squares / rarer.total();
    return Statistic.varianceOf(residuals) + (usual > 0 ? usual * usual : unseen);
  }

  private void place(int group, double value, double weight, double square) {
    if (value <= low) {
      (value < low ? below : atLow).add(group, weight, square);
    } else if (value >= high) {
      (value > high ? above : atHigh).add(group, weight, square);
    } else {
      values[size] = value;
      weights[size] = weight;
      squares[size] = square;
      owners[size++] = (byte) group;
    }
  }

  private void makeRoom() {
    if (size < capacity) {
      int length = Math.min(capacity, Math.max(FIRST_CAPACITY, 2 * size));
      values = Arrays.copyOf(values, length);
      weights = Arrays.copyOf(weights, length);
      squares = Arrays.copyOf(squares, length);
      owners = Arrays.copyOf(owners, length);
      return;
    }
    mergeTies();
    if (size > capacity / 2) {
      narrow();
    }
  }

  // Otherwise a few tied values could crowd their neighbours out of the window.
  private void mergeTies() {
    double[] sorted = Arrays.copyOf(values, size);
    Arrays.sort(sorted);
    long[] keys = new long[size];
    Arrays.setAll(
        keys,
        i ->
            ((long) Arrays.binarySearch(sorted, values[i]) * groups + owners[i]) << Integer.SIZE
                | i);
    Arrays.sort(keys);
    for (int at = size - 1; at > 0; at--) {
      if (keys[at] >> Integer.SIZE == keys[at - 1] >> Integer.SIZE) {
        weights[(int) keys[at - 1]] += weights[(int) keys[at]];
        squares[(int) keys[at - 1]] += squares[(int) keys[at]];
        weights[(int) keys[at]] = 0;
      }
    }
    placeAgain();
  }

  private void narrow() {
    Ranks ranks = ranks();
    int first = Math.max(0, Math.min(ranks.placeOf(level) - size / 4, size / 2 + 1));
    if (ranks.sorted[first] > low) {
      low = ranks.sorted[first];
      below.add(atLow);
      atLow = new Pool(groups);
    }
    if (ranks.sorted[first + size / 2] < high) {
      high = ranks.sorted[first + size / 2];
      above.add(atHigh);
      atHigh = new Pool(groups);
    }
    placeAgain();
  }

  private void placeAgain() {
    int held = size;
    size = 0;
    for (int i = 0; i < held; i++) {
      if (weights[i] > 0) {
        place(owners[i], values[i], weights[i], squares[i]);
      }
    }
  }

  private Ranks ranks() {
    double[] sorted = Arrays.copyOf(values, size + 2);
    sorted[size] = low;
    sorted[size + 1] = high;
    Arrays.sort(sorted);
    double[] sums = new double[sorted.length];
    sums[0] = below.total() + atLow.total();
    sums[size + 1] = atHigh.total();
    for (int i = 0; i < size; i++) {
      sums[Arrays.binarySearch(sorted, values[i])] += weights[i];
    }
    for (int place = 1; place < sums.length; place++) {
      sums[place] += sums[place - 1];
    }
    double total = sums[size + 1] + above.total();
    Arrays.setAll(sums, place -> sums[place] / total);
    return new Ranks(sorted, sums, below.total() / total, total);
  }
}
