package dev.psdflux.warp;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Elementary;

/** Sends each finite wall to infinity: a logarithm for one wall of an axis, a logit for two. */
public final class BoundsLayer implements Layer {
  static final String KIND = "bounds";

  private final Box box;

  /** Creates the map from this box to the whole space. */
  public BoundsLayer(Box box) {
    this.box = box;
  }

  static BoundsLayer restore(int dimension, double[] parameters) {
    Warp.require(parameters.length == 2 * dimension, KIND);
    Box box = Box.unbounded(dimension);
    for (int axis = 0; axis < dimension; axis++) {
      Warp.require(parameters[2 * axis] < parameters[2 * axis + 1], KIND);
      box = box.with(axis, parameters[2 * axis], parameters[2 * axis + 1]);
    }
    return new BoundsLayer(box);
  }

  @Override
  public void forward(double[][] axes, int count, double[] logJacobian) {
    for (int axis = 0; axis < box.dimension(); axis++) {
      double low = box.low(axis);
      double high = box.high(axis);
      boolean hasLow = Double.isFinite(low);
      boolean hasHigh = Double.isFinite(high);
      double logWidth = hasLow && hasHigh ? Elementary.log(high - low) : 0;
      double[] values = axes[axis];
      for (int i = 0; (hasLow || hasHigh) && i < count; i++) {
        boolean inside = values[i] > low && values[i] < high;
        double fromLow = inside && hasLow ? Elementary.log(values[i] - low) : 0;
        double fromHigh = inside && hasHigh ? Elementary.log(high - values[i]) : 0;
        values[i] = fromLow - fromHigh;
        logJacobian[i] += inside ? logWidth - fromLow - fromHigh : Double.NEGATIVE_INFINITY;
      }
    }
  }

  @Override
  public void inverse(double[][] axes, int count, double[][] scratch) {
    for (int axis = 0; axis < box.dimension(); axis++) {
      double low = box.low(axis);
      double high = box.high(axis);
      if (Double.isFinite(low) && Double.isFinite(high)) {
        logistic(axes[axis], count, low, high);
      } else if (Double.isFinite(low)) {
        exponential(axes[axis], count, low, 1);
      } else if (Double.isFinite(high)) {
        exponential(axes[axis], count, high, -1);
      } else {
        continue;
      }
      keepOffWalls(axes[axis], count, Math.nextUp(low), Math.nextDown(high));
    }
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public double[] parameters() {
    double[] parameters = new double[2 * box.dimension()];
    for (int axis = 0; axis < box.dimension(); axis++) {
      parameters[2 * axis] = box.low(axis);
      parameters[2 * axis + 1] = box.high(axis);
    }
    return parameters;
  }

  // Both shares are computed directly, so a wall at 0 keeps its full precision on either side.
  private static void logistic(double[] values, int count, double low, double high) {
    for (int i = 0; i < count; i++) {
      double odds = Elementary.exp(Math.min(values[i], 708));
      double lowShare = 1 / (1 + odds);
      values[i] = low * lowShare + high * (odds * lowShare);
    }
  }

  private static void exponential(double[] values, int count, double wall, double side) {
    for (int i = 0; i < count; i++) {
      values[i] = wall + side * Elementary.exp(side * values[i]);
    }
  }

  // A density may have a pole on a wall, and rounding must not put a sample there.
  private static void keepOffWalls(double[] values, int count, double lowest, double highest) {
    for (int i = 0; i < count; i++) {
      values[i] = Math.min(Math.max(values[i], lowest), highest);
    }
  }
}
