package dev.psdflux.numeric;

import org.apache.commons.numbers.gamma.Erf;
import org.apache.commons.numbers.gamma.Erfcx;

/**
 * Integrals of e^(-v^2) that keep their relative accuracy in far tails and on tiny intervals. The
 * library's error functions are called only where they are rational, so the bits never vary.
 */
public final class GaussianMass {
  private static final double HALF_ROOT_PI = 0.886226925452758;
  private static final double RATIONAL_SWITCH = 0.5;
  private static final double[] INVERSES = new double[64];

  static {
    for (int n = 1; n < INVERSES.length; n++) {
      INVERSES[n] = 1.0 / n;
    }
  }

  private GaussianMass() {}

  /**
   * Returns the integral over an interval, divided by the integrand's largest value on it.
   *
   * @param width high minus low, which the caller knows to more digits than their difference has
   */
  public static double overPeak(double low, double high, double width) {
    if (low >= 0) {
      return oneSided(low, width);
    }
    if (high <= 0) {
      return oneSided(-high, width);
    }
    return HALF_ROOT_PI * (erf(-low) + erf(width < 1 ? low + width : high));
  }

  private static double oneSided(double near, double width) {
    double drop = width * (2 * near + width);
    if (drop < 0.5) {
      return series(near, width);
    }
    double beyond = drop > 40 ? 0 : erfcx(near + width) * Elementary.exp(-drop);
    return HALF_ROOT_PI * (erfcx(near) - beyond);
  }

  // Integrates the Taylor series of h(t) = e^(-2 near t - t^2), from h' = -2 (near + t) h.
  private static double series(double near, double width) {
    double linear = -2 * near * width;
    double quadratic = -2 * width * width;
    double previous = 0;
    double term = 1;
    double sum = 0;
    for (int n = 1; Math.abs(term) + Math.abs(previous) > 1e-17; n++) {
      double next = (linear * term + quadratic * previous) * INVERSES[n];
      previous = term;
      term = next;
      sum += term * INVERSES[n + 1];
    }
    return width * (1 + sum);
  }

  private static double erf(double x) {
    if (x < RATIONAL_SWITCH) {
      return Erf.value(x);
    }
    return x > 6 ? 1 : 1 - Erfcx.value(x) * Elementary.exp(-x * x);
  }

  private static double erfcx(double x) {
    return x < RATIONAL_SWITCH ? (1 - Erf.value(x)) * Elementary.exp(x * x) : Erfcx.value(x);
  }
}
