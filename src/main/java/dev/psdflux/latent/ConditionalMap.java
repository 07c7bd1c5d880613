package dev.psdflux.latent;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Elementary;
import java.util.Arrays;

/**
 * One thread's map between standard normals and the free coordinates of the latent variables. Call
 * {@link #condition} for a block of at most {@link #lanes} points, and then map for those.
 */
public final class ConditionalMap {
  private static final int MOST_LANES = 128;
  private static final int FEWEST_LANES = 32;
  private static final int CACHED_NUMBERS = 1 << 16;
  private static final int MOST_NUMBERS = 1 << 22;
  private static final int SLOPES_PER_LOG = 64;

  private final Conditional model;
  private final SparseCholesky pattern;
  private final Box hardBox;
  private final int lanes;
  private final double[][] natural;
  private final double[][] whitenedMean;
  private final double[][] shape;
  private final double[][] naturalScratch;
  private final double[][] shapeScratch;
  private final double[][] spare;
  private final double[] logDeterminants;
  private int count;

  public ConditionalMap(Conditional model) {
    this.model = model;
    pattern = model.pattern();
    hardBox = model.split().hardBox();
    int arrays = model.natural().functions() + model.shape().functions();
    lanes =
        Integer.highestOneBit(
            Math.max(
                1,
                Math.min(
                    MOST_NUMBERS / arrays,
                    Math.max(FEWEST_LANES, Math.min(MOST_LANES, CACHED_NUMBERS / arrays)))));
    natural = new double[model.natural().functions()][lanes];
    whitenedMean = Arrays.copyOfRange(natural, pattern.entries(), natural.length);
    shape = new double[model.shape().functions()][lanes];
    naturalScratch = model.natural().newScratch(lanes);
    shapeScratch = model.shape().newScratch(lanes);
    spare = new double[pattern.size() + 1][lanes];
    logDeterminants = new double[lanes];
  }

  public int lanes() {
    return lanes;
  }

  /** Returns about how much memory this takes. */
  public long bytes() {
    return Double.BYTES * (lanes + 2L) * (natural.length + shape.length + spare.length);
  }

  /** Sets the hard variables, in the user's coordinates. */
  public void condition(double[][] t, int points) {
    count = points;
    model.natural().evaluate(hardBox, t, count, naturalScratch, natural);
    model.shape().evaluate(hardBox, t, count, shapeScratch, shape);
    pattern.factor(natural, count, logDeterminants, spare);
    pattern.solve(natural, whitenedMean, count);
    Rotation rotation = model.rotation();
    for (int i = 0; rotation != null && i < count; i++) {
      logDeterminants[i] -= rotation.logDeterminant();
    }
  }

  /** Maps normals to latent variables in place, and writes the log Jacobian of the way back. */
  public void toLatent(double[][] z, double[] logJacobians) {
    bend(z, logJacobians, true);
    for (int j = 0; j < z.length; j++) {
      BatchMath.addScaled(z[j], 1, whitenedMean[j], count);
    }
    pattern.solveTransposed(natural, z, count);
    if (model.rotation() != null) {
      model.rotation().toLatent(z, count, spare);
    }
    shift(z, 1);
  }

  /** Maps latent variables to normals in place, and writes the log Jacobian. */
  public void toNormal(double[][] u, double[] logJacobians) {
    shift(u, -1);
    if (model.rotation() != null) {
      model.rotation().fromLatent(u, count, spare);
    }
    pattern.timesTransposed(natural, u, count);
    for (int j = 0; j < u.length; j++) {
      BatchMath.addScaled(u[j], -1, whitenedMean[j], count);
    }
    bend(u, logJacobians, false);
  }

  /** Turns gradients by the latent variables into those by the normals, if there is no shape. */
  public void pullGradient(double[][] gradient) {
    if (model.rotation() != null) {
      model.rotation().pullGradient(gradient, count, spare);
    }
    pattern.solve(natural, gradient, count);
  }

  private void shift(double[][] u, double sign) {
    for (int j = 0; j < u.length; j++) {
      double[] values = u[j];
      double step = sign * model.origin()[j];
      for (int i = 0; i < count; i++) {
        values[i] += step;
      }
    }
  }

  private void bend(double[][] x, double[] logJacobians, boolean forward) {
    System.arraycopy(logDeterminants, 0, logJacobians, 0, count);
    double[] slopes = spare[0];
    for (int first = 0; shape.length > 0 && first < x.length; first += SLOPES_PER_LOG) {
      Arrays.fill(slopes, 0, count, 1);
      for (int j = first; j < Math.min(x.length, first + SLOPES_PER_LOG); j++) {
        int at = Conditional.SHAPE_NUMBERS * j;
        if (forward) {
          Skew.apply(x[j], shape[at], shape[at + 1], shape[at + 2], count, slopes);
        } else {
          Skew.invert(x[j], shape[at], shape[at + 1], shape[at + 2], count, slopes);
        }
      }
      for (int i = 0; i < count; i++) {
        logJacobians[i] -= Elementary.log(slopes[i]);
      }
    }
  }
}
