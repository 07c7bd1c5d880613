package dev.psdflux.io.output;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Locale;

/** Numbers for people, with only the digits that mean something. */
public final class Rounding {
  private static final int DIGITS_IF_EXACT = 6;
  private static final int MOST_DIGITS = 15;
  // The powers of ten that are written out in full.
  private static final int LEAST_PLAIN = -4;
  private static final int MOST_PLAIN = 11;
  private static final int MOST_PADDING = 3;
  private static final int MOST_DECIMALS_OF_ZERO = 7;

  private Rounding() {}

  /** Returns a value down to the place of its error's first digit, or to six digits without one. */
  public static String within(double value, double error) {
    if (!Double.isFinite(value)) {
      return Double.isNaN(value) ? "NaN" : value > 0 ? "inf" : "-inf";
    }
    BigDecimal exact = BigDecimal.valueOf(value);
    if (!(error > 0 && Double.isFinite(error))) {
      BigDecimal rounded = exact.round(new MathContext(DIGITS_IF_EXACT)).stripTrailingZeros();
      return text(
          rounded.scale() < 0 && power(rounded) < DIGITS_IF_EXACT
              ? rounded.setScale(0, RoundingMode.UNNECESSARY)
              : rounded);
    }
    int place = power(BigDecimal.valueOf(error));
    return text(
        exact.setScale(
            -(value == 0 ? place : Math.max(place, power(exact) - MOST_DIGITS + 1)),
            RoundingMode.HALF_EVEN));
  }

  /** Returns an error or a bound to two digits, and never below itself. */
  public static String upward(double bound) {
    return bound > 0 && Double.isFinite(bound)
        ? text(BigDecimal.valueOf(bound).round(new MathContext(2, RoundingMode.UP)))
        : within(bound, 0);
  }

  /** Returns a value and its standard error, as in 1.2346 ± 0.0021, or the value if it is exact. */
  public static String withError(double value, double error) {
    return within(value, value == 0 ? 0 : error / 10) + (error == 0 ? "" : " ± " + upward(error));
  }

  private static int power(BigDecimal number) {
    return number.precision() - number.scale() - 1;
  }

  private static String text(BigDecimal number) {
    if (number.signum() == 0) {
      return number.scale() > 0 && number.scale() <= MOST_DECIMALS_OF_ZERO
          ? number.toPlainString()
          : "0";
    }
    int power = power(number);
    boolean plain = power >= LEAST_PLAIN && power <= MOST_PLAIN && -number.scale() <= MOST_PADDING;
    return plain
        ? number.toPlainString()
        : String.format(
            Locale.ROOT, "%se%d", number.scaleByPowerOfTen(-power).toPlainString(), power);
  }
}
