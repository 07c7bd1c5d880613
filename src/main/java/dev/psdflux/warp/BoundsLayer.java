package dev.psdflux.warp;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Elementary;
import java.util.Arrays;
import java.util.Optional;

/**
 * Maps a box to the whole space: by a logarithm on an axis with one finite bound, by a logit on one
 * with two.
 *
 * <p>These are the transforms of the Stan Reference Manual, "Constraint Transforms", with two
 * changes. An upper bound's logarithm is negated, so that every axis increases. An axis that holds
 * 0 strictly inside is anchored, that is shifted to fix 0, so that mass near 0 keeps its digits
 * however far away the bounds are.
 */
public final class BoundsLayer implements Layer {
  static final String KIND = "bounds";
  // Nearer to 0, series for log(1 + t) and exp(u) - 1 keep digits that the plain forms lose.
  private static final double SERIES_RANGE = 1e-3;
  // Caps on exponents, against overflow. An anchored axis also divides by a bound near 0.
  private static final double LARGEST_EXPONENT = 708;
  private static final double LARGEST_ANCHORED_EXPONENT = 400;
  // A bound nearer to 0 is as good as one at 0, and its reciprocal could overflow.
  private static final double LEAST_ANCHORED_BOUND = 1e-100;

  private final Box box;

  /** Creates the map from this box to the whole space. */
  public BoundsLayer(Box box) {
    this.box = box;
  }

