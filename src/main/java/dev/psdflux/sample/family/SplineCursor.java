package dev.psdflux.sample.family;

import static dev.psdflux.numeric.RowRandom.word;

import dev.psdflux.family.Affine;
import dev.psdflux.family.Spline;
import dev.psdflux.family.Stencil;
import dev.psdflux.numeric.AliasTable;
import dev.psdflux.numeric.RowRandom;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** One thread's draws from a family's splines, in the coordinates without walls. */
final class SplineCursor {
  private static final int PART_BITS = 16;
  private static final int PART_MASK = (1 << PART_BITS) - 1;
  private static final int GAP_BITS = 30;
  private static final int MANTISSA_BITS = 52;
  private static final long ONE = Double.doubleToRawLongBits(1);
  // Fewer rows at one value would not repay tabulating its leaves.
  private static final int LEAST_TABULATED_ROWS = 128;

  private @Nullable Stencil tabulated;
  private long tabulatedMoves;
  // For each of its nearest knots, by their places in the cell.
  private AliasTable[] choosers = new AliasTable[0];
  private double[][] spans = new double[0][];

  /**
   * Writes a draw for each row.
   *
   * @param fixed whether all the rows have one stencil
   */
  void draw(Stencil[] at, boolean fixed, RowRandom random, double[][] axes, int count) {
    if (axes.length > 1) {
      drawInSpace(at, random, axes, count);
    } else if (fixed && count >= LEAST_TABULATED_ROWS) {
      tabulate(at[0]);
      drawTabulated(at[0], random, axes[0], count);
    } else {
      drawOnLine(at, random, axes[0], count);
    }
  }

  /**
   * Returns an order statistic of four uniforms. Its first 16 bits are exact, from sorting the
   * parts of one word without a branch, and the rest are uniform.
   *
   * @param gap a word whose middle bits give the rest. An alias table hardly looks at those
   */
  static double orderStatistic(long parts, int rank, long gap) {
    int first = (int) parts & PART_MASK;
    int second = (int) parts >>> PART_BITS;
    int third = (int) (parts >>> (2 * PART_BITS)) & PART_MASK;
    int fourth = (int) (parts >>> (3 * PART_BITS));
    int leftLow = Math.min(first, second);
    int rightLow = Math.min(third, fourth);
    int least = Math.min(leftLow, rightLow);
    int next =
        Math.min(
            Math.max(leftLow, rightLow),
            Math.min(first ^ second ^ leftLow, third ^ fourth ^ rightLow));
    // Flipping all bits turns the lower two ranks into the upper two.
    int upper = -(rank >> 1);
    long value = (least ^ ((least ^ next) & -((rank ^ upper) & 1)) ^ upper) & PART_MASK;
    long bits = value << GAP_BITS | ((gap >>> PART_BITS) & ((1 << GAP_BITS) - 1));
    return Double.longBitsToDouble(ONE | bits << (MANTISSA_BITS - PART_BITS - GAP_BITS)) - 1;
  }

  private static void drawOnLine(Stencil[] at, RowRandom random, double[] values, int count) {
    for (int row = 0; row < count; row++) {
      Stencil stencil = at[row];
      long key = random.reserve(row, 3);
      int knot = stencil.pick(word(key, 1));
      long bits = word(key, 2);
      int chosen = spline(stencil, knot).chooser().pick(bits);
      int leaf = Spline.leaf(chosen, 1);
      double share = orderStatistic(word(key, 3), Spline.rank(chosen, 0), bits);
      values[row] = start(stencil, knot, leaf) + length(stencil, knot, leaf) * share;
    }
  }

  // This gives the same bits as the loop above, from far fewer reads.
  private void drawTabulated(Stencil stencil, RowRandom random, double[] values, int count) {
    for (int row = 0; row < count; row++) {
      long key = random.reserve(row, 3);
      int knot = stencil.pick(word(key, 1));
      long bits = word(key, 2);
      int chosen = choosers[knot].pick(bits);
      int leaf = Spline.leaf(chosen, 1);
      double share = orderStatistic(word(key, 3), Spline.rank(chosen, 0), bits);
      values[row] = spans[knot][2 * leaf] + spans[knot][2 * leaf + 1] * share;
    }
  }

  private void tabulate(Stencil stencil) {
    if (stencil == tabulated && stencil.moves() == tabulatedMoves) {
      return;
    }
    tabulated = stencil;
    tabulatedMoves = stencil.moves();
    choosers = new AliasTable[stencil.knotAt(stencil.corners() - 1) + 1];
    spans = new double[choosers.length][];
    for (int corner = 0; corner < stencil.corners(); corner++) {
      int knot = stencil.knotAt(corner);
      choosers[knot] = spline(stencil, knot).chooser();
      spans[knot] = new double[2 * Spline.leaf(spline(stencil, knot).size(), 1)];
      Arrays.setAll(
          spans[knot],
          i -> i % 2 == 0 ? start(stencil, knot, i / 2) : length(stencil, knot, i / 2));
    }
  }

  private static double start(Stencil stencil, int knot, int leaf) {
    return stencil
        .frame()
        .first(stencil.toStandard(knot).first(spline(stencil, knot).low(leaf, 0)));
  }

  private static double length(Stencil stencil, int knot, int leaf) {
    return stencil.frame().entry(0, 0)
        * (stencil.toStandard(knot).entry(0, 0) * spline(stencil, knot).width(leaf, 0));
  }

  // A loop over so few axes would cost more than their arithmetic.
  private static void drawInSpace(Stencil[] at, RowRandom random, double[][] axes, int count) {
    for (int row = 0; row < count; row++) {
      Stencil stencil = at[row];
      long key = random.reserve(row, 1 + 2 * axes.length + 1);
      int knot = stencil.pick(word(key, 1));
      Spline spline = spline(stencil, knot);
      int chosen = spline.chooser().pick(word(key, 2));
      int leaf = Spline.leaf(chosen, axes.length);
      Affine standardising = stencil.toStandard(knot);
      double x = coordinate(spline, chosen, leaf, 0, key);
      double y = coordinate(spline, chosen, leaf, 1, key);
      double first = standardising.first(x);
      double second = standardising.second(x, y);
      axes[0][row] = stencil.frame().first(first);
      axes[1][row] = stencil.frame().second(first, second);
      if (axes.length > 2) {
        double z = coordinate(spline, chosen, leaf, 2, key);
        axes[2][row] = stencil.frame().third(first, second, standardising.third(x, y, z));
      }
    }
  }

  private static double coordinate(Spline spline, int chosen, int leaf, int axis, long key) {
    double share =
        orderStatistic(word(key, 3 + 2 * axis), Spline.rank(chosen, axis), word(key, 4 + 2 * axis));
    return spline.low(leaf, axis) + spline.width(leaf, axis) * share;
  }

  private static Spline spline(Stencil stencil, int knot) {
    return (Spline) stencil.shape(knot);
  }
}
