package dev.psdflux.io.text;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.math.BigInteger;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.function.DoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * Writes the shortest decimal that reads back to a double, straight into bytes, in the layout of
 * Java 19's {@code Double.toString}. The libraries for Java 17 make a string of each number, which
 * costs more than finding its digits.
 *
 * <p>The method is Giulietti's (2020), "The Schubfach way to render doubles": the rounding interval
 * is scaled by a power of ten so that it holds at most one multiple of 10, and at least one
 * integer. Each step runs over a whole run of numbers, which lets the processor overlap them. An
 * instance serves one thread.
 */
public final class ShortestDecimal {
  /** The bytes that {@link #write} may use for one number. */
  public static final int ROOM = 32;

  private static final int RUN = 256;
  private static final int UNUSUAL = Integer.MIN_VALUE;
  // The quick choice of digits works with this many bits of fraction, and errs by under 4 units.
  private static final int FRACTION_BITS = 59;
  private static final long DOUBT = 16;
  private static final int LEAST_POWER = -324;
  private static final int MOST_POWER = 292;
  private static final int DIGITS = 17;
  private static final long LOW_63 = Long.MAX_VALUE;
  private static final long HIDDEN_BIT = 1L << 52;
  private static final long TEN_TO_8 = 100_000_000;
  private static final long TEN_TO_16 = TEN_TO_8 * TEN_TO_8;
  private static final long ZEROS = 0x3030303030303030L;
  private static final VarHandle EIGHT_BYTES =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  // Each power of ten is made on first use. Threads may race to, since it is immutable.
  private static final @Nullable Power[] POWERS = new Power[MOST_POWER - LEAST_POWER + 1];

  /** The 126 leading bits of 10^-k, rounded up, in two halves. */
  private record Power(long high, long low) {
    static Power of(int k) {
      int shift = 125 - floorLog2OfTenTo(-k);
      BigInteger top = BigInteger.TEN.pow(Math.max(0, -k)).shiftLeft(shift);
      BigInteger bits = top.divide(BigInteger.TEN.pow(Math.max(0, k))).add(BigInteger.ONE);
      return new Power(bits.shiftRight(63).longValue(), bits.longValue() & LOW_63);
    }

    /** Returns the leading bits of a product, with the lowest set if any below them is. */
    long times(long factor) {
      long middle = ((high * factor) >>> 1) + Math.multiplyHigh(low, factor);
      return (Math.multiplyHigh(high, factor) + (middle >>> 63))
          | ((middle & LOW_63) + LOW_63) >>> 63;
    }
  }

  private final double[] values;
  private final int count;
  private final DoubleFunction<String> unusual;
  // Of the numbers in the current run: 0.d x 10^point, where d is 17 digits in three parts.
  private final int[] points;
  private final long[] firsts;
  private final long[] middles;
  private final long[] lasts;
  private int next;

  /**
   * Prepares to write the first {@code count} values in turn.
   *
   * @param unusual gives the text of numbers that are whole, subnormal or not finite
   */
  public ShortestDecimal(double[] values, int count, DoubleFunction<String> unusual) {
    this.values = values;
    this.count = count;
    this.unusual = unusual;
    points = new int[Math.min(RUN, count)];
    firsts = new long[points.length];
    middles = new long[points.length];
    lasts = new long[points.length];
  }

  /** Writes the next value as ASCII, and returns where it ends. */
  public int write(byte[] out, int start) {
    int place = next & (RUN - 1);
    if (place == 0) {
      findDigits(Math.min(RUN, count - next));
    }
    double value = values[next++];
    if (points[place] != UNUSUAL) {
      out[start] = '-';
      return layOut(place, out, start + (int) (Double.doubleToRawLongBits(value) >>> 63));
    }
    byte[] text = unusual.apply(value).getBytes(StandardCharsets.US_ASCII);
    System.arraycopy(text, 0, out, start, text.length);
    return start + text.length;
  }

  private void findDigits(int size) {
    for (int i = 0; i < size; i++) {
      double value = values[next + i];
      if (Math.abs(value) >= Double.MIN_NORMAL && value != Math.rint(value)) {
        scale(Double.doubleToRawLongBits(value), i);
      } else {
        points[i] = UNUSUAL;
      }
    }
    for (int i = 0; i < size; i++) {
      long upper = Math.multiplyHigh(lasts[i], 0x55E6_3B88_C230_E77FL) >>> 25;
      firsts[i] = (upper * 1_441_151_881L) >>> 57;
      middles[i] = upper - firsts[i] * TEN_TO_8;
      lasts[i] -= upper * TEN_TO_8;
    }
    spread(middles, size);
    spread(lasts, size);
  }

  /** Finds the point of a normal double, and leaves all of its digits in the last part. */
  private void scale(long bits, int place) {
    int exponent = (int) (bits >>> 52 & 0x7ff) - 1075;
    long mantissa = (bits & (HIDDEN_BIT - 1)) | HIDDEN_BIT;
    // Just below a power of two, the doubles are twice as close.
    boolean uneven = mantissa == HIDDEN_BIT && exponent > -1074;
    int k = (int) ((exponent * 661_971_961_083L - (uneven ? 274_743_187_321L : 0)) >> 41);
    Power power = POWERS[k - LEAST_POWER];
    if (power == null) {
      power = Power.of(k);
      POWERS[k - LEAST_POWER] = power;
    }
    int shift = exponent + floorLog2OfTenTo(-k) + 2;
    long digits = uneven ? -1 : quickly(power, mantissa, shift);
    if (digits < 0) {
      // These are in quarters. An odd mantissa's interval leaves out its ends.
      digits =
          shortest(
              power.times((4 * mantissa - (uneven ? 1 : 2)) << shift) + (mantissa & 1),
              power.times((4 * mantissa) << shift),
              power.times((4 * mantissa + 2) << shift) - (mantissa & 1));
    }
    long short16 = (digits - TEN_TO_16) >> 63;
    lasts[place] = digits + (9 * digits & short16);
    points[place] = k + DIGITS + (int) short16;
  }

