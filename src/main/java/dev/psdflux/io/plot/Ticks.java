package dev.psdflux.io.plot;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * Round positions along an axis.
 *
 * @param offset what the labels leave out, where they would otherwise share many leading digits
 */
record Ticks(List<Tick> ticks, BigDecimal offset) {
  private static final int[] STEPS = {10, 20, 25, 50, 100};
  private static final int FEWEST = 3;
  private static final int MOST_DIGITS = 5;
  private static final int LONGEST_PLAIN = 6;
  // Samples stop just short of a bound, whose tick should still show.
  private static final double OVERHANG = 0.004;

  /** A position, from 0 at the low end to 1 at the high one. */
  record Tick(double share, String label) {}

  /** Returns up to about {@code most} ticks, and at least 3 unless they must be whole numbers. */
  static Ticks of(Range range, int most, boolean whole) {
    int exponent = exponentOf(BigDecimal.valueOf(range.width() / most)) - 1;
    Ticks finer = null;
    for (int factor : STEPS) {
      BigDecimal step = BigDecimal.valueOf(factor).scaleByPowerOfTen(exponent);
      Ticks ticks =
          at(range, whole && step.stripTrailingZeros().scale() > 0 ? wholeStep(step) : step);
      if (finer != null && ticks.ticks.size() < FEWEST) {
        break;
      }
      finer = ticks;
      if (ticks.ticks.size() <= most) {
        break;
      }
    }
    return Objects.requireNonNull(finer);
  }

  /** Returns the axis's name, with the offset that was taken from it. */
  String title(String name) {
    return offset.signum() == 0
        ? name
        : name + (offset.signum() > 0 ? " − " : " + ") + text(offset.abs().stripTrailingZeros());
  }

  /** Returns a number with the digits that it has, and an exponent if it would need many zeros. */
  static String text(BigDecimal value) {
    if (value.signum() == 0) {
      return value.scale() > LONGEST_PLAIN ? "0" : value.toPlainString();
    }
    int exponent = exponentOf(value);
    String text =
        exponent < -4 || (exponent >= LONGEST_PLAIN && value.scale() < -2)
            ? value.scaleByPowerOfTen(-exponent).toPlainString() + "e" + exponent
            : value.toPlainString();
    return text.replace('-', '−');
  }

  /** Returns the power of ten of a number's first digit. */
  static int exponentOf(BigDecimal value) {
    return value.precision() - value.scale() - 1;
  }

  private static BigDecimal wholeStep(BigDecimal step) {
    return step.setScale(0, RoundingMode.FLOOR).max(BigDecimal.ONE);
  }

  private static Ticks at(Range range, BigDecimal step) {
    BigDecimal low = new BigDecimal(range.low());
    BigDecimal high = new BigDecimal(range.high());
    BigDecimal width = high.subtract(low);
    BigDecimal overhang = width.multiply(BigDecimal.valueOf(OVERHANG));
    BigDecimal offset = BigDecimal.ZERO;
    if (exponentOf(low.abs().max(high.abs())) - exponentOf(step) >= MOST_DIGITS) {
      BigDecimal middle = low.add(high).divide(BigDecimal.valueOf(2));
      offset = middle.setScale(-exponentOf(width) - 1, RoundingMode.HALF_EVEN);
    }
    int decimals = step.stripTrailingZeros().scale();
    List<Tick> ticks = new ArrayList<>();
    BigDecimal value = low.subtract(overhang).divide(step, 0, RoundingMode.CEILING).multiply(step);
    for (; value.compareTo(high.add(overhang)) <= 0; value = value.add(step)) {
      double share = value.subtract(low).divide(width, MathContext.DECIMAL64).doubleValue();
      BigDecimal shown = value.subtract(offset).stripTrailingZeros();
      // Plain labels line up their decimals.
      String label = text(decimals > 0 && decimals <= 4 ? shown.setScale(decimals) : shown);
      ticks.add(new Tick(Math.max(0, Math.min(1, share)), label));
    }
    return new Ticks(ticks, offset);
  }
}
