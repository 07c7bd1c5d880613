package dev.psdflux.numeric.special;

import dev.psdflux.numeric.Elementary;
import org.apache.commons.math3.special.Gamma;
import org.apache.commons.math3.util.FastMath;

/** The Bessel functions J and Y, by recurrence. They are NaN but for whole orders up to 10,000. */
public final class Bessel {
  private static final int LARGEST_ORDER = 10_000;
  private static final double HANKEL_FROM = 25;
  // Below this, the first term of each power series is exact.
  private static final double TINY = 1e-9;
  private static final double RESCALE = 0x1p-500;

  private Bessel() {}

  public static double firstKind(double order, double x) {
    if (!isOrder(order) || Double.isNaN(x)) {
      return Double.NaN;
    }
    int n = (int) Math.abs(order);
    double size = Math.abs(x);
    double value;
    if (size < TINY) {
      value = StrictMath.pow(size / 2, n) / GammaFunctions.gamma(n + 1);
    } else if (size >= HANKEL_FROM && n < size) {
      value = upwards(hankel(0, size, false), hankel(1, size, false), n, size);
    } else {
      value = downwards(n, size)[n];
    }
    return n % 2 == 1 && (order < 0) != (x < 0) ? -value : value;
  }

  public static double secondKind(double order, double x) {
    if (!isOrder(order) || !(x >= 0)) {
      return Double.NaN;
    }
    int n = (int) Math.abs(order);
    double value =
        x >= HANKEL_FROM ? upwards(hankel(0, x, true), hankel(1, x, true), n, x) : neumann(n, x);
    return n % 2 == 1 && order < 0 ? -value : value;
  }

  private static boolean isOrder(double order) {
    return Math.abs(order) <= LARGEST_ORDER && order == Math.rint(order);
  }

  /** Returns Y from Neumann's series in J for order 0, and from its derivative for order 1. */
  private static double neumann(int n, double x) {
    double[] j = x < TINY ? new double[] {1, 0} : downwards(1, x);
    double log = Elementary.log(x) - Logarithms.LOG_TWO + Gamma.GAMMA;
    double zeroth = log * j[0];
    double first = (x < TINY ? 0 : log * j[1]) - j[0] / x;
    for (int k = 1; 2 * k + 1 < j.length; k++) {
      double weight = (k % 2 == 0 ? 1.0 : -1.0) / k;
      zeroth -= 2 * weight * j[2 * k];
      first += weight * (j[2 * k - 1] - j[2 * k + 1]);
    }
    return 2 / Math.PI * upwards(zeroth, first, n, x);
  }

  private static double upwards(double zeroth, double first, int n, double x) {
    double previous = zeroth;
    double current = first;
    for (int k = 1; k < n && Double.isFinite(current); k++) {
      double next = 2 * k / x * current - previous;
      previous = current;
      current = next;
    }
    return n == 0 ? zeroth : current;
  }

  /** Returns J of every order to well past n and x, by Miller's method. */
  private static double[] downwards(int n, double x) {
    double reach = Math.max(n, x);
    double[] j = new double[(int) (reach + 20 + 6 * Math.sqrt(reach))];
    j[j.length - 2] = 1;
    int top = j.length - 1;
    for (int k = j.length - 2; k > 0; k--) {
      j[k - 1] = 2 * k / x * j[k] - j[k + 1];
      if (Math.abs(j[k - 1]) * RESCALE > 1) {
        for (int i = k - 1; i <= top; i++) {
          j[i] *= RESCALE;
        }
        while (j[top] == 0) {
          top--;
        }
      }
    }
    double total = j[0];
    for (int k = 2; k <= top; k += 2) {
      total += 2 * j[k];
    }
    for (int k = 0; k <= top; k++) {
      j[k] /= total;
    }
    return j;
  }

  /** Returns Hankel's expansion for order 0 or 1. */
  private static double hankel(int n, double x, boolean secondKind) {
    if (Double.isInfinite(x)) {
      return 0;
    }
    // Each term, each order and the second kind turn the phase x - pi/4 by a quarter.
    double cosine = FastMath.cos(x) + FastMath.sin(x);
    double sine = FastMath.sin(x) - FastMath.cos(x);
    double[] wave = {cosine, -sine, -cosine, sine};
    double sum = 0;
    double term = 1;
    for (int k = 0; k < HANKEL_FROM; k++) {
      sum += term * wave[(k - n - (secondKind ? 1 : 0)) & 3];
      term *= (4.0 * n - (2 * k + 1) * (2 * k + 1)) / (8 * (k + 1)) / x;
    }
    return sum / Math.sqrt(Math.PI) / Math.sqrt(x);
  }
}
