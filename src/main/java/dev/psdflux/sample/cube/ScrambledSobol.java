package dev.psdflux.sample.cube;

import dev.psdflux.numeric.IndexedRandom;
import org.apache.commons.math3.random.SobolSequenceGenerator;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Sobol points under Owen's nested scrambling. Each point is uniform on the open cube, each run of
 * 2^k points that starts at a multiple of 2^k is a net, and different scrambles are independent.
 *
 * <p>Each binary digit is flipped by a hash of the digits before it, so no tree of flips is stored.
 * Axes beyond those of the library's direction numbers get independent uniforms.
 */
public final class ScrambledSobol {
  /** The most points of one scramble. */
  public static final long MOST_POINTS = 1L << 31;

  private static final int DIGITS = 31;
  private static final int MOST_AXES = 1000;
  // One hash has a flip for each of the 63 nodes of a subtree this deep.
  private static final int DIGITS_PER_HASH = 6;
  private static final int RANDOM_DIGITS = 52 - DIGITS;

  private final int dimension;
  private final long seed;
  private final int[][] directions;

  /** Creates the points. */
  public ScrambledSobol(int dimension, long seed) {
    this.dimension = dimension;
    this.seed = seed;
    directions = new int[Math.min(dimension, MOST_AXES)][DIGITS];
    SobolSequenceGenerator library = new SobolSequenceGenerator(directions.length);
    for (int digit = 0; digit < DIGITS; digit++) {
      // The library goes in the order of the Gray code, where this index has just one digit set.
      double[] point = library.skipTo((int) ((2L << digit) - 1));
      for (int axis = 0; axis < directions.length; axis++) {
        directions[axis][digit] = (int) (point[axis] * MOST_POINTS);
      }
    }
  }

  /** Returns consecutive points of one scramble, one array per axis. */
  public double[][] points(int scramble, long first, int count) {
    UniformRandomProvider keys = IndexedRandom.of(seed, scramble);
    double[][] axes = new double[dimension][count];
    for (int axis = 0; axis < dimension; axis++) {
      long key = keys.nextLong();
      for (int row = 0; row < count; row++) {
        long index = first + row;
        long noise = hash(~key, index);
        long digits =
            axis < directions.length
                ? scrambled(plain(directions[axis], index), key) << RANDOM_DIGITS
                    | noise >>> (Long.SIZE - RANDOM_DIGITS)
                : noise >>> (Long.SIZE - DIGITS - RANDOM_DIGITS);
        axes[axis][row] = (digits + 0.5) * 0x1p-52;
      }
    }
    return axes;
  }

  private static long plain(int[] directions, long index) {
    long digits = 0;
    for (long left = index; left != 0; left &= left - 1) {
      digits ^= directions[Long.numberOfTrailingZeros(left)];
    }
    return digits;
  }

  private static long scrambled(long digits, long key) {
    // With a leading 1, the digits before a place name its node in the tree.
    long path = digits | MOST_POINTS;
    long result = digits;
    for (int place = DIGITS - 1; place >= 0; ) {
      long flips = hash(key, path >>> (place + 1));
      for (int node = 1; node < 1 << DIGITS_PER_HASH && place >= 0; place--) {
        result ^= (flips >>> node & 1) << place;
        node = 2 * node + (int) (digits >>> place & 1);
      }
    }
    return result;
  }

  private static long hash(long key, long value) {
    return IndexedRandom.mix(key ^ IndexedRandom.mix(value + 1));
  }
}
