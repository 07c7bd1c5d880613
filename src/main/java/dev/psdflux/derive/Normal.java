package dev.psdflux.derive;

import dev.psdflux.api.Box;
import dev.psdflux.mixture.Component;
import dev.psdflux.model.PsdModel;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.warp.Term;
import dev.psdflux.warp.TriangularLayer;
import dev.psdflux.warp.Warp;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A weighted normal distribution.
 *
 * @param factor the lower Cholesky factor of its covariance
 */
record Normal(double weight, double[] mean, double[][] factor) {
  // A variance that falls this far once the earlier variables are known is lost in rounding.
  private static final double LEAST_PIVOT = 1e-11;

  /** Returns the normal, unless the covariance is singular. Only its lower triangle is read. */
  static @Nullable Normal of(double weight, double[] mean, double[][] covariance) {
    double[][] factor = new double[mean.length][mean.length];
    for (int j = 0; j < mean.length; j++) {
      for (int k = 0; k <= j; k++) {
        double rest = covariance[j][k];
        for (int m = 0; m < k; m++) {
          rest -= factor[j][m] * factor[k][m];
        }
        if (k == j && !(rest > LEAST_PIVOT * Math.abs(covariance[j][j]))) {
          return null;
        }
        factor[j][k] = k == j ? Math.sqrt(rest) : rest / factor[k][k];
      }
    }
    return new Normal(weight, mean, factor);
  }

  /** Returns the inverse of the factor, which turns offsets from the mean into standard normals. */
  double[][] whitening() {
    double[][] inverse = new double[mean.length][mean.length];
    for (int j = 0; j < mean.length; j++) {
      for (int k = 0; k <= j; k++) {
        double rest = j == k ? 1 : 0;
        for (int m = k; m < j; m++) {
          rest -= factor[j][m] * inverse[m][k];
        }
        inverse[j][k] = rest / factor[j][j];
      }
    }
    return inverse;
  }

  double logVolume() {
    return IntStream.range(0, mean.length).mapToDouble(k -> Elementary.log(factor[k][k])).sum();
  }

  /** Returns this normal as a PSD model of one center, behind this warp and an affine map. */
  Component behind(Warp outer) {
    double[][] whitening = whitening();
    List<Term> terms = new ArrayList<>();
    for (int j = 0; j < mean.length; j++) {
      double intercept = mean[j];
      for (int k = 0; k < j; k++) {
        double slope = -whitening[j][k] * factor[j][j];
        terms.add(Term.mean(j, k, Term.NONE, slope));
        intercept -= slope * mean[k];
      }
      terms.add(Term.mean(j, Term.NONE, Term.NONE, intercept));
      terms.add(Term.scale(j, Term.NONE, Elementary.log(factor[j][j])));
    }
    return new Component(
        weight,
        outer.then(new TriangularLayer(IntStream.range(0, mean.length).toArray(), terms)),
        PsdModel.standardNormal(mean.length),
        Box.unbounded(mean.length));
  }
}
