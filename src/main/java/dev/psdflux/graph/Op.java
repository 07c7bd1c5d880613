package dev.psdflux.graph;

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
  DIGAMMA
}
