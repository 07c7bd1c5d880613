package dev.psdflux.derive;

import dev.psdflux.numeric.Points;
import org.jspecify.annotations.Nullable;

/** The count, mean and covariance of points. Sums are about the first, which keeps their digits. */
final class MomentSums {
  private final double[] sums;
  private final double[][] products;
  private double[] origin;
  private int count;

  MomentSums(int dimension) {
    origin = new double[dimension];
    sums = new double[dimension];
    products = new double[dimension][dimension];
  }

  void add(double[][] axes, int index) {
    if (count++ == 0) {
      origin = Points.point(axes, index);
    }
    for (int j = 0; j < sums.length; j++) {
      double offset = axes[j][index] - origin[j];
      sums[j] += offset;
      for (int k = 0; k <= j; k++) {
        products[j][k] += offset * (axes[k][index] - origin[k]);
      }
    }
  }

  /** Returns the normal with these moments, weighted by the count, unless they are singular. */
  @Nullable Normal normal() {
    double[] mean = new double[sums.length];
    double[][] covariance = new double[sums.length][sums.length];
    for (int j = 0; j < sums.length; j++) {
      mean[j] = origin[j] + sums[j] / count;
      for (int k = 0; k <= j; k++) {
        covariance[j][k] = (products[j][k] - sums[j] * sums[k] / count) / count;
      }
    }
    return count > sums.length ? Normal.of(count, mean, covariance) : null;
  }
}
