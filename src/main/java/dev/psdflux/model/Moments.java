package dev.psdflux.model;

import dev.psdflux.api.Box;
import java.util.Arrays;
import java.util.stream.IntStream;

/** The mean and the covariance of a distribution. */
public record Moments(double[] mean, double[][] covariance) {
  /** Returns those of a model on a box. It is a signed mixture of Gaussians, one for each pair. */
  public static Moments of(PsdModel model, Box box) {
    int dimension = model.dimension();
    PairIntegrals pairs = new PairIntegrals(model, box);
    double[][] masses = pairs.gram(IntStream.range(0, dimension).toArray());
    double[][] matrix = model.matrix();
    // Sums are taken about a point in the mass, since about 0 they could cancel.
    double[] origin =
        IntStream.range(0, dimension).mapToDouble(axis -> pairs.moments(0, 0, axis)[0]).toArray();
    double[] mean = new double[dimension];
    double[][] covariance = new double[dimension][dimension];
    double[] offset = new double[dimension];
    double total = 0;
    for (int i = 0; i < model.size(); i++) {
      for (int j = 0; j <= i; j++) {
        double weight = (i == j ? 1 : 2) * matrix[i][j] * masses[i][j];
        total += weight;
        for (int axis = 0; axis < dimension; axis++) {
          double[] along = pairs.moments(i, j, axis);
          offset[axis] = along[0] - origin[axis];
          mean[axis] += weight * offset[axis];
          covariance[axis][axis] += weight * along[1];
          for (int other = 0; other <= axis; other++) {
            covariance[axis][other] += weight * offset[axis] * offset[other];
          }
        }
      }
    }
    for (int axis = 0; axis < dimension; axis++) {
      mean[axis] /= total;
      for (int other = 0; other <= axis; other++) {
        covariance[axis][other] = covariance[axis][other] / total - mean[axis] * mean[other];
        covariance[other][axis] = covariance[axis][other];
      }
    }
    Arrays.setAll(mean, axis -> mean[axis] + origin[axis]);
    return new Moments(mean, covariance);
  }
}
