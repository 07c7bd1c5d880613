package dev.psdflux.query;

/**
 * A running estimate from weighted values. With one group they are independent. With several, as
 * for scrambles, only the groups are, and the error comes from how those differ.
 */
interface Statistic {
  /**
   * The estimate so far.
   *
   * @param noise its standard error, which is infinite while there are too few values to tell
   * @param spread the standard deviation of one sample's influence on it
   */
  record Reading(double value, double noise, double spread) {}

  /** Adds a value for each weight. A value without weight is ignored, and need not be finite. */
  void add(int group, double[] values, double[] weights);

  Reading read();

  /** Returns the variance of a sum of independent groups, from their residuals about its mean. */
  static double varianceOf(double[] residuals) {
    double squares = 0;
    for (double residual : residuals) {
      squares += residual * residual;
    }
    return squares * residuals.length / (residuals.length - 1);
  }
}
