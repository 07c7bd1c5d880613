package dev.psdflux.graph.op;

import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.special.Bessel;
import dev.psdflux.numeric.special.GammaFunctions;
import dev.psdflux.numeric.special.IncompleteIntegrals;
import dev.psdflux.numeric.special.Logarithms;
import dev.psdflux.numeric.special.ModifiedBessel;
import dev.psdflux.numeric.special.NormalIntegrals;
import org.apache.commons.math3.special.Erf;
import org.apache.commons.math3.util.FastMath;

/**
 * What each operation means. All is plain Java arithmetic, which gives the same bits on any JVM.
 */
public final class Scalars {
  private Scalars() {}

  public static double apply(Op op, double a, double b, double c) {
    return switch (op) {
      case ADD -> a + b;
      case SUBTRACT -> a - b;
      case MULTIPLY -> a * b;
      case DIVIDE -> a / b;
      case MULTIPLY_ADD -> a * b + c;
      case ZERO_TIMES -> a == 0 ? 0 : a * b;
      // Whole powers of whole numbers must be exact, since programs use them as sizes.
      case POWER ->
          a > 0 && Double.isFinite(a + b) && (a != Math.rint(a) || b != Math.rint(b))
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
      default -> op.compareTo(Op.ATAN2) < 0 ? function(op, a) : ofSeveral(op, a, b, c);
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
      case LGAMMA -> GammaFunctions.logGamma(x);
      case DIGAMMA -> GammaFunctions.digamma(x);
      case LOG_PHI -> NormalIntegrals.logPhi(x);
      case TRIGAMMA -> GammaFunctions.trigamma(x);
      case TETRAGAMMA -> GammaFunctions.tetragamma(x);
      case GAMMA -> GammaFunctions.gamma(x);
      case EXP2 -> StrictMath.pow(2, x);
      case LOG2 -> Logarithms.log2(x);
      case LOG10 -> StrictMath.log10(x);
      case LOG1M_EXP -> Logarithms.log1mExp(x);
      case CBRT -> StrictMath.cbrt(x);
      case TRUNC -> x < 0 ? Math.ceil(x) : Math.floor(x);
      case ROUND -> Math.abs(x - Math.rint(x)) == 0.5 ? x + Math.copySign(0.5, x) : Math.rint(x);
      case ASIN -> StrictMath.asin(x);
      case ACOS -> StrictMath.acos(x);
      case ASINH -> Logarithms.asinh(x);
      case ACOSH -> Logarithms.acosh(x);
      case ERFC -> NormalIntegrals.erfc(x);
      case LOG_ERFCX -> NormalIntegrals.logErfcx(x);
      case INVERSE_LOG_PHI -> NormalIntegrals.inverseLogPhi(x);
      case LAMBERT_W0, LAMBERT_WM1 -> Logarithms.lambertW(x, op == Op.LAMBERT_W0);
      default -> throw new IllegalArgumentException(op + " is not a function");
    };
  }

  private static double ofSeveral(Op op, double a, double b, double c) {
    return switch (op) {
      case ATAN2 -> StrictMath.atan2(a, b);
      case HYPOT -> StrictMath.hypot(a, b);
      case FMOD -> a % b;
      case LGAMMA_RISE -> GammaFunctions.logGammaRise(a, b);
      case DIGAMMA_RISE -> GammaFunctions.digammaRise(a, b);
      case LOG_GAMMA_P, LOG_GAMMA_Q -> IncompleteIntegrals.logGamma(a, b, op == Op.LOG_GAMMA_Q);
      case OWENS_T -> NormalIntegrals.owensT(a, b);
      case LOG_SKEW_NORMAL_CDF -> NormalIntegrals.logSkewNormal(a, b);
      case LOG_VON_MISES_CDF -> ModifiedBessel.logVonMises(a, b);
      case BESSEL_J -> Bessel.firstKind(a, b);
      case BESSEL_Y -> Bessel.secondKind(a, b);
      case LOG_SCALED_BESSEL_I -> ModifiedBessel.logScaledI(a, b);
      case LOG_SCALED_BESSEL_K -> ModifiedBessel.logScaledK(a, b);
      case LOG_BETA_CDF -> IncompleteIntegrals.logBeta(a, b, c);
      case BETA_QUANTILE -> IncompleteIntegrals.betaQuantile(a, b, c);
      default -> throw new IllegalArgumentException(op + " is not a function");
    };
  }
}
