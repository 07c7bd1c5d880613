package dev.psdflux.target;

import dev.psdflux.api.Box;

/** Explains a failure of the user's code at a point that its author will not have expected. */
public final class Probes {
  // Plain code fails early: exp(x^2) overflows at 27.
  private static final double FAR = 10;
  // So does exp(-1/x^2), which underflows at 0.04, but a point that near may well be ordinary.
  private static final double NEAR = 1e-2;

  private Probes() {}

  /** Returns what to add to the message of a failure at these points; nothing if all are tame. */
  public static String advice(Density density, double[]... points) {
    for (double[] point : points) {
      for (int axis = 0; axis < density.box().dimension(); axis++) {
        if (isExtreme(density.box(), axis, point[axis])) {
          return "; psdflux tries extreme values on purpose, such as "
              + density.names().get(axis)
              + " = "
              + point[axis]
              + ", so give bounds within which the density works, with hints if its mass is hard to find, or have it return a zero density there";
        }
      }
    }
    return "";
  }

  private static boolean isExtreme(Box box, int axis, double value) {
    double low = box.low(axis);
    double high = box.high(axis);
    double fromSmallest = Math.abs(value - Math.max(low, Math.min(0, high)));
    double nearest = Math.min(fromSmallest, Math.min(value - low, high - value));
    return fromSmallest > FAR || nearest < NEAR * Math.min(1, high - low);
  }
}
