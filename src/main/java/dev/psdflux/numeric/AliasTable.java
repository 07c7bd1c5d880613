package dev.psdflux.numeric;

/**
 * Picks an index by weight from one 64-bit word, with one memory read and no branch (Walker's alias
 * method). The table is immutable and, unlike a library sampler, tied to no generator.
 *
 * <p>The table is built in linear time by Vose's algorithm, and padded with zeros to a power of two
 * so that a mask picks the column. Commons RNG describes both in {@code
 * AliasMethodDiscreteSampler}. Here a column's threshold and its alias share one word.
 */
public final class AliasTable {
  // Each entry holds its threshold in the high bits and its alias in the low ones.
  private final long[] entries;
  private final int indexBits;

  /** Creates the table of these weights, which are 0 or more and have a positive, finite sum. */
  public AliasTable(double[] weights) {
    indexBits = Integer.SIZE - Integer.numberOfLeadingZeros(Math.max(weights.length, 4) - 1);
    int size = 1 << indexBits;
    entries = new long[size];
    double total = 0;
    for (double weight : weights) {
      total += weight;
    }
    if (!(total > 0 && Double.isFinite(total))) {
      throw new IllegalArgumentException("the weights sum to " + total);
    }
    double[] heights = new double[size];
    // Short columns stack up from the front, and tall ones from the back.
    int[] work = new int[size];
    int shortEnd = 0;
    int tallStart = size;
    for (int i = 0; i < size; i++) {
      heights[i] = i < weights.length ? weights[i] / total * size : 0;
      entries[i] = i;
      work[heights[i] < 1 ? shortEnd++ : --tallStart] = i;
    }
    while (shortEnd > 0 && tallStart < size) {
      int filled = work[--shortEnd];
      int donor = work[tallStart];
      entries[filled] =
          (long) Math.scalb(heights[filled], Long.SIZE - indexBits) << indexBits | donor;
      heights[donor] = (heights[donor] + heights[filled]) - 1;
      if (heights[donor] < 1) {
        tallStart++;
        work[shortEnd++] = donor;
      }
    }
  }

  /** Returns the memory that the table takes. */
  public long bytes() {
    return (long) Long.BYTES * entries.length;
  }

  /** Returns the index that these random bits choose. */
  public int pick(long bits) {
    int mask = entries.length - 1;
    int column = (int) bits & mask;
    long entry = entries[column];
    int alias = (int) entry & mask;
    int stays = (int) (((bits >>> indexBits) - (entry >>> indexBits)) >> 63);
    return alias ^ ((column ^ alias) & stays);
  }
}
