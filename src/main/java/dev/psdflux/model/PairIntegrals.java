package dev.psdflux.model;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.GaussianMass;

/** Integrals of products of two kernels over a box, one axis at a time. */
final class PairIntegrals {
  // Gauss-Legendre nodes and weights on [-1, 1], for intervals too short for the closed form.
  private static final double[] NODES = {
    0.1834346424956498, 0.525532409916329, 0.7966664774136267, 0.9602898564975363
  };
  private static final double[] WEIGHTS = {
    0.362683783378362, 0.3137066458778873, 0.2223810344533745, 0.1012285362903763
  };

  private final PsdModel model;
  private final Box box;

  PairIntegrals(PsdModel model, Box box) {
    this.model = model;
    this.box = box;
  }

  /** Returns the integrals over these axes for all pairs, divided by the largest. */
  double[][] gram(int[] axes) {
    double[][] logs = new double[model.size()][model.size()];
    double largest = Double.NEGATIVE_INFINITY;
    for (int i = 0; i < logs.length; i++) {
      for (int j = 0; j <= i; j++) {
        for (int axis : axes) {
          logs[i][j] += logMass(i, j, axis);
        }
        largest = Math.max(largest, logs[i][j]);
      }
    }
    for (int i = 0; i < logs.length; i++) {
      for (int j = 0; j <= i; j++) {
        logs[i][j] = Elementary.exp(logs[i][j] - largest);
        logs[j][i] = logs[i][j];
      }
    }
    return logs;
  }

  /** Returns the mean and the variance of a pair's product along an axis, as a distribution. */
  double[] moments(int i, int j, int axis) {
    double scale = Math.sqrt(2 * model.precision(axis));
    double middle = (model.center(i, axis) + model.center(j, axis)) / 2;
    double low = scale * (box.low(axis) - middle);
    double high = scale * (box.high(axis) - middle);
    double nearest = Math.max(low, Math.min(0, high));
    double first = 0;
    double second = 0;
    double origin = 0;
    if ((high - low) * (1 + Math.abs(nearest)) < 0.5) {
      origin = (low + high) / 2;
      double total = 0;
      for (int node = 0; node < 2 * NODES.length; node++) {
        double t = (node % 2 == 0 ? 0.5 : -0.5) * (high - low) * NODES[node / 2];
        double weight = WEIGHTS[node / 2] * Elementary.exp(-t * (2 * origin + t));
        total += weight;
        first += weight * t;
        second += weight * t * t;
      }
      first /= total;
      second /= total;
    } else {
      double mass = GaussianMass.overPeak(low, high, high - low);
      double atLow = Elementary.exp((nearest - low) * (nearest + low)) / (2 * mass);
      double atHigh = Elementary.exp((nearest - high) * (nearest + high)) / (2 * mass);
      first = atLow - atHigh;
      second = 0.5 + (atLow > 0 ? low * atLow : 0) - (atHigh > 0 ? high * atHigh : 0);
    }
    return new double[] {
      middle + (origin + first) / scale, (second - first * first) / (scale * scale)
    };
  }

  private double logMass(int i, int j, int axis) {
    double scale = Math.sqrt(2 * model.precision(axis));
    double middle = (model.center(i, axis) + model.center(j, axis)) / 2;
    double apart = scale * (model.center(i, axis) - model.center(j, axis)) / 2;
    double low = scale * (box.low(axis) - middle);
    double high = scale * (box.high(axis) - middle);
    double nearest = Math.max(low, Math.min(0, high));
    double width = scale * (box.high(axis) - box.low(axis));
    return Elementary.log(GaussianMass.overPeak(low, high, width))
        - nearest * nearest
        - apart * apart;
  }
}
