package dev.psdflux.graph;

import dev.psdflux.numeric.Elementary;
import org.apache.commons.math3.special.Erf;
import org.apache.commons.math3.special.Gamma;
import org.apache.commons.math3.util.FastMath;
import org.apache.commons.numbers.gamma.Erfcx;

/**
 * What each operation means. All is plain Java arithmetic, which gives the same bits on any JVM.
 */
final class Scalars {
  private static final double ROOT_HALF = 0.7071067811865476;
  // The library's erf is rational below this and its erfcx above, so neither calls Math.exp.
  private static final double RATIONAL_SWITCH = 0.5;

  private Scalars() {}

  static double apply(Op op, double a, double b, double c) {
    return switch (op) {
      case ADD -> a + b;
      case SUBTRACT -> a - b;
      case MULTIPLY -> a * b;
      case DIVIDE -> a / b;
      case MULTIPLY_ADD -> a * b + c;
      case ZERO_TIMES -> a == 0 ? 0 : a * b;
      case POWER ->
          a > 0 && Double.isFinite(a + b)
              ? Elementary.exp(b * Elementary.log(a))
              : StrictMath.pow(a, b);
      case MIN -> Math.min(a, b);
      case MAX -> Math.max(a, b);
      case LOG_ADD_EXP -> Elementary.logAddExp(a, b);
      case LESS -> a < b ? 1 : a >= b ? 0 : Double.NaN;
      case AT_MOST -> a <= b ? 1 : a > b ? 0 : Double.NaN;
      case EQUAL -> a == b ? 1 : a < b || a > b ? 0 : Double.NaN;
      case AND -> a == 0 || b == 0 ? 0 : Double.isNaN(a) || Double.isNaN(b) ? Double.NaN : 1;
      case NOT -> a == 0 ? 1 : Double.isNaN(a) ? a : 0;
      case HOLDS -> Math.abs(a) > 0 ? 1 : 0;
      case IF -> a == 0 ? c : Double.isNaN(a) ? a : b;
      default -> function(op, a);
    };
  }

  private static double function(Op op, double x) {
    return switch (op) {
      case EXP -> Elementary.exp(x);
      case LOG -> Elementary.log(x);
      case LOG1P -> Elementary.log1p(x);
      case EXPM1 -> FastMath.expm1(x);
      case SQRT -> Math.sqrt(x);
      case ABS -> Math.abs(x);
      case FLOOR -> Math.floor(x);
      case SIN -> FastMath.sin(x);
      case COS -> FastMath.cos(x);
      case TAN -> FastMath.tan(x);
      case ATAN -> FastMath.atan(x);
      case SINH -> FastMath.sinh(x);
      case COSH -> FastMath.cosh(x);
      case TANH -> FastMath.tanh(x);
      case ERF -> Math.abs(x) < 1e-10 ? x * (2 / Math.sqrt(Math.PI)) : Erf.erf(x);
      case LGAMMA -> logGamma(x);
      case DIGAMMA -> Gamma.digamma(x);
      case LOG_PHI -> logPhi(x);
      default -> throw new IllegalArgumentException(op + " is not a function");
    };
  }

  private static double logPhi(double z) {
    double x = z * ROOT_HALF;
    if (Math.abs(x) < RATIONAL_SWITCH) {
      return Elementary.log(0.5 + 0.5 * org.apache.commons.numbers.gamma.Erf.value(x));
    }
    // The smaller tail, without the factor that underflows.
    double scaledTail = 0.5 * Erfcx.value(Math.abs(x));
    return z < 0
        ? Elementary.log(scaledTail) - 0.5 * z * z
        : Elementary.log1p(-scaledTail * Elementary.exp(-0.5 * z * z));
  }

  private static double logGamma(double x) {
    if (Double.isInfinite(x) || (x <= 0 && x == Math.rint(x))) {
      return Double.POSITIVE_INFINITY;
    }
    if (x < 0) {
      double sine = Math.abs(FastMath.sin(Math.PI * (x - Math.rint(x))));
      return Elementary.log(Math.PI / sine) - Gamma.logGamma(1 - x);
    }
    return Gamma.logGamma(x);
  }
}