  /** Returns the box that is mapped. */
  public Box box() {
    return box;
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
      if (Double.isInfinite(low) && Double.isInfinite(high)) {
        continue;
      }
      boolean anchored = isAnchored(axis);
      double logUnit = logUnit(axis);
      double[] values = axes[axis];
      for (int i = 0; i < count; i++) {
        boolean inside = values[i] > low && values[i] < high;
        double fromLow = inside ? logDistance(values[i], low, anchored) : 0;
        double fromHigh = inside ? logDistance(values[i], high, anchored) : 0;
        values[i] = fromLow - fromHigh;
        logJacobian[i] += inside ? logUnit - fromLow - fromHigh : Double.NEGATIVE_INFINITY;
      }
    }
  }

  /**
   * Returns log dx/du along one axis at a mapped value u. Unlike {@link #forward}, it keeps falling
   * where doubles can no longer tell x from the bound.
   */
  public double logStretch(int axis, double mapped) {
    double low = box.low(axis);
    double high = box.high(axis);
    if (Double.isInfinite(low) || Double.isInfinite(high)) {
      double side = Double.isFinite(low) ? 1 : Double.isFinite(high) ? -1 : 0;
      return side * mapped - logUnit(axis);
    }
    double logit = isAnchored(axis) ? mapped + Elementary.log(-low / high) : mapped;
    return Elementary.log(high - low)
        - Elementary.logAddExp(0, logit)
        - Elementary.logAddExp(0, -logit);
  }

  /** Returns the derivative of {@link #logStretch} by the mapped value, given the user's. */
  public double logStretchSlope(int axis, double user) {
    double low = box.low(axis);
    double high = box.high(axis);
    if (Double.isFinite(low) && Double.isFinite(high)) {
      return ((high - user) - (user - low)) / (high - low);
    }
    return Double.isFinite(low) ? 1 : Double.isFinite(high) ? -1 : 0;
  }

  @Override
  public void inverse(double[][] axes, int count, double[][] scratch) {
    for (int axis = 0; axis < box.dimension(); axis++) {
      double low = box.low(axis);
      double high = box.high(axis);
      if (Double.isInfinite(low) && Double.isInfinite(high)) {
        continue;
      }
      if (Double.isInfinite(low) || Double.isInfinite(high)) {
        boolean above = Double.isFinite(low);
        exponential(axes[axis], count, above ? low : high, above ? 1 : -1, isAnchored(axis));
      } else if (isAnchored(axis)) {
        anchoredLogistic(axes[axis], count, low, high);
      } else {
        logistic(axes[axis], count, low, high);
      }
      keepInside(axes[axis], count, Math.nextUp(low), Math.nextDown(high));
    }
  }

  @Override
  public boolean tracksInverse() {
    return true;
  }

  @Override
  public void inverse(double[][] axes, int count, double[][] scratch, double[] logJacobian) {
    for (int axis = 0; axis < box.dimension(); axis++) {
      boolean walled = Double.isFinite(box.low(axis)) || Double.isFinite(box.high(axis));
      if (walled && Double.isInfinite(box.high(axis) - box.low(axis))) {
        double side = Double.isFinite(box.low(axis)) ? 1 : -1;
        double logUnit = logUnit(axis);
        for (int i = 0; i < count; i++) {
          logJacobian[i] += logUnit - side * axes[axis][i];
        }
      } else {
        for (int i = 0; walled && i < count; i++) {
          logJacobian[i] -= logStretch(axis, axes[axis][i]);
        }
      }
    }
    inverse(axes, count, scratch);
  }

  @Override
  public boolean isAxiswise() {
    return true;
  }

  @Override
  public void forwardEnds(double[][] ends) {
    for (int axis = 0; axis < ends.length; axis++) {
      for (int end = 0; end < 2; end++) {
        double value = ends[axis][end];
        if (value <= box.low(axis) || value >= box.high(axis)) {
          ends[axis][end] =
              value <= box.low(axis) ? Double.NEGATIVE_INFINITY : Double.POSITIVE_INFINITY;
        } else if (Double.isFinite(box.low(axis)) || Double.isFinite(box.high(axis))) {
          ends[axis][end] =
              logDistance(value, box.low(axis), isAnchored(axis))
                  - logDistance(value, box.high(axis), isAnchored(axis));
        }
      }
    }
  }

  @Override
  public Optional<Layer> restricted(int[] kept) {
    return Optional.of(
        new BoundsLayer(
            Box.of(
                Arrays.stream(kept).mapToDouble(box::low).toArray(),
                Arrays.stream(kept).mapToDouble(box::high).toArray())));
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

  private boolean isAnchored(int axis) {
    return box.low(axis) < -LEAST_ANCHORED_BOUND && box.high(axis) > LEAST_ANCHORED_BOUND;
  }

  // The log derivative of the map where both log distances are 0.
  private double logUnit(int axis) {
    double low = box.low(axis);
    double high = box.high(axis);
    if (isAnchored(axis)) {
      double rate = 1 / high - 1 / low;
      return rate > 0 ? Elementary.log(rate) : 0;
    }
    return Double.isFinite(high - low) ? Elementary.log(high - low) : 0;
  }

  private static double logDistance(double value, double bound, boolean anchored) {
    if (Double.isInfinite(bound)) {
      return 0;
    }
    if (!anchored) {
      return Elementary.log(Math.abs(value - bound));
    }
    double t = -value / bound;
    return Math.abs(t) < SERIES_RANGE
        ? t * (1 - t * (0.5 - t * (1.0 / 3 - t * (0.25 - t * 0.2))))
        : Elementary.log((bound - value) / bound);
  }

  private static double expm1(double u) {
    return Math.abs(u) < SERIES_RANGE
        ? u * (1 + u * (0.5 + u * (1.0 / 6 + u * (1.0 / 24 + u * (1.0 / 120)))))
        : Elementary.exp(u) - 1;
  }

  // Both shares are computed directly, so a bound at 0 keeps its full precision on either side.
  private static void logistic(double[] values, int count, double low, double high) {
    for (int i = 0; i < count; i++) {
      double odds = Elementary.exp(values[i] > LARGEST_EXPONENT ? LARGEST_EXPONENT : values[i]);
      double lowShare = 1 / (1 + odds);
      values[i] = low * lowShare + high * (odds * lowShare);
    }
  }

  private static void anchoredLogistic(double[] values, int count, double low, double high) {
    double lowRate = -1 / low;
    double highRate = 1 / high;
    for (int i = 0; i < count; i++) {
      double growth =
          expm1(values[i] > LARGEST_ANCHORED_EXPONENT ? LARGEST_ANCHORED_EXPONENT : values[i]);
      values[i] = growth / (lowRate + (growth + 1) * highRate);
    }
  }

  private static void exponential(
      double[] values, int count, double bound, double side, boolean anchored) {
    for (int i = 0; i < count; i++) {
      double u = side * values[i];
      values[i] = anchored ? -bound * expm1(u) : bound + side * Elementary.exp(u);
    }
  }

  // A density may have a pole on a bound, and rounding must not put a sample there.
  private static void keepInside(double[] values, int count, double lowest, double highest) {
    for (int i = 0; i < count; i++) {
      values[i] = Math.min(Math.max(values[i], lowest), highest);
    }
  }
}
