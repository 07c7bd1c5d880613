package dev.psdflux.warp;

import java.util.Arrays;

/**
 * A quadratic spline through the origin. Its slope is given at the knots -8, -7.75, ..., 8, is
 * linear between them, and is constant beyond. With positive slopes it has a closed-form inverse.
 *
 * <p>Compare {@code quadratic_spline} in the nflows library. Here the knots are fixed, the range is
 * not normalised, and the tails continue at the end slopes, not as the identity.
 */
final class Curve {
  // Model files store only the slopes, so the knots are part of their meaning.
  static final int KNOTS = 65;
  private static final int MIDDLE = KNOTS / 2;
  private static final double STEP = 0.25;

  // Cell 0 is the left tail, and cell j starts at knot j - 1.
  private final double[] starts = new double[KNOTS + 1];
  private final double[] values = new double[KNOTS + 1];
  private final double[] slopes = new double[KNOTS + 1];
  private final double[] halfCurvatures = new double[KNOTS + 1];

  Curve(double[] knotSlopes) {
    System.arraycopy(knotSlopes, 0, slopes, 1, KNOTS);
    for (int cell = MIDDLE + 2; cell <= KNOTS; cell++) {
      values[cell] = values[cell - 1] + STEP * (slopes[cell - 1] + slopes[cell]) / 2;
    }
    for (int cell = MIDDLE; cell >= 1; cell--) {
      values[cell] = values[cell + 1] - STEP * (slopes[cell] + slopes[cell + 1]) / 2;
    }
    for (int cell = 1; cell <= KNOTS; cell++) {
      starts[cell] = knot(cell - 1);
      halfCurvatures[cell] = cell < KNOTS ? (slopes[cell + 1] - slopes[cell]) / (2 * STEP) : 0;
    }
    starts[0] = starts[1];
    values[0] = values[1];
    slopes[0] = slopes[1];
  }

  /** Rebuilds an increasing curve from stored slopes. */
  static Curve restore(double[] numbers, int from, String kind) {
    double[] knotSlopes = Arrays.copyOfRange(numbers, from, from + KNOTS);
    Warp.require(
        Arrays.stream(knotSlopes).allMatch(slope -> slope > 1e-100 && slope < 1e100), kind);
    return new Curve(knotSlopes);
  }

  static double knot(int index) {
    return (index - MIDDLE) * STEP;
  }

  static int cell(double z) {
    return Math.max(0, Math.min(KNOTS, (int) (z * (1 / STEP) + (MIDDLE + 1))));
  }

  double[] knotSlopes() {
    return Arrays.copyOfRange(slopes, 1, KNOTS + 1);
  }

  double value(int cell, double z) {
    double t = z - starts[cell];
    return values[cell] + t * (slopes[cell] + t * halfCurvatures[cell]);
  }

  double slope(int cell, double z) {
    return slopes[cell] + 2 * (z - starts[cell]) * halfCurvatures[cell];
  }

  double curvature(int cell) {
    return 2 * halfCurvatures[cell];
  }

  /** Writes the cell in which an increasing curve takes each value. */
  void cellsOfValues(double[] ys, int count, int[] cells) {
    for (int i = 0; i < count; i++) {
      cells[i] = ys[i] >= values[KNOTS] ? 2 : 0;
    }
    // All the binary searches take each step together, so that none waits for its own last one.
    for (int stride = MIDDLE; stride > 0; stride >>= 1) {
      for (int i = 0; i < count; i++) {
        // The sign bit as a mask, since a branch here would be mispredicted half of the time.
        long sign = Double.doubleToRawLongBits(ys[i] - values[cells[i] + stride]) >> 63;
        cells[i] += stride & ~(int) sign;
      }
    }
    for (int i = 0; i < count; i++) {
      cells[i] += cells[i] < KNOTS && ys[i] >= values[cells[i] + 1] ? 1 : 0;
    }
  }

  /** Returns the slope where the curve takes this value. */
  double slopeAtValue(int cell, double y) {
    double square = slopes[cell] * slopes[cell] + 4 * halfCurvatures[cell] * (y - values[cell]);
    return Math.sqrt(Math.max(square, 0));
  }

  /** Returns where the curve takes this value, given its slope there. */
  double solve(int cell, double y, double slope) {
    return starts[cell] + 2 * (y - values[cell]) / (slopes[cell] + slope);
  }
}
