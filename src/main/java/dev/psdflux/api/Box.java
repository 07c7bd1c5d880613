package dev.psdflux.api;

import java.util.Arrays;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** An immutable product of intervals. Bounds may be infinite. */
public final class Box {
  /** The most variables of a density without a gradient, and the most axes of one PSD model. */
  public static final int MAX_DIMENSION = 32;

  /** The most axes that a box, and so a density with a gradient, may have. */
  public static final int MAX_VARIABLES = 4096;

  private final double[] low;
  private final double[] high;

  private Box(double[] low, double[] high) {
    if (low.length != high.length || low.length == 0) {
      throw new PsdFluxException(
          ErrorCode.BAD_PROBLEM,
          "a box needs as many lower bounds as upper ones, and at least one, but got "
              + low.length
              + " and "
              + high.length);
    }
    if (low.length > MAX_VARIABLES) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE, low.length + " variables are past the limit of " + MAX_VARIABLES);
    }
    for (int axis = 0; axis < low.length; axis++) {
      if (!(low[axis] < high[axis])) {
        throw new PsdFluxException(
            ErrorCode.BAD_PROBLEM,
            "the lower bound of axis "
                + axis
                + " must be below its upper bound, but got ["
                + low[axis]
                + ", "
                + high[axis]
                + "]");
      }
    }
    this.low = low;
    this.high = high;
  }

  /** Returns the box with these corners. */
  public static Box of(double[] low, double[] high) {
    return new Box(low.clone(), high.clone());
  }

  /** Returns the box with the same bounds on every axis. */
  public static Box cube(int dimension, double low, double high) {
    double[] lows = new double[Math.max(dimension, 0)];
    double[] highs = new double[lows.length];
    Arrays.fill(lows, low);
    Arrays.fill(highs, high);
    return new Box(lows, highs);
  }

  /** Returns the whole space. */
  public static Box unbounded(int dimension) {
    return cube(dimension, Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY);
  }

  /** Returns a copy with other bounds on one axis, counted from 0. */
  public Box with(int axis, double newLow, double newHigh) {
    if (axis < 0 || axis >= low.length) {
      throw new PsdFluxException(
          ErrorCode.BAD_PROBLEM,
          "there is no axis " + axis + "; the box has " + low.length + ", counted from 0");
    }
    double[] lows = low.clone();
    double[] highs = high.clone();
    lows[axis] = newLow;
    highs[axis] = newHigh;
    return new Box(lows, highs);
  }

  /** Returns the number of axes. */
  public int dimension() {
    return low.length;
  }

  /** Returns the lower bound of an axis. */
  public double low(int axis) {
    return low[axis];
  }

  /** Returns the upper bound of an axis. */
  public double high(int axis) {
    return high[axis];
  }

  /** Returns whether every bound is finite. */
  public boolean isBounded() {
    return Arrays.stream(low).allMatch(Double::isFinite)
        && Arrays.stream(high).allMatch(Double::isFinite);
  }

  /** Returns whether the point has this box's dimension and lies in it, walls included. */
  public boolean contains(double[] point) {
    boolean inside = point.length == low.length;
    for (int axis = 0; inside && axis < low.length; axis++) {
      inside = point[axis] >= low[axis] && point[axis] <= high[axis];
    }
    return inside;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Box box && Arrays.equals(low, box.low) && Arrays.equals(high, box.high);
  }

  @Override
  public int hashCode() {
    return 31 * Arrays.hashCode(low) + Arrays.hashCode(high);
  }

  @Override
  public String toString() {
    StringJoiner text = new StringJoiner(" x ");
    for (int axis = 0; axis < low.length; axis++) {
      text.add("[" + low[axis] + ", " + high[axis] + "]");
    }
    return text.toString();
  }
}
