package dev.psdflux.numeric.special;

import static dev.psdflux.numeric.Elementary.exp;
import static dev.psdflux.numeric.Elementary.log;
import static dev.psdflux.numeric.Elementary.log1p;
import static dev.psdflux.numeric.special.GammaFunctions.LOG_ROOT_TWO_PI;
import static dev.psdflux.numeric.special.Logarithms.LOG_TWO;

import org.apache.commons.math3.util.FastMath;

/** The modified Bessel functions I and K, and the von Mises integral that I normalises. */
public final class ModifiedBessel {
  // Debye's expansion with this many terms is exact where hypot(order, x) is at least this.
  private static final int DEBYE_TERMS = 13;
  private static final double DEBYE_FROM = 40;
  private static final double[][] DEBYE = debyePolynomials();
  private static final double TRAPEZOID_STEP = 0.1;

  private ModifiedBessel() {}

  /** Returns log I(order, x) - x, for an order above -1. */
  public static double logScaledI(double order, double x) {
    if (!(order > -1 && x > 0 && x < Double.POSITIVE_INFINITY)) {
      return order >= 0 && x >= 0 ? (order + x == 0 ? 0 : Double.NEGATIVE_INFINITY) : Double.NaN;
    }
    if (StrictMath.hypot(order, x) >= DEBYE_FROM) {
      return debye(Math.abs(order), x, 1) - LOG_ROOT_TWO_PI;
    }
    double sum = 0;
    double term = 1;
    for (int k = 1; term > 1e-17 * sum; k++) {
      term *= 0.25 * x * x / (k * (k + order));
      sum += term;
    }
    return order * (log(x) - LOG_TWO) - GammaFunctions.logGamma(order + 1) + log1p(sum) - x;
  }

  /** Returns log K(order, x) + x. */
  public static double logScaledK(double order, double x) {
    double size = Math.abs(order);
    if (!(x > 0 && size + x < Double.POSITIVE_INFINITY)) {
      return x >= 0 && Double.isFinite(size) ? -log(x) : Double.NaN;
    }
    if (StrictMath.hypot(size, x) >= DEBYE_FROM) {
      return debye(size, x, -1) + LOG_ROOT_TWO_PI - LOG_TWO;
    }
    // The trapezoid rule on exp(-x (cosh t - 1)) cosh(order t), over a bound of its peak.
    double peak = log(size + StrictMath.hypot(size, x)) - log(x);
    double sum = 0.5 * exp(-size * peak);
    double term = sum;
    for (int k = 1; (k - 1) * TRAPEZOID_STEP <= peak || term > 1e-18 * sum; k++) {
      double t = k * TRAPEZOID_STEP;
      double half = FastMath.sinh(0.5 * t);
      term = 0.5 * exp(size * (t - peak) - 2 * (x * half) * half) * (1 + exp(-2 * size * t));
      sum += term;
    }
    return log(sum * TRAPEZOID_STEP) + size * peak;
  }

  /** Returns the log probability that a von Mises angle, between -pi and pi, is at most this. */
  public static double logVonMises(double angle, double kappa) {
    if (!(kappa > Double.NEGATIVE_INFINITY && Math.abs(angle) < Math.PI)) {
      return Double.isNaN(angle + kappa) ? Double.NaN : angle > 0 ? 0 : Double.NEGATIVE_INFINITY;
    }
    if (angle > 0) {
      return Logarithms.log1mExp(logVonMises(-angle, kappa));
    }
    // The integral runs outwards, until the density is negligible or the circle ends.
    double start = -angle;
    double sine = FastMath.sin(0.5 * start);
    double cosine = FastMath.cos(0.5 * start);
    double fall = 0.5 * Quadrature.LARGEST_FALL / kappa;
    double width = Math.PI - start;
    if (fall > 0 && fall < cosine * cosine) {
      double across =
          Math.sqrt(sine * sine + fall) * cosine + Math.sqrt(cosine * cosine - fall) * sine;
      width = Math.min(width, 2 * FastMath.asin(Math.min(1, fall / across)));
    }
    double mean =
        Quadrature.mean(
            t -> exp(-2 * (kappa * FastMath.sin(0.5 * t)) * FastMath.sin(start + 0.5 * t)), width);
    return log(mean * width / (2 * Math.PI))
        - 2 * sine * sine * kappa
        - (logScaledI(0, Math.abs(kappa)) + (Math.abs(kappa) - kappa));
  }

  /** Returns the log of Debye's expansion without its constant: sign 1 for I, and -1 for K. */
  private static double debye(double order, double x, int sign) {
    double radius = StrictMath.hypot(order, x);
    double square = (order / radius) * (order / radius);
    double sum = 0;
    for (int k = DEBYE_TERMS - 1; k > 0; k--) {
      double value = 0;
      for (int j = k; j >= 0; j--) {
        value = value * square + DEBYE[k][j];
      }
      sum = (sum + value) * sign / radius;
    }
    double angle = order > 1e9 * x ? LOG_TWO + log(order) - log(x) : Logarithms.asinh(order / x);
    return sign * order * (order / (radius + x) - angle) - 0.5 * log(radius) + log1p(sum);
  }

  /** Returns, by their recurrence, the coefficient of p^(k + 2j) in each polynomial u_k. */
  private static double[][] debyePolynomials() {
    double[][] u = new double[DEBYE_TERMS][DEBYE_TERMS];
    u[0][0] = 1;
    for (int k = 0; k + 1 < DEBYE_TERMS; k++) {
      for (int j = 0; j <= k; j++) {
        double power = k + 2 * j;
        u[k + 1][j] += u[k][j] * (power / 2 + 0.125 / (power + 1));
        u[k + 1][j + 1] -= u[k][j] * (power / 2 + 0.625 / (power + 3));
      }
    }
    return u;
  }
}
