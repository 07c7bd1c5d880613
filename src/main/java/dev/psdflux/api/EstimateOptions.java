package dev.psdflux.api;

import java.util.Objects;
import java.util.OptionalDouble;

/** What to estimate about a function, how, and how precisely. It is immutable. */
public final class EstimateOptions {
  private final double precision;
  private final double relative;
  // 0 stands for the mean.
  private final double level;
  private final boolean quasi;

  private EstimateOptions(double precision, double relative, double level, boolean quasi) {
    this.precision = precision;
    this.relative = relative;
    this.level = level;
    this.quasi = quasi;
  }

  /** Asks for the mean, with at most this standard error. */
  public static EstimateOptions ofPrecision(double error) {
    require(error > 0, "the precision must be positive", error);
    return new EstimateOptions(error, 0, 0, false);
  }

  /** Asks for the mean, with a standard error of at most this share of its size. */
  public static EstimateOptions ofRelative(double share) {
    return new EstimateOptions(0, 0, 0, false).withRelative(share);
  }

  /** Also accepts a standard error of this share of the estimate's size, if that comes first. */
  public EstimateOptions withRelative(double share) {
    require(
        share > 0 && share < 1,
        "a relative precision must be between 0 and 1, as 0.01 is for 1 %",
        share);
    return new EstimateOptions(precision, share, level, quasi);
  }

  /** Asks for a quantile in place of the mean: 0.5 is the median. */
  public EstimateOptions withQuantile(double share) {
    require(
        share > 0 && share < 1, "a quantile's level must be between 0 and 1, as 0.95 is", share);
    return new EstimateOptions(precision, relative, share, quasi);
  }

  /** Takes scrambled Sobol points through the model's {@link CubeMap} in place of its stream. */
  public EstimateOptions withQuasi(boolean wanted) {
    return new EstimateOptions(precision, relative, level, wanted);
  }

  /** Returns the standard error that is enough, or 0 if only a relative one is. */
  public double precision() {
    return precision;
  }

  /** Returns the relative standard error that is enough, or 0 if none is. */
  public double relative() {
    return relative;
  }

  /** Returns the level of the quantile, or nothing for the mean. */
  public OptionalDouble quantile() {
    return level > 0 ? OptionalDouble.of(level) : OptionalDouble.empty();
  }

  /** Returns whether the points are quasi-random. */
  public boolean quasi() {
    return quasi;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof EstimateOptions that
        && precision == that.precision
        && relative == that.relative
        && level == that.level
        && quasi == that.quasi;
  }

  @Override
  public int hashCode() {
    return Objects.hash(precision, relative, level, quasi);
  }

  @Override
  public String toString() {
    return "EstimateOptions["
        + (level > 0 ? "quantile=" + level : "mean")
        + (precision > 0 ? ", precision=" + precision : "")
        + (relative > 0 ? ", relative=" + relative : "")
        + (quasi ? ", quasi]" : "]");
  }

  private static void require(boolean holds, String rule, double value) {
    if (!holds) {
      throw new PsdFluxException(ErrorCode.BAD_REQUEST, rule + ", but is " + value);
    }
  }
}
