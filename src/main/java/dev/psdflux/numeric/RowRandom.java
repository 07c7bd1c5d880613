package dev.psdflux.numeric;

import org.apache.commons.rng.UniformRandomProvider;

/**
 * One generator for each row of a block, of which one is in use at a time. A row's numbers depend
 * on a seed and its index alone, whatever the other rows take.
 *
 * <p>Each is a SplitMix64 generator (Steele, Lea and Flood, 2014), whose state is a single word, so
 * starting one costs less than drawing a sample.
 */
public final class RowRandom implements UniformRandomProvider {
  private final long[] states;
  private int row;

  public RowRandom(int rows) {
    states = new long[rows];
  }

  /** Starts the first rows at consecutive indices. */
  public void start(long seed, long firstIndex, int count) {
    long inner = IndexedRandom.mix(seed + IndexedRandom.GOLDEN);
    long outer = IndexedRandom.mix(inner + IndexedRandom.GOLDEN);
    for (int i = 0; i < count; i++) {
      states[i] = IndexedRandom.mix(firstIndex + i + inner) ^ outer;
    }
  }

  /** Turns to a row. */
  public void use(int chosen) {
    row = chosen;
  }

  /** Gives one row's generator to another. */
  public void move(int from, int to) {
    states[to] = states[from];
  }

  /** Takes some of a row's words at once, and returns the key to them for {@link #word}. */
  public long reserve(int chosen, int words) {
    long key = states[chosen];
    states[chosen] = key + words * IndexedRandom.GOLDEN;
    return key;
  }

  /** Returns one of the words reserved, counted from 1. */
  public static long word(long key, int number) {
    return IndexedRandom.mix(key + number * IndexedRandom.GOLDEN);
  }

  @Override
  public long nextLong() {
    return word(reserve(row, 1), 1);
  }
}
