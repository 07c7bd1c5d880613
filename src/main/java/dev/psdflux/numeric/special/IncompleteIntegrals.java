package dev.psdflux.numeric.special;

import static dev.psdflux.numeric.Elementary.exp;
import static dev.psdflux.numeric.Elementary.log;
import static dev.psdflux.numeric.Elementary.log1p;
import static dev.psdflux.numeric.Elementary.logAddExp;
import static dev.psdflux.numeric.special.GammaFunctions.logPeak;
import static dev.psdflux.numeric.special.Logarithms.log1mExp;

import org.apache.commons.math3.special.Gamma;

/**
 * The logarithms of the regularised incomplete gamma and beta functions.
 *
 * <p>The tail that lies away from the mean comes from a continued fraction, and the other is its
 * complement. A shape below 1 takes a power series, which keeps a tiny complement's digits. Near
 * the mean of a huge shape the fraction is slow, and the saddlepoint approximation r* is exact to
 * rounding.
 */
public final class IncompleteIntegrals {
  private static final double HUGE_SHAPE = 1e8;
  private static final double CENTRAL_DEVIANCE = 12;
  private static final int MOST_TERMS = 10_000;
  private static final double EPSILON = 0x1p-52;

  private IncompleteIntegrals() {}

  /** Returns log Q(a, x) if {@code upper}, and otherwise log P(a, x). */
  public static double logGamma(double a, double x, boolean upper) {
    if (!(a > 0 && a < Double.POSITIVE_INFINITY && x >= 0)) {
      return Double.NaN;
    }
    if (x == 0 || x == Double.POSITIVE_INFINITY) {
      return upper == (x == 0) ? 0 : Double.NEGATIVE_INFINITY;
    }
    double deviance = deviance(a, x - a, log(x) - log(a));
    if (a > HUGE_SHAPE && deviance < CENTRAL_DEVIANCE) {
      double root = saddlepoint(deviance, (x - a) / Math.sqrt(a), 1 / (3 * Math.sqrt(a)));
      return NormalIntegrals.logPhi(upper ? -root : root);
    }
    boolean above = x - a >= 1;
    double tail;
    if (above) {
      tail = logPeak(a) - deviance - log(fraction(1, a, 1, 0, x - a, true));
    } else if (a < 1) {
      tail = a * log(x) - Gamma.logGamma1p(a) + logSeries(a, 0, x);
    } else {
      tail = logPeak(a) - deviance - log(fraction(a, 0, 0, x, a - x, false));
    }
    return side(tail, above == upper);
  }

  /** Returns log I(x; a, b), given the log odds of x, which keep the digits of 1 - x too. */
  public static double logBeta(double a, double b, double logOdds) {
    if (!(a > 0 && b > 0 && a + b < Double.POSITIVE_INFINITY) || Double.isNaN(logOdds)) {
      return Double.NaN;
    }
    if (Double.isInfinite(logOdds)) {
      return Math.min(logOdds, 0);
    }
    double logX = -logAddExp(0, -logOdds);
    double logY = -logAddExp(0, logOdds);
    double x = exp(logX);
    double y = exp(logY);
    double excess = b * x - a * y;
    return excess < y - x
        ? betaTail(a, b, logX, logY, excess, true)
        : betaTail(b, a, logY, logX, -excess, false);
  }

  /** Returns the x at which I(x; a, b) is p, by bisection of the log odds. */
  public static double betaQuantile(double a, double b, double p) {
    if (!(p >= 0 && p <= 1) || Double.isNaN(logBeta(a, b, 0))) {
      return Double.NaN;
    }
    if (p == 0 || p == 1) {
      return p;
    }
    double middle = 0;
    for (double step = 512; step > EPSILON; step /= 2) {
      middle += logBeta(a, b, middle) < log(p) ? step : -step;
    }
    return exp(-logAddExp(0, -middle));
  }

