package dev.psdflux.sample.family;

import static dev.psdflux.numeric.RowRandom.word;

import dev.psdflux.family.Affine;
import dev.psdflux.family.Spline;
import dev.psdflux.family.Stencil;
import dev.psdflux.numeric.RowRandom;

/**
 * One thread's draws from a family's splines. Each step is a short loop over the whole block, so
 * that the processor works on several rows while it waits for one's tables.
 */
final class SplineCursor {
  private static final int GAP_BITS = 20;
  private static final long ONE = Double.doubleToRawLongBits(1);

  private final long[] keys;
  private final int[] knots;
  private final int[] chosen;

  SplineCursor(int capacity) {
    keys = new long[capacity];
    knots = new int[capacity];
    chosen = new int[capacity];
  }

  /** Writes a draw for each row, without walls. */
  void draw(Stencil[] at, RowRandom random, double[][] axes, int count) {
    int words = 2 + 2 * axes.length;
    for (int row = 0; row < count; row++) {
      keys[row] = random.reserve(row, words);
      knots[row] = at[row].pick(word(keys[row], 1));
    }
    for (int row = 0; row < count; row++) {
      chosen[row] = spline(at, row).pick(word(keys[row], 2));
    }
    for (int axis = 0; axis < axes.length; axis++) {
      drawShares(axis, axes[axis], count);
    }
    if (axes.length == 1) {
      placeOnLine(at, axes[0], count);
    } else {
      place(at, axes, count);
    }
  }

  /** Returns an order statistic of the four uniforms in two words, sorted without a branch. */
  static double orderStatistic(long left, long right, int rank) {
    // Flipping all bits turns the upper ranks into the lower ones.
    int upper = -(rank >> 1);
    int first = (int) left;
    int second = (int) (left >> Integer.SIZE);
    int third = (int) right;
    int fourth = (int) (right >> Integer.SIZE);
    int leftLow = Math.min(first, second);
    int rightLow = Math.min(third, fourth);
    int least = Math.min(leftLow, rightLow);
    int next =
        Math.min(
            Math.max(leftLow, rightLow),
            Math.min(first ^ second ^ leftLow, third ^ fourth ^ rightLow));
    long value = (least ^ ((least ^ next) & -((rank ^ upper) & 1))) ^ upper;
    // The low bits of all four hardly bear on their order, and fill the gaps between the ints.
    long gap = (first ^ second ^ third ^ fourth) & ((1 << GAP_BITS) - 1);
    return Double.longBitsToDouble(ONE | (value - Integer.MIN_VALUE) << GAP_BITS | gap) - 1;
  }

  private void drawShares(int axis, double[] shares, int count) {
    for (int row = 0; row < count; row++) {
      shares[row] =
          orderStatistic(
              word(keys[row], 3 + 2 * axis),
              word(keys[row], 4 + 2 * axis),
              Spline.rank(chosen[row], axis));
    }
  }

  private void placeOnLine(Stencil[] at, double[] values, int count) {
    for (int row = 0; row < count; row++) {
      double x = spline(at, row).coordinate(chosen[row], 0, values[row]);
      values[row] = at[row].frame().first(at[row].toStandard(knots[row]).first(x));
    }
  }

  private void place(Stencil[] at, double[][] axes, int count) {
    for (int row = 0; row < count; row++) {
      Spline spline = spline(at, row);
      Affine standardising = at[row].toStandard(knots[row]);
      Affine frame = at[row].frame();
      double x = spline.coordinate(chosen[row], 0, axes[0][row]);
      double y = spline.coordinate(chosen[row], 1, axes[1][row]);
      double first = standardising.first(x);
      double second = standardising.second(x, y);
      axes[0][row] = frame.first(first);
      axes[1][row] = frame.second(first, second);
      if (axes.length > 2) {
        double z = spline.coordinate(chosen[row], 2, axes[2][row]);
        axes[2][row] = frame.third(first, second, standardising.third(x, y, z));
      }
    }
  }

  private Spline spline(Stencil[] at, int row) {
    return (Spline) at[row].shape(knots[row]);
  }
}
