package dev.psdflux.target;

import dev.psdflux.numeric.Elementary;

/** What a density's values mean, each up to a constant factor of the density. */
public enum Form {
  /** The logarithm of the density. */
  LOG_DENSITY,
  /** The density itself. */
  DENSITY,
  /** A square root of the density, which may change sign. */
  SQRT_DENSITY;

  /** Returns the log density for a value; NaN for a negative density. */
  public double toLog(double value) {
    return switch (this) {
      case LOG_DENSITY -> value;
      case DENSITY -> Elementary.log(value);
      case SQRT_DENSITY -> 2 * Elementary.log(Math.abs(value));
    };
  }

  /** Returns the log density's derivative, given a value and the derivative of that. */
  public double toLogSlope(double value, double slope) {
    return switch (this) {
      case LOG_DENSITY -> slope;
      case DENSITY -> slope / value;
      case SQRT_DENSITY -> 2 * (slope / value);
    };
  }
}
