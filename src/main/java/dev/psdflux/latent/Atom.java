package dev.psdflux.latent;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Elementary;

/**
 * A function of one hard variable t. Products of these are the terms of an {@link Expansion}.
 *
 * @param axis which of the hard variables
 * @param center where it is 1, or for an odd kind 0; in the free coordinate for {@link Kind#SMOOTH}
 * @param width the unit of an odd kind
 * @param power one of -2, -1, -0.5, 0.5, 1 and 2
 */
public record Atom(int axis, Kind kind, double center, double width, double power) {
  /** What is raised to the power. The order is part of the model file. */
  public enum Kind {
    /** An odd, bounded function of the free coordinate. Its powers follow whatever is smooth. */
    SMOOTH,
    /** t itself, as a mean enters. */
    LINEAR,
    /** The distance from the lower bound, as a deviation, a variance or a precision enters. */
    FROM_LOW,
    /** The distance from the upper bound. */
    FROM_HIGH,
    /** The product of both distances, as 1 - r^2 is for a correlation r. */
    FROM_BOTH,
    /** exp(t), for a scale that is given by its logarithm. */
    EXP,
    /** tanh(t), for a correlation that is given by its Fisher transform. */
    TANH,
    /** 1 / cosh(t), which is the root of 1 - tanh(t)^2. */
    SECH
  }

  /** Writes the value at each t of a block, given the bounds of the hard variables. */
  public void evaluate(Box box, double[] t, int count, double[] out) {
    double low = box.low(axis);
    double high = box.high(axis);
    for (int i = 0; i < count; i++) {
      out[i] =
          switch (kind) {
            case SMOOTH -> saturate((free(t[i], low, high) - center) / width);
            case LINEAR -> (t[i] - center) / width;
            case FROM_LOW -> (t[i] - low) / (center - low);
            case FROM_HIGH -> (high - t[i]) / (high - center);
            case FROM_BOTH -> (t[i] - low) / (center - low) * ((high - t[i]) / (high - center));
            case EXP -> Elementary.exp(t[i] - center);
            case TANH -> 1 - 2 / (1 + Elementary.exp(2 * t[i]));
            case SECH -> 2 / (Elementary.exp(t[i]) + Elementary.exp(-t[i]));
          };
    }
    double size = Math.abs(power);
    for (int i = 0; power != 1 && i < count; i++) {
      double raised = size == 1 ? out[i] : size == 2 ? out[i] * out[i] : Math.sqrt(out[i]);
      out[i] = power < 0 ? 1 / raised : raised;
    }
  }

  /** Returns the coordinate in which {@link Kind#SMOOTH} is centered. */
  public static double free(double t, double low, double high) {
    if (Double.isFinite(low)) {
      return Elementary.log(Double.isFinite(high) ? (t - low) / (high - t) : t - low);
    }
    return Double.isFinite(high) ? -Elementary.log(high - t) : t;
  }

  private static double saturate(double y) {
    return y / Math.sqrt(1 + y * y);
  }
}
