package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;
import dev.psdflux.graph.op.Scalars;

/**
 * The natural interval extension of a formula: a range that holds every value, other than NaN, that
 * it takes on a box. It is for one thread at a time.
 *
 * <p>The range is that of the values as computed. Rounding is monotone, so arithmetic needs no
 * widening, and only functions and sums over rows get some.
 */
public final class Intervals {
  private static final double INFINITY = Double.POSITIVE_INFINITY;
  // Covers the error of the functions, which are not monotone in their last digits.
  private static final double WIDENING = 1e-12;
  // The least value of lgamma on the positive axis, rounded down, and where it lies.
  private static final double LEAST_LOG_GAMMA = -0.1214863;
  private static final double LEAST_LOG_GAMMA_AT = 1.461632144968;

  private final Tape tape;
  private final double[] lows;
  private final double[] highs;

  Intervals(Tape tape) {
    this.tape = tape;
    lows = new double[tape.ops.length];
    highs = new double[tape.ops.length];
    for (int slot = 0; slot < lows.length; slot++) {
      // NaN has the empty range, so that a guard against bad parameters hides nothing.
      double value = tape.nodes.get(slot).value;
      lows[slot] = Double.isNaN(value) ? INFINITY : value;
      highs[slot] = Double.isNaN(value) ? -INFINITY : value;
    }
  }

  /** Returns the cost of one range, in about nanoseconds. */
  public double cost() {
    return tape.cost();
  }

  /** Returns the two ends of the range on a box, whose own ends may be infinite. */
  public double[] range(double[] low, double[] high) {
    for (int slot : tape.outer) {
      switch (tape.ops[slot]) {
        case VARIABLE -> set(slot, low[tape.axis(slot)], high[tape.axis(slot)]);
        case SUM -> sum(slot);
        default -> step(slot);
      }
    }
    return new double[] {lows[tape.root], highs[tape.root]};
  }

  private void sum(int slot) {
    int term = tape.first[slot];
    double low = 0;
    double high = 0;
    double lowSize = 0;
    double highSize = 0;
    for (int row = 0; row < tape.rows; row++) {
      for (int part : tape.bodies[slot]) {
        if (tape.ops[part] == Op.COLUMN) {
          double cell = tape.cell(part, row);
          set(part, cell, cell);
        } else {
          step(part);
        }
      }
      low += lows[term];
      high += highs[term];
      lowSize += Math.abs(lows[term]);
      highSize += Math.abs(highs[term]);
    }
    // The values are added in another order.
    double rounding = tape.rows * Math.ulp(1.0);
    set(
        slot,
        Double.isInfinite(low) ? low : low - rounding * lowSize,
        Double.isInfinite(high) ? high : high + rounding * highSize);
  }

  private void step(int slot) {
    int a = tape.first[slot];
    int b = tape.second[slot];
    switch (tape.ops[slot]) {
      case ADD -> set(slot, lows[a] + lows[b], highs[a] + highs[b]);
      case SUBTRACT -> set(slot, lows[a] - highs[b], highs[a] - lows[b]);
      case MULTIPLY, ZERO_TIMES -> product(slot, a, b);
      case DIVIDE -> quotient(slot, a, b);
      case POWER -> power(slot, a, b);
      case MIN -> set(slot, Math.min(lows[a], lows[b]), Math.min(highs[a], highs[b]));
      case MAX -> set(slot, Math.max(lows[a], lows[b]), Math.max(highs[a], highs[b]));
      case LESS -> truth(slot, lows[a] < highs[b], highs[a] >= lows[b]);
      case AT_MOST -> truth(slot, lows[a] <= highs[b], highs[a] > lows[b]);
      case EQUAL ->
          truth(
              slot,
              lows[a] <= highs[b] && lows[b] <= highs[a],
              lows[a] < highs[b] || lows[b] < highs[a]);
      case AND -> truth(slot, mayHold(a) && mayHold(b), mayFail(a) || mayFail(b));
      case NOT -> truth(slot, mayFail(a), mayHold(a));
      case HOLDS -> truth(slot, mayHold(a), true);
      case IF -> {
        int one = mayHold(a) ? b : tape.third[slot];
        int other = mayFail(a) ? tape.third[slot] : b;
        set(slot, Math.min(lows[one], lows[other]), Math.max(highs[one], highs[other]));
      }
      case ABS -> set(slot, nearest(a), farthest(a));
      case FLOOR -> set(slot, Math.floor(lows[a]), Math.floor(highs[a]));
      case LOG_ADD_EXP ->
          widen(
              slot,
              Scalars.apply(Op.LOG_ADD_EXP, lows[a], lows[b], 0) - WIDENING,
              Scalars.apply(Op.LOG_ADD_EXP, highs[a], highs[b], 0) + WIDENING);
      case HYPOT ->
          widen(
              slot,
              Scalars.apply(Op.HYPOT, nearest(a), nearest(b), 0),
              Scalars.apply(Op.HYPOT, farthest(a), farthest(b), 0));
      case FMOD -> set(slot, lows[a] < 0 ? -farthest(b) : 0, highs[a] > 0 ? farthest(b) : 0);
      case CALL -> call(slot, a);
      case RESULT -> set(slot, lows[a], highs[a]);
      default -> function(slot, a);
    }
  }