  private static double betaTail(
      double a, double b, double logX, double logY, double excess, boolean lower) {
    double x = exp(logX);
    if (a < 1) {
      double leading = a * logX + GammaFunctions.logGammaRise(b, a) - Gamma.logGamma1p(a);
      return side(leading + logSeries(a, x, b * x), lower);
    }
    double logTotal = log(a + b);
    double deviance =
        deviance(a, excess, logX + (logTotal - log(a)))
            + deviance(b, -excess, logY + (logTotal - log(b)));
    if (Math.min(a, b) > HUGE_SHAPE && deviance < CENTRAL_DEVIANCE) {
      double scale = Math.sqrt(1 / a + 1 / b);
      double root = saddlepoint(deviance, excess * scale, (1 / a - 1 / b) / (3 * scale));
      return NormalIntegrals.logPhi(lower ? root : -root);
    }
    double logFactor = logPeak(a) + logPeak(b) - logPeak(a + b) - deviance;
    return side(logFactor - log(fraction(a, b, x, b * x, -excess, false)), lower);
  }

  private static double side(double logTail, boolean wanted) {
    return wanted ? Math.min(logTail, 0) : log1mExp(Math.min(logTail, 0));
  }

  /** Returns a (r - 1 - log r) for r = 1 + excess / a, whose logarithm is given too. */
  private static double deviance(double a, double excess, double logRatio) {
    double share = excess / a;
    if (!(Math.abs(share) < 0.5)) {
      return excess - a * (share > 0 && share < Double.MAX_VALUE ? log1p(share) : logRatio);
    }
    // log(1 + s) is 2 atanh(v), and the first term of that series cancels exactly.
    double v = share / (2 + share);
    double sum = 0;
    for (int k = 37; k >= 3; k -= 2) {
      sum = (sum + 1.0 / k) * (v * v);
    }
    return v * (excess - 2 * sum * a);
  }

  /** Returns r*, the normal score with the same tail. At the mean its correction is given. */
  private static double saddlepoint(double deviance, double score, double atMean) {
    double root = Math.copySign(Math.sqrt(2 * deviance), score);
    return root + (Math.abs(root) < 1e-3 ? atMean : log(score / root) / root);
  }

  /** Returns the log of the beta integral's power series over its first term; x is 0 for gamma. */
  private static double logSeries(double a, double x, double bx) {
    double sum = 0;
    double term = 1;
    for (int n = 1; n < MOST_TERMS && Math.abs(term) > EPSILON * Math.abs(sum) / 4; n++) {
      term *= x - bx / n;
      sum += term / (a + n);
    }
    return log1p(a * sum);
  }

  /**
   * Returns x^a (1-x)^b / (B(a, b) I(x; a, b)) by DiDonato and Morris's continued fraction, where
   * the gap is a - (a + b) x. Its limit for an infinite b gives P, and that for an infinite a is
   * Legendre's fraction for Q.
   */
  private static double fraction(
      double a, double b, double x, double bx, double gap, boolean infiniteA) {
    double first = (infiniteA ? 1 : a / (a + 1)) * (gap + 1);
    // Every denominator is divided by this, so that no numerator overflows.
    double scale = Math.max(1, first);
    double value = first / scale;
    double forward = value;
    double backward = 0;
    for (int m = 1; m < MOST_TERMS; m++) {
      double span = a + (2 * m - 1);
      double shared = infiniteA ? m * ((b - m) / scale) : m * ((bx - m * x) / span) / scale;
      double numerator =
          shared / scale * (infiniteA ? 1 : (a + (m - 1)) / span * ((a + (m - 1)) * x + bx));
      double weight = infiniteA ? 1 : (a + m) / (span + 2);
      double denominator =
          (m + weight * (gap + 1 + m * (2 - x))) / scale + (infiniteA ? 0 : shared);
      backward = 1 / (denominator + numerator * backward);
      forward = denominator + numerator / forward;
      value *= forward * backward;
      if (!(Math.abs(forward * backward - 1) > 2 * EPSILON)) {
        break;
      }
    }
    return value * scale;
  }
}
