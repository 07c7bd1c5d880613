package dev.psdflux.numeric.special;

import static dev.psdflux.numeric.Elementary.exp;
import static dev.psdflux.numeric.Elementary.log;
import static dev.psdflux.numeric.Elementary.log1p;
import static dev.psdflux.numeric.Elementary.logAddExp;
import static dev.psdflux.numeric.special.Logarithms.LOG_TWO;
import static dev.psdflux.numeric.special.Logarithms.log1mExp;

import org.apache.commons.numbers.gamma.Erf;
import org.apache.commons.numbers.gamma.Erfcx;

/** The normal distribution function, its inverse, and Owen's integrals of the normal density. */
public final class NormalIntegrals {
  private static final double ROOT_HALF = 0.7071067811865476;
  // The library's erf is rational below this and its erfcx above, so neither calls Math.exp.
  private static final double RATIONAL_SWITCH = 0.5;
  private static final double TRAPEZOID_STEP = 0.125;

  private NormalIntegrals() {}

  public static double logPhi(double z) {
    double x = z * ROOT_HALF;
    if (Math.abs(x) < RATIONAL_SWITCH) {
      return log(0.5 + 0.5 * Erf.value(x));
    }
    // The smaller tail, without the factor that underflows.
    double scaledTail = 0.5 * Erfcx.value(Math.abs(x));
    return z < 0 ? log(scaledTail) - 0.5 * z * z : log1p(-scaledTail * exp(-0.5 * z * z));
  }

  public static double erfc(double x) {
    if (Math.abs(x) < RATIONAL_SWITCH) {
      return 1 - Erf.value(x);
    }
    double tail = Erfcx.value(Math.abs(x)) * exp(-x * x);
    return x > 0 ? tail : 2 - tail;
  }

  /** Returns log(erfc(x)) + x^2. */
  public static double logErfcx(double x) {
    return x < RATIONAL_SWITCH ? log(erfc(x)) + x * x : log(Erfcx.value(x));
  }

  /** Inverts {@link #logPhi} by Newton's method, which converges since that is concave. */
  public static double inverseLogPhi(double logP) {
    if (logP > -LOG_TWO) {
      return -inverseLogPhi(Math.min(log1mExp(logP), -LOG_TWO));
    }
    double z = -Math.sqrt(2) * Math.sqrt(-LOG_TWO - logP);
    for (int round = 0; round < 12 && z < 0 && z > -1e10; round++) {
      double step = (logP - logPhi(z)) * Math.sqrt(Math.PI / 2) * exp(logErfcx(-z * ROOT_HALF));
      z += step;
      if (Math.abs(step) < 1e-9) {
        break;
      }
    }
    return z + 0.0;
  }

  public static double owensT(double h, double a) {
    double size = Math.abs(h);
    if (Math.abs(a) > 1) {
      return Math.copySign(0.25 * erfc(size * ROOT_HALF) - exp(logOwensTail(size, Math.abs(a))), a);
    }
    double end = Math.min(Math.abs(a), Math.sqrt(2 * Quadrature.LARGEST_FALL) / size);
    double mean = Quadrature.mean(x -> exp(-0.5 * h * h * (1 + x * x)) / (1 + x * x), end);
    return Math.copySign(end * mean / (2 * Math.PI), a);
  }

  /** Returns the log distribution function of the standard skew normal with this slant. */
  public static double logSkewNormal(double z, double slant) {
    double size = Math.abs(z);
    // The skew's light side has this much beyond |z|, and the mass within |z| ignores the slant.
    double light = LOG_TWO + logOwensTail(size, Math.abs(slant));
    if (z <= 0 ? slant >= 0 : slant < 0) {
      return z <= 0 ? light : log1mExp(light);
    }
    double x = size * ROOT_HALF;
    double rest = logAddExp(log(x < RATIONAL_SWITCH ? Erf.value(x) : 1 - erfc(x)), light);
    if (rest < -LOG_TWO) {
      return z <= 0 ? log1mExp(rest) : rest;
    }
    double both = LOG_TWO + logPhi(-size);
    double heavy =
        Double.isInfinite(both) ? both : both + log1mExp(Math.min(light - both, -LOG_TWO));
    return z <= 0 ? heavy : log1mExp(heavy);
  }

  /** Returns log(T(h, infinity) - T(h, a)), where neither is negative. */
  private static double logOwensTail(double h, double a) {
    double radius = StrictMath.hypot(1, a);
    double reach = h * radius;
    if (!(reach < 1e154)) {
      return Double.isNaN(h + a) ? Double.NaN : Double.NEGATIVE_INFINITY;
    }
    // With x = a + radius s, the trapezoid rule runs over a double-exponential map of s.
    double sine = a / radius;
    double scale = 1 / (1 + reach + reach * reach * sine);
    double sum = 0;
    for (double u = -4; u < Quadrature.LARGEST_FALL; u += TRAPEZOID_STEP) {
      double stretch = exp(-u);
      double t = exp(u - stretch);
      double rise = scale * t * (2 * sine + scale * t);
      double term = t * (1 + stretch) * exp(-0.5 * reach * reach * rise) / (1 + rise);
      sum += term;
      if (term < 1e-18 * sum) {
        break;
      }
    }
    return log(sum * TRAPEZOID_STEP / (2 * Math.PI))
        + log(scale)
        - log(radius)
        - 0.5 * reach * reach;
  }
}
