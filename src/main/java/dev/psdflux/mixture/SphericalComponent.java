package dev.psdflux.mixture;

import dev.psdflux.numeric.Elementary;

/**
 * A spherically symmetric normal or Student's t distribution, centered at the origin.
 *
 * @param share its weight among the components that share a warp
 * @param width its scale
 * @param heavy whether it is Student's t with 2 degrees of freedom, and not a normal
 */
public record SphericalComponent(double share, double width, boolean heavy) {
  private static final double LOG_TWO_PI = 1.8378770664093453;

  /** Returns the logarithm of the share times the density at the origin. */
  double logAtOrigin(int dimension) {
    // Gamma(1 + d/2), by its recurrence.
    double gamma = heavy && dimension % 2 == 1 ? Math.sqrt(Math.PI) : 1;
    for (int twice = dimension; heavy && twice > 0; twice -= 2) {
      gamma *= twice / 2.0;
    }
    return Elementary.log(share * gamma) - dimension * (LOG_TWO_PI / 2 + Elementary.log(width));
  }

  /** Adds the share times the density at these squared distances, over e to the {@code logUnit}. */
  void addDensity(int dimension, double logUnit, double[] squares, int count, double[] sums) {
    double peak = Elementary.exp(logAtOrigin(dimension) - logUnit);
    double rate = 1 / (2 * width * width);
    if (!heavy) {
      for (int i = 0; i < count; i++) {
        sums[i] += peak * Elementary.exp(-rate * squares[i]);
      }
      return;
    }
    for (int i = 0; i < count; i++) {
      double base = 1 + rate * squares[i];
      double power = dimension % 2 == 0 ? base : base * Math.sqrt(base);
      for (int twice = 2; twice <= dimension; twice += 2) {
        power *= base;
      }
      sums[i] += peak / power;
    }
  }

  /** Returns how far the log density has fallen at this squared distance from the origin. */
  double logDecay(int dimension, double squaredRadius) {
    double half = squaredRadius / (2 * width * width);
    return heavy ? (1 + dimension / 2.0) * Elementary.log(1 + half) : half;
  }
}
