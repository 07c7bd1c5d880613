package dev.psdflux.latent;

import java.util.Arrays;

/**
 * Makes a standard normal z slightly skewed, as shift + scale (z + bend (z^2 - 1)). That is the
 * first term of a Cornish-Fisher expansion. In the tails it goes on straight, so that it is
 * invertible.
 */
public final class Skew {
  // The slope stays between 1 plus each of these.
  private static final double LEAST_TILT = -0.55;
  private static final double MOST_TILT = 1.5;

  private static final double MOST_BEND = 0.3;
  private static final double LEAST_SCALE = 0.3;
  private static final double MOST_SCALE = 3;

  private Skew() {}

  /**
   * Maps a block in place, and multiplies each of the slopes by the derivative.
   *
   * @param stretch the scale less 1
   */
  static void apply(
      double[] z, double[] shift, double[] stretch, double[] bends, int count, double[] slopes) {
    for (int i = 0; i < count; i++) {
      double bend = within(bends[i], -MOST_BEND, MOST_BEND);
      double scale = within(1 + stretch[i], LEAST_SCALE, MOST_SCALE);
      double free = 2 * bend * z[i];
      double tilt = within(free, LEAST_TILT, MOST_TILT);
      double curve = tilt == free ? tilt * z[i] / 2 : tilt * (z[i] - tilt / (4 * bend));
      z[i] = shift[i] + scale * (z[i] + curve - bend);
      slopes[i] *= scale * (1 + tilt);
    }
  }

  /**
   * Returns draws of one variable under one shape, and what turns the log density's derivative by
   * those into that of the normals' log density: a factor, and then a term.
   */
  public static double[][] withDerivatives(double[] z, double shift, double stretch, double bend) {
    double[][] shape = new double[3][z.length];
    Arrays.fill(shape[0], shift);
    Arrays.fill(shape[1], stretch);
    Arrays.fill(shape[2], bend);
    double[][] result = {z.clone(), new double[z.length], new double[z.length]};
    Arrays.fill(result[1], 1);
    apply(result[0], shape[0], shape[1], shape[2], z.length, result[1]);
    double curvature = 2 * within(bend, -MOST_BEND, MOST_BEND);
    for (int i = 0; i < z.length; i++) {
      double tilt = curvature * z[i];
      result[2][i] = tilt > LEAST_TILT && tilt < MOST_TILT ? curvature / (1 + tilt) : 0;
    }
    return result;
  }

  /** Undoes {@link #apply} in place, and multiplies the slopes by the same derivative. */
  static void invert(
      double[] v, double[] shift, double[] stretch, double[] bends, int count, double[] slopes) {
    for (int i = 0; i < count; i++) {
      double bend = within(bends[i], -MOST_BEND, MOST_BEND);
      double scale = within(1 + stretch[i], LEAST_SCALE, MOST_SCALE);
      double bent = (v[i] - shift[i]) / scale + bend;
      double free = Math.sqrt(Math.max(0, 1 + 4 * bend * bent)) - 1;
      double tilt = within(free, LEAST_TILT, MOST_TILT);
      v[i] = tilt == free ? bent / (1 + tilt / 2) : (bent + tilt * tilt / (4 * bend)) / (1 + tilt);
      slopes[i] *= scale * (1 + tilt);
    }
  }

  private static double within(double value, double least, double most) {
    return value < least ? least : value > most ? most : value;
  }
}
