package dev.psdflux.numeric;

import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.core.source64.XoShiRo256PlusPlus;

/** Independent random streams, each reached in constant time by a seed and an index. */
public final class IndexedRandom {
  static final long GOLDEN = 0x9e3779b97f4a7c15L;

  private IndexedRandom() {}

  /** Returns a new generator. Distinct pairs of seed and index give distinct states. */
  public static UniformRandomProvider of(long seed, long index) {
    // Feistel rounds: a bijection of the pair, in which every word depends on both inputs.
    long left = seed ^ mix(index + GOLDEN);
    long right = index ^ mix(left + 2 * GOLDEN);
    long first = left ^ mix(right + 3 * GOLDEN);
    long second = right ^ mix(first + 4 * GOLDEN);
    long third = first ^ mix(second + 5 * GOLDEN);
    return new XoShiRo256PlusPlus(first, second, third, second ^ mix(third + 6 * GOLDEN));
  }

  /**
   * Returns a uniform number from 1 up to 2, from a word's upper 52 bits. On Java 17 a cast from
   * long waits for its register's last value, which chains a loop's steps together.
   */
  public static double oneToTwo(long word) {
    return Double.longBitsToDouble(Double.doubleToRawLongBits(1) | word >>> 12);
  }

  /** Returns a hash of the bits, which is a bijection. */
  public static long mix(long value) {
    long mixed = (value ^ (value >>> 30)) * 0xbf58476d1ce4e5b9L;
    mixed = (mixed ^ (mixed >>> 27)) * 0x94d049bb133111ebL;
    return mixed ^ (mixed >>> 31);
  }
}
