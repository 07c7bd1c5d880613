package dev.psdflux.sample.cube;

import dev.psdflux.model.PsdModel;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.GaussianMass;

/**
 * The matrix of a PSD model as axes are integrated out, in logarithms so that nothing underflows.
 * Coordinates are such that a kernel is e^(-t^2 / 2), and a pair (i, j) has j at most i.
 */
final class KernelPairs {
  private final double[][] cosines;
  private final double[][] logs;

  /** Starts with the entries of A for these centers, none of whose coefficients may all be 0. */
  KernelPairs(PsdModel model, int[] centers) {
    cosines = new double[centers.length][];
    logs = new double[centers.length][];
    double[] norms = new double[centers.length];
    for (int i = 0; i < centers.length; i++) {
      norms[i] = model.coefficientNorm(centers[i]);
      cosines[i] = new double[i + 1];
      logs[i] = new double[i + 1];
      for (int j = 0; j <= i; j++) {
        logs[i][j] = Elementary.log(norms[i]) + Elementary.log(norms[j]);
        for (int root = 0; root < model.rank(); root++) {
          cosines[i][j] +=
              (model.coefficient(root, centers[i]) / norms[i])
                  * (model.coefficient(root, centers[j]) / norms[j]);
        }
      }
    }
  }

  /** Returns an entry of A over the roots of its two diagonal ones. */
  double cosine(int i, int j) {
    return cosines[i][j];
  }

  /** Returns the logarithm of a pair's peak on an interval of one more axis, without its cosine. */
  double logPeak(int i, int j, double[] centers, double low, double high) {
    double apart = (centers[i] - centers[j]) / 2;
    double gap = HermiteSum.gap((centers[i] + centers[j]) / 2, low, high);
    return logs[i][j] - apart * apart - gap * gap;
  }

  /** Integrates one more axis out. */
  void integrate(double[] centers, double low, double high) {
    for (int i = 0; i < logs.length; i++) {
      for (int j = 0; j <= i; j++) {
        double middle = (centers[i] + centers[j]) / 2;
        logs[i][j] =
            logPeak(i, j, centers, low, high)
                + Elementary.log(GaussianMass.overPeak(low - middle, high - middle, high - low));
      }
    }
  }

  /** Returns the sum of the entries over the sum of their sizes: what cancellation leaves. */
  double uncancelled() {
    double largest = Double.NEGATIVE_INFINITY;
    for (int i = 0; i < logs.length; i++) {
      largest = Math.max(largest, logs[i][i]);
    }
    double sum = 0;
    double unsigned = 0;
    for (int i = 0; i < logs.length; i++) {
      for (int j = 0; j <= i; j++) {
        double term = (i == j ? 1 : 2) * cosines[i][j] * Elementary.exp(logs[i][j] - largest);
        sum += term;
        unsigned += Math.abs(term);
      }
    }
    return sum / unsigned;
  }
}