  private void call(int slot, int a) {
    Curve curve = tape.curve(slot);
    if (curve == null || lows[a] > highs[a]) {
      set(slot, -INFINITY, INFINITY);
    } else {
      double[] range = curve.range(lows[a], highs[a]);
      set(slot, range[0], range[1]);
    }
  }

  private void function(int slot, int a) {
    switch (tape.ops[slot]) {
      case EXP, EXPM1, ATAN, SINH, TANH, ERF, LOG_PHI -> rising(slot, lows[a], highs[a]);
      case EXP2, CBRT, TRUNC, ROUND, ASINH -> rising(slot, lows[a], highs[a]);
      case ERFC -> rising(slot, highs[a], lows[a]);
      case ASIN -> rising(slot, Math.max(-1, lows[a]), Math.min(1, highs[a]));
      case ACOS -> rising(slot, Math.min(1, highs[a]), Math.max(-1, lows[a]));
      case ACOSH -> rising(slot, Math.max(1, lows[a]), Math.max(1, highs[a]));
      case LOG1M_EXP -> rising(slot, Math.min(0, highs[a]), Math.min(0, lows[a]));
      case ATAN2 -> set(slot, -Math.PI, Math.PI);
      case OWENS_T -> widen(slot, -0.25, 0.25);
      case BESSEL_J -> widen(slot, -1, 1);
      case BETA_QUANTILE -> set(slot, 0, 1);
      case LOG_GAMMA_P, LOG_GAMMA_Q, LOG_BETA_CDF, LOG_SKEW_NORMAL_CDF ->
          set(slot, -INFINITY, WIDENING);
      case LOG, LOG2, LOG10, SQRT -> rising(slot, Math.max(0, lows[a]), Math.max(0, highs[a]));
      case LOG1P -> rising(slot, Math.max(-1, lows[a]), Math.max(-1, highs[a]));
      case COSH -> rising(slot, nearest(a), farthest(a));
      case SIN -> wave(slot, a, 0.25);
      case COS -> wave(slot, a, 0);
      case TAN -> {
        if (meets(a, 0.25) || meets(a, 0.75)) {
          set(slot, -INFINITY, INFINITY);
        } else {
          rising(slot, lows[a], highs[a]);
        }
      }
      case LGAMMA -> logGamma(slot, a);
      default -> set(slot, -INFINITY, INFINITY);
    }
  }

  private void product(int slot, int a, int b) {
    if (a == b) {
      set(slot, nearest(a) * nearest(a), farthest(a) * farthest(a));
    } else {
      hull(
          slot,
          times(lows[a], lows[b]),
          times(lows[a], highs[b]),
          times(highs[a], lows[b]),
          times(highs[a], highs[b]));
    }
  }

  private static double times(double a, double b) {
    return a == 0 || b == 0 ? 0 : a * b;
  }

