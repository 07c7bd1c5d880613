package dev.psdflux.query;

import dev.psdflux.api.EstimateOptions;
import org.jspecify.annotations.Nullable;

/** The precision that a user asks for. */
public final class Goal {
  private static final double DEFAULT_PRECISION = 1e-3;

  // An estimate nearer to 0 than five standard errors may owe its size to chance.
  private static final double MOST_RELATIVE = 0.2;

  private Goal() {}

  /** Returns the options for the precisions that a user has named, of which either is enough. */
  public static EstimateOptions of(@Nullable Double precision, @Nullable Double relative) {
    if (relative == null) {
      return EstimateOptions.ofPrecision(precision == null ? DEFAULT_PRECISION : precision);
    }
    return precision == null
        ? EstimateOptions.ofRelative(relative)
        : EstimateOptions.ofPrecision(precision).withRelative(relative);
  }

  /** Returns the standard error that is enough for an estimate of this value. */
  public static double error(EstimateOptions wanted, double value) {
    double relative = Math.min(wanted.relative(), MOST_RELATIVE) * Math.abs(value);
    return relative > wanted.precision() ? relative : wanted.precision();
  }

  /**
   * Returns whether an estimate may be 0, which no relative precision would ever be reached for.
   */
  static boolean mayBeZero(EstimateOptions wanted, double value, double error) {
    return wanted.precision() == 0 && error > MOST_RELATIVE * Math.abs(value);
  }
}
