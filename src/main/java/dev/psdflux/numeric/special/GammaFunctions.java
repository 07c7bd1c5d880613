package dev.psdflux.numeric.special;

import static dev.psdflux.numeric.Elementary.exp;
import static dev.psdflux.numeric.Elementary.log;
import static dev.psdflux.numeric.Elementary.log1p;

import org.apache.commons.math3.special.Gamma;
import org.apache.commons.math3.util.FastMath;

/** The gamma function, its logarithm's derivatives, and differences of them that do not cancel. */
public final class GammaFunctions {
  static final double LOG_ROOT_TWO_PI = 0.9189385332046728;

  // The Bernoulli numbers B2, B4, ..., enough for Stirling's series to be exact from 12 on.
  private static final double[] BERNOULLI = {
    1.0 / 6, -1.0 / 30, 1.0 / 42, -1.0 / 30, 5.0 / 66, -691.0 / 2730, 7.0 / 6, -3617.0 / 510
  };
  private static final double STIRLING_FROM = 12;
  private static final int LARGEST_FINITE = 171;

  private GammaFunctions() {}

  /** Returns the gamma function, which is exact for whole numbers up to 23. */
  public static double gamma(double x) {
    if (x == Math.rint(x) && x <= LARGEST_FINITE) {
      double product = x > 0 ? 1 : x == 0 ? 1 / x : Double.NaN;
      for (int factor = 2; factor < x; factor++) {
        product *= factor;
      }
      return product;
    }
    if (Math.abs(x) < STIRLING_FROM) {
      return Gamma.gamma(x);
    }
    return (x < 0 && Math.floor(x) % 2 != 0 ? -1 : 1) * exp(logGamma(x));
  }

  /** Returns the logarithm of the gamma function's absolute value. */
  public static double logGamma(double x) {
    if (Double.isInfinite(x) || isPole(x)) {
      return Double.POSITIVE_INFINITY;
    }
    if (x < 0) {
      return log(Math.PI / Math.abs(FastMath.sin(angle(x)))) - Gamma.logGamma(1 - x);
    }
    return Gamma.logGamma(x);
  }

  public static double digamma(double x) {
    if (x <= 0) {
      return isPole(x) ? Double.NaN : digamma(1 - x) - Math.PI / FastMath.tan(angle(x));
    }
    double sum = 0;
    double at = x;
    for (; at < STIRLING_FROM; at++) {
      sum -= 1 / at;
    }
    return sum + log(at) - 0.5 / at + stirlingRest(at, 1);
  }

  public static double trigamma(double x) {
    if (x <= 0) {
      double ratio = Math.PI / FastMath.sin(angle(x));
      return isPole(x) ? Double.POSITIVE_INFINITY : ratio * ratio - trigamma(1 - x);
    }
    double sum = 0;
    double at = x;
    for (; at < STIRLING_FROM; at++) {
      sum += 1 / (at * at);
    }
    return sum + (1 + 0.5 / at) / at + stirlingRest(at, 2);
  }

  /** Returns the derivative of the trigamma function. */
  public static double tetragamma(double x) {
    if (x <= 0) {
      double ratio = Math.PI / FastMath.sin(angle(x));
      return isPole(x)
          ? Double.NaN
          : tetragamma(1 - x) - 2 * ratio * ratio * ratio * FastMath.cos(angle(x));
    }
    double sum = 0;
    double at = x;
    for (; at < STIRLING_FROM; at++) {
      sum -= 2 / (at * at * at);
    }
    return sum - (1 + 1 / at) / (at * at) + stirlingRest(at, 3);
  }

  /** Returns lgamma(x + step) - lgamma(x), or NaN if either argument of lgamma is negative. */
  public static double logGammaRise(double x, double step) {
    double end = x + step;
    if (!(x >= 0 && end >= 0)) {
      return Double.NaN;
    }
    if (step == 0) {
      return 0;
    }
    if (Math.min(x, end) >= STIRLING_FROM && step > -0.5 * x) {
      double logRatio = log1p(step / x);
      double rest = stirlingRest(end, 0) - stirlingRest(x, 0);
      // For a tiny step that difference is all rounding, and the slope at the middle is exact.
      return ((x - 0.5) * logRatio - step)
          + step * log(end)
          + (Math.abs(step) < 1e-4 ? step * stirlingRest(x + 0.5 * step, 1) : rest);
    }
    if (Math.abs(step) < 0.01 && Math.min(x, end) > 0 && x < STIRLING_FROM + 1) {
      return logGammaRise(x + 1, step) - log1p(step / x);
    }
    return logGamma(end) - logGamma(x);
  }

  /** Returns digamma(x + step) - digamma(x). */
  public static double digammaRise(double x, double step) {
    double end = x + step;
    return Math.min(x, end) >= STIRLING_FROM
        ? log1p(step / x) + 0.5 * (step / end) / x + (stirlingRest(end, 1) - stirlingRest(x, 1))
        : digamma(end) - digamma(x);
  }

  /** Returns log(a^a e^-a / gamma(a)), whose large terms cancel exactly. */
  static double logPeak(double a) {
    return a < STIRLING_FROM
        ? a * log(a) - a - logGamma(a)
        : 0.5 * log(a) - LOG_ROOT_TWO_PI - stirlingRest(a, 0);
  }

  /** Returns a derivative of what lgamma has beyond Stirling's formula. */
  private static double stirlingRest(double x, int derivative) {
    double inverse = 1 / x;
    double sum = 0;
    for (int k = BERNOULLI.length; k > 0; k--) {
      double factor =
          switch (derivative) {
            case 0 -> 1.0 / (2 * k * (2 * k - 1));
            case 1 -> -0.5 / k;
            case 2 -> 1;
            default -> -(2 * k + 1);
          };
      sum = sum * (inverse * inverse) + factor * BERNOULLI[k - 1];
    }
    for (int k = 0; k <= derivative; k++) {
      sum *= inverse;
    }
    return sum;
  }

  private static boolean isPole(double x) {
    return x <= 0 && x == Math.rint(x);
  }

  private static double angle(double x) {
    return Math.PI * (x - Math.rint(x));
  }
}
