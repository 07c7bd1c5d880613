package dev.psdflux.graph.op;

/** The primitive operations to which every formula is reduced. */
public enum Op {
  CONSTANT,
  VARIABLE,
  COLUMN,
  SUM,
  /** A {@link Kernel}, and one of its results. */
  CALL,
  RESULT,
  ADD,
  SUBTRACT,
  MULTIPLY,
  DIVIDE,
  /** a * b + c, rounded twice. */
  MULTIPLY_ADD,
  /** a * b, but 0 where a is 0, as in 0 log 0. */
  ZERO_TIMES,
  POWER,
  MIN,
  MAX,
  LOG_ADD_EXP,
  LESS,
  AT_MOST,
  EQUAL,
  AND,
  NOT,
  /** 1 if its argument is neither 0 nor NaN, and otherwise 0. */
  HOLDS,
  IF,
  /** The logarithm of the standard normal distribution function. */
  LOG_PHI,
  EXP,
  LOG,
  LOG1P,
  EXPM1,
  SQRT,
  ABS,
  FLOOR,
  SIN,
  COS,
  TAN,
  ATAN,
  SINH,
  COSH,
  TANH,
  ERF,
  LGAMMA,
  DIGAMMA,
  TRIGAMMA,
  TETRAGAMMA,
  GAMMA,
  EXP2,
  LOG2,
  LOG10,
  /** log(1 - e^x). */
  LOG1M_EXP,
  CBRT,
  TRUNC,
  /** The nearest whole number, with halves going away from 0. */
  ROUND,
  ASIN,
  ACOS,
  ASINH,
  ACOSH,
  ERFC,
  /** log(erfc(x)) + x^2. */
  LOG_ERFCX,
  INVERSE_LOG_PHI,
  LAMBERT_W0,
  LAMBERT_WM1,
  // From here on, operations have two arguments.
  ATAN2,
  HYPOT,
  /** The remainder with the sign of a. */
  FMOD,
  /** lgamma(a + b) - lgamma(a). */
  LGAMMA_RISE,
  /** digamma(a + b) - digamma(a). */
  DIGAMMA_RISE,
  /** The logarithms of the regularised incomplete gamma functions of shape a, at b. */
  LOG_GAMMA_P,
  LOG_GAMMA_Q,
  OWENS_T,
  /** The log distribution functions at a, with slant or concentration b. */
  LOG_SKEW_NORMAL_CDF,
  LOG_VON_MISES_CDF,
  /** The Bessel functions of order a, at b. */
  BESSEL_J,
  BESSEL_Y,
  /** log I(a, b) - b. */
  LOG_SCALED_BESSEL_I,
  /** log K(a, b) + b. */
  LOG_SCALED_BESSEL_K,
  // From here on, they have three.
  /** The log distribution function of beta(a, b), at the point whose log odds are c. */
  LOG_BETA_CDF,
  BETA_QUANTILE
}
