package dev.psdflux.warp;

import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The triangular map that gives a sample mean 0 and unit covariance.
 *
 * <p>This is Cholesky whitening, as documented for {@code whiteningMatrix} in the R package
 * whitening. Here it is found by Gram-Schmidt on the deviations, since forming the covariance
 * matrix would lose the thin directions of a narrow ridge.
 */
public final class Whitening {
  // Outliers inflate the covariance that measures them, so they are damped over several passes.
  private static final int ROBUST_PASSES = 6;
  // An outlier's squared distance is this many standard deviations above a chi-square's mean.
  private static final double OUTLIER_DEVIATIONS = 5;
  // Floors on a scale, relative and absolute, so that a constant axis does not divide by 0.
  private static final double LEAST_RELATIVE_SCALE = 1e-15;
  private static final double LEAST_SCALE = 1e-150;
  // Squares of larger deviations would overflow.
  private static final double FARTHEST = 1e150;

  private final double[] mean;
  private final int[] order;
  private final double[][] residuals;
  private final double[] scales;
  private final double[] extents;

  /** Creates the map for the covariance D D', where D has one array of deviations per axis. */
  public Whitening(double[] mean, double[][] deviations, int[] order) {
    int count = deviations[0].length;
    double[][] left = Dense.copy(deviations);
    this.mean = mean;
    this.order = order;
    residuals = new double[mean.length][mean.length];
    scales = new double[mean.length];
    extents = new double[mean.length];
    for (int position = 0; position < order.length; position++) {
      int axis = order[position];
      residuals[axis][axis] = 1;
      extents[axis] = Math.sqrt(BatchMath.dot(left[axis], left[axis], count));
      for (int j = 0; j < position; j++) {
        int earlier = order[j];
        double slope =
            BatchMath.dot(left[axis], left[earlier], count) / scales[earlier] / scales[earlier];
        BatchMath.addScaled(left[axis], -slope, left[earlier], count);
        BatchMath.addScaled(residuals[axis], -slope, residuals[earlier], mean.length);
      }
      double floor =
          Math.max(LEAST_RELATIVE_SCALE * (extents[axis] + Math.abs(mean[axis])), LEAST_SCALE);
      scales[axis] = Math.max(floor, Math.sqrt(BatchMath.dot(left[axis], left[axis], count)));
    }
  }

  public static int[] naturalOrder(int dimension) {
    return IntStream.range(0, dimension).toArray();
  }

  /** Returns the map for weighted points, with outliers damped so heavy tails cannot rule it. */
  public static Whitening robust(double[][] axes, double[] weights, int[] order) {
    double far = axes.length + OUTLIER_DEVIATIONS * Math.sqrt(2.0 * axes.length);
    Whitening whitening = of(axes, weights, order);
    for (int pass = 0; pass < ROBUST_PASSES; pass++) {
      double[] damped = whitening.squaredDistances(axes);
      Arrays.setAll(damped, i -> damped[i] > far ? weights[i] * far / damped[i] : weights[i]);
      whitening = of(axes, damped, order);
    }
    return whitening;
  }

  /** Returns the map for weighted points. The weights may have any scale. */
  public static Whitening of(double[][] axes, double[] weights, int[] order) {
    double total = Arrays.stream(weights).sum();
    double[] mean = new double[axes.length];
    double[][] deviations = new double[axes.length][weights.length];
    for (int axis = 0; axis < axes.length; axis++) {
      mean[axis] = BatchMath.dot(axes[axis], weights, weights.length) / total;
      for (int i = 0; i < weights.length; i++) {
        deviations[axis][i] =
            Math.max(
                -FARTHEST,
                Math.min(FARTHEST, (axes[axis][i] - mean[axis]) * Math.sqrt(weights[i] / total)));
      }
    }
    return new Whitening(mean, deviations, order);
  }

  public double[] mean() {
    return mean;
  }

  /** Returns each axis's standard deviation. */
  public double[] extents() {
    return extents;
  }

  /** Returns half the log determinant of the covariance. */
  public double logVolume() {
    return Arrays.stream(scales).map(Elementary::log).sum();
  }

  /** Returns the smallest ratio of an axis's spread given the earlier ones to its whole spread. */
  public double thinness() {
    return IntStream.range(0, mean.length).mapToDouble(k -> scales[k] / extents[k]).min().orElse(1);
  }

  /** Returns the squared Mahalanobis distance of a point from the mean. */
  public double squaredDistance(double[] point) {
    double[] deviation = Points.step(point, -1, mean);
    double sum = 0;
    for (int axis = 0; axis < mean.length; axis++) {
      double z = BatchMath.dot(residuals[axis], deviation, mean.length) / scales[axis];
      sum += z * z;
    }
    return sum;
  }

  /** Returns the squared Mahalanobis distance of each point of a block. */
  public double[] squaredDistances(double[][] axes) {
    int count = axes[0].length;
    double[][] white = Dense.copy(axes);
    layer().forward(white, count, new double[count]);
    double[] squares = new double[count];
    for (double[] values : white) {
      BatchMath.addSquaredDistance(squares, 1, values, 0, count);
    }
    return squares;
  }

  /** Returns the lower Cholesky factor of the covariance, if the order is the natural one. */
  public double[][] factor() {
    double[][] factor = new double[mean.length][mean.length];
    for (int row = 0; row < mean.length; row++) {
      factor[row][row] = scales[row];
      for (int earlier = 0; earlier < row; earlier++) {
        BatchMath.addScaled(factor[row], -residuals[row][earlier], factor[earlier], row);
      }
    }
    return factor;
  }

  public TriangularLayer layer() {
    List<Term> terms = new ArrayList<>();
    for (int axis : order) {
      double shift = BatchMath.dot(residuals[axis], mean, mean.length);
      terms.add(Term.mean(axis, Term.NONE, Term.NONE, shift));
      terms.add(Term.scale(axis, Term.NONE, Elementary.log(scales[axis])));
      for (int earlier = 0; earlier < mean.length; earlier++) {
        if (earlier != axis && residuals[axis][earlier] != 0) {
          terms.add(Term.mean(axis, earlier, Term.NONE, -residuals[axis][earlier]));
        }
      }
    }
    return new TriangularLayer(order, terms);
  }
}