  /**
   * Chooses the digits from one product, since an even interval reaches half the power to each
   * side. Returns -1 near a tie. Each choice is as good as random, so masks stand in for branches.
   */
  private static long quickly(Power power, long mantissa, int shift) {
    long factor = mantissa << shift;
    long low = ((power.high * factor) >>> 1) + Math.multiplyHigh(power.low, factor);
    long whole = Math.multiplyHigh(power.high, factor) + (low >>> 63);
    long fraction = (low & LOW_63) >> (63 - FRACTION_BITS);
    long reach = power.high >> (65 - FRACTION_BITS - shift);
    long tens = floorToTens(whole);
    long aboveTens = (whole - tens) << FRACTION_BITS | fraction;
    // Each is negative if its choice holds.
    long down = aboveTens - reach;
    long up = (10L << FRACTION_BITS) - aboveTens - reach;
    long roundUp = (1L << (FRACTION_BITS - 1)) - fraction;
    if (isInDoubt(down) || isInDoubt(up) || isInDoubt(roundUp)) {
      return -1;
    }
    long nearest = whole + (roundUp >>> 63);
    long shorter = tens + (10 & (up >> 63));
    return nearest ^ ((nearest ^ shorter) & ((down | up) >> 63));
  }

  private static long floorToTens(long number) {
    return Math.multiplyHigh(number, 0x1999_9999_9999_999AL) * 10;
  }

  private static boolean isInDoubt(long margin) {
    return ((margin + DOUBT) & -(2 * DOUBT)) == 0;
  }

  private static long shortest(long lowest, long middle, long highest) {
    long below = middle >> 2;
    long roundsUp = (2 - (middle & 3) - (below & 1)) >>> 63;
    long belowOut = (4 * below - lowest) >>> 63;
    long aboveIn = ~(highest - 4 * below - 4) >>> 63;
    long nearest = below + (belowOut | (roundsUp & aboveIn));
    long tens = floorToTens(highest >> 2);
    long tensOut = (4 * tens - lowest) >> 63;
    return tens ^ ((tens ^ nearest) & tensOut);
  }

  /** Writes a number's digits without their trailing zeros. */
  private int layOut(int place, byte[] out, int start) {
    int point = points[place];
    long first = firsts[place];
    long middle = middles[place];
    long last = lasts[place];
    int length =
        last != 0
            ? DIGITS - Long.numberOfLeadingZeros(last) / 8
            : 9 - Long.numberOfLeadingZeros(middle) / 8;
    if (point <= 0 && point > -3) {
      EIGHT_BYTES.set(out, start, ZEROS);
      out[start + 1] = '.';
      int at = start + 2 - point;
      out[at] = (byte) ('0' + first);
      EIGHT_BYTES.set(out, at + 1, middle | ZEROS);
      EIGHT_BYTES.set(out, at + 9, last | ZEROS);
      return at + length;
    }
    boolean scientific = point <= 0 || point > 7;
    int whole = scientific ? 1 : point;
    out[start] = (byte) ('0' + first);
    EIGHT_BYTES.set(out, start + 1, middle | ZEROS);
    out[start + whole] = '.';
    EIGHT_BYTES.set(out, start + whole + 1, (middle | ZEROS) >>> (8 * (whole - 1)));
    EIGHT_BYTES.set(out, start + 10, last | ZEROS);
    int end = start + 1 + Math.max(length, whole + 1);
    return scientific ? writeExponent(point - 1, out, end) : end;
  }

  /** Puts a digit in each byte, first lowest, by halving all the parts of a word at once. */
  private static void spread(long[] numbers, int size) {
    for (int i = 0; i < size; i++) {
      long high = (numbers[i] * 109_951_163L) >>> 40;
      numbers[i] = high | (numbers[i] - high * 10_000) << 32;
    }
    for (int i = 0; i < size; i++) {
      long hundreds = ((numbers[i] * 10_486) >>> 20) & 0x7F_0000_007FL;
      numbers[i] = hundreds | (numbers[i] - hundreds * 100) << 16;
    }
    for (int i = 0; i < size; i++) {
      long tens = ((numbers[i] * 103) >>> 10) & 0x000F_000F_000F_000FL;
      numbers[i] = tens | (numbers[i] - tens * 10) << 8;
    }
  }

  private static int writeExponent(int exponent, byte[] out, int start) {
    int at = start;
    out[at++] = 'E';
    if (exponent < 0) {
      out[at++] = '-';
    }
    int size = Math.abs(exponent);
    for (int unit = size >= 100 ? 100 : size >= 10 ? 10 : 1; unit > 0; unit /= 10) {
      out[at++] = (byte) ('0' + size / unit % 10);
    }
    return at;
  }

  private static int floorLog2OfTenTo(int power) {
    return (int) ((power * 913_124_641_741L) >> 38);
  }
}
