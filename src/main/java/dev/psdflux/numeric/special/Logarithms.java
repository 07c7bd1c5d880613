package dev.psdflux.numeric.special;

import static dev.psdflux.numeric.Elementary.exp;
import static dev.psdflux.numeric.Elementary.log;
import static dev.psdflux.numeric.Elementary.log1p;

import org.apache.commons.math3.util.FastMath;

/** Relatives of the logarithm: other bases, inverse hyperbolic functions and Lambert's W. */
public final class Logarithms {
  static final double LOG_TWO = 0.6931471805599453;

  private static final double INVERSE_E = 0.36787944117144233;
  private static final double INVERSE_E_ROUNDING = -1.2428753672788363e-17;
  // Beyond this, adding 1 to a square changes nothing.
  private static final double LARGE = 1e9;

  private Logarithms() {}

  /** Returns log(1 - e^x). */
  public static double log1mExp(double x) {
    return x > -LOG_TWO ? log(-FastMath.expm1(x)) : log1p(-exp(x));
  }

  /** Returns the logarithm to base 2, which is exact for powers of 2. */
  public static double log2(double x) {
    double value = log(x) / LOG_TWO;
    return Math.scalb(1.0, (int) Math.rint(value)) == x ? Math.rint(value) : value;
  }

  public static double asinh(double x) {
    double size = Math.abs(x);
    return Math.copySign(
        size > LARGE ? log(size) + LOG_TWO : log1p(size + x * x / (1 + Math.sqrt(1 + x * x))), x);
  }

  public static double acosh(double x) {
    return x > LARGE ? log(x) + LOG_TWO : log1p(x - 1 + Math.sqrt(x - 1) * Math.sqrt(x + 1));
  }

  /** Returns the w with w e^w = x: at least -1 on the principal branch, and otherwise at most. */
  public static double lambertW(double x, boolean principal) {
    if (!(x >= -INVERSE_E) || (!principal && x > 0)) {
      return Double.NaN;
    }
    if (x == 0 || x == Double.POSITIVE_INFINITY) {
      return principal ? x : Double.NEGATIVE_INFINITY;
    }
    double w;
    if (x < -0.25) {
      // The series about the branch point, near which an iteration loses its digits.
      double distance = Math.max(0, x + INVERSE_E + INVERSE_E_ROUNDING);
      double p = (principal ? 1 : -1) * Math.sqrt(2 * Math.E * distance);
      w = -1 + p * (1 + p * (-1.0 / 3 + p * (11.0 / 72 - p * (43.0 / 540))));
      if (Math.abs(p) < 3e-3) {
        return w;
      }
    } else {
      w = principal ? log1p(x) : log(-x) - log(-log(-x));
    }
    for (int step = 0; step < 8; step++) {
      double logRatio = principal ? log(x / w) : log(-x) - log(-w);
      w += (logRatio - w) * (w / (1 + w));
    }
    return w;
  }
}