  private void quotient(int slot, int a, int b) {
    if (mayFail(b)) {
      // Even a range that only ends at 0 holds both of its signs.
      set(slot, -INFINITY, INFINITY);
    } else {
      hull(
          slot,
          over(lows[a], lows[b]),
          over(lows[a], highs[b]),
          over(highs[a], lows[b]),
          over(highs[a], highs[b]));
    }
  }

  private static double over(double a, double b) {
    return Double.isInfinite(b) ? 0 : a / b;
  }

  private void power(int slot, int a, int b) {
    boolean fraction = lows[b] == highs[b] && lows[b] != Math.rint(lows[b]);
    // A negative base with a fractional exponent gives NaN, unless it is infinite.
    if (lows[a] > 0 || (lows[a] == 0 && lows[b] > 0) || (fraction && lows[a] > -INFINITY)) {
      double least = Math.max(0, lows[a]);
      double most = Math.max(0, highs[a]);
      hull(
          slot,
          Scalars.apply(Op.POWER, least, lows[b], 0),
          Scalars.apply(Op.POWER, least, highs[b], 0),
          Scalars.apply(Op.POWER, most, lows[b], 0),
          Scalars.apply(Op.POWER, most, highs[b], 0));
      widen(slot, lows[slot], highs[slot]);
    } else {
      set(slot, -INFINITY, INFINITY);
    }
  }

  /** Encloses a sine wave whose crest is at this share of a turn. */
  private void wave(int slot, int a, double crest) {
    boolean top = meets(a, crest);
    boolean bottom = meets(a, crest + 0.5);
    double left = top && bottom ? 0 : at(slot, lows[a]);
    double right = top && bottom ? 0 : at(slot, highs[a]);
    widen(slot, bottom ? -1 : Math.min(left, right), top ? 1 : Math.max(left, right));
  }

  /** Returns whether a range of angles may hold this share of a turn, plus whole turns. */
  private boolean meets(int a, double share) {
    double slack = WIDENING * (1 + farthest(a));
    return !(Math.ceil(lows[a] * (0.5 / Math.PI) - share - slack)
        > highs[a] * (0.5 / Math.PI) - share + slack);
  }

  private void logGamma(int slot, int a) {
    if (lows[a] < 0) {
      set(slot, -INFINITY, INFINITY);
      return;
    }
    double left = at(slot, lows[a]);
    double right = at(slot, highs[a]);
    boolean turns = lows[a] < LEAST_LOG_GAMMA_AT && highs[a] > LEAST_LOG_GAMMA_AT;
    widen(slot, turns ? LEAST_LOG_GAMMA : Math.min(left, right), Math.max(left, right));
  }

  private void rising(int slot, double from, double to) {
    widen(slot, at(slot, from), at(slot, to));
  }

  private double at(int slot, double x) {
    return Scalars.apply(tape.ops[slot], x, x, x);
  }

  private boolean mayHold(int a) {
    return lows[a] != 0 || highs[a] != 0;
  }

  private boolean mayFail(int a) {
    return lows[a] <= 0 && highs[a] >= 0;
  }

  private double nearest(int a) {
    return lows[a] > 0 ? lows[a] : highs[a] < 0 ? -highs[a] : 0;
  }

  private double farthest(int a) {
    return Math.max(-lows[a], highs[a]);
  }

  private void truth(int slot, boolean canBeOne, boolean canBeZero) {
    set(slot, canBeZero ? 0 : 1, canBeOne ? 1 : 0);
  }

  private void hull(int slot, double p, double q, double r, double s) {
    set(slot, Math.min(Math.min(p, q), Math.min(r, s)), Math.max(Math.max(p, q), Math.max(r, s)));
  }

  private void widen(int slot, double low, double high) {
    set(
        slot,
        low * (low > 0 ? 1 - WIDENING : 1 + WIDENING),
        high * (high > 0 ? 1 + WIDENING : 1 - WIDENING));
  }

  /** Stores a range. An end that is NaN tells nothing. */
  private void set(int slot, double low, double high) {
    lows[slot] = Double.isNaN(low) || low > high ? -INFINITY : low;
    highs[slot] = Double.isNaN(high) || low > high ? INFINITY : high;
  }
}
