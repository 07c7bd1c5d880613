package dev.psdflux.io.text;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.math.BigInteger;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * Writes the shortest decimal that reads back to a double, straight into bytes, in the layout of
 * Java 19's {@code Double.toString}. The libraries for Java 17 make a string of each number, which
 * costs more than finding its digits.
 *
 * <p>The method is Giulietti's (2020), "The Schubfach way to render doubles": the rounding interval
 * is scaled by a power of ten so that it holds at most one multiple of 10, and at least one
 * integer.
 */
final class ShortestDecimal {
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

  private ShortestDecimal() {}

  /** Writes a normal double, and returns where it ends. It may spoil 32 bytes from the start on. */
  static int write(double value, byte[] out, int start) {
    long bits = Double.doubleToRawLongBits(value);
    out[start] = '-';
    int at = start + (int) (bits >>> 63);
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
    // These are in quarters. An odd mantissa's interval leaves out its ends.
    long middle = power.times((4 * mantissa) << shift);
    long lowest = power.times((4 * mantissa - (uneven ? 1 : 2)) << shift) + (mantissa & 1);
    long highest = power.times((4 * mantissa + 2) << shift) - (mantissa & 1);
    long digits = shortest(lowest, middle, highest);
    long short16 = (digits - TEN_TO_16) >> 63;
    return layOut(digits + (9 * digits & short16), k + DIGITS + (int) short16, out, at);
  }

  // Each choice is as good as random, so masks stand in for branches.
  private static long shortest(long lowest, long middle, long highest) {
    long below = middle >> 2;
    long roundsUp = (2 - (middle & 3) - (below & 1)) >>> 63;
    long belowOut = (4 * below - lowest) >>> 63;
    long aboveIn = ~(highest - 4 * below - 4) >>> 63;
    long nearest = below + (belowOut | (roundsUp & aboveIn));
    long tens = Math.multiplyHigh(highest >> 2, 0x1999_9999_9999_999AL) * 10;
    long tensOut = (4 * tens - lowest) >> 63;
    return tens ^ ((tens ^ nearest) & tensOut);
  }

  /** Writes 0.d x 10^point, for exactly 17 digits d, without their trailing zeros. */
  private static int layOut(long digits, int point, byte[] out, int start) {
    long upper = Math.multiplyHigh(digits, 0x55E6_3B88_C230_E77FL) >>> 25;
    int first = (int) ((upper * 1_441_151_881L) >>> 57);
    long middle = eightDigits(upper - first * TEN_TO_8);
    long last = eightDigits(digits - upper * TEN_TO_8);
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

  /** Returns a digit in each byte, first lowest, by halving all the parts of a word at once. */
  private static long eightDigits(long number) {
    long high = (number * 109_951_163L) >>> 40;
    long fours = high | (number - high * 10_000) << 32;
    long hundreds = ((fours * 10_486) >>> 20) & 0x7F_0000_007FL;
    long twos = hundreds | (fours - hundreds * 100) << 16;
    long tens = ((twos * 103) >>> 10) & 0x000F_000F_000F_000FL;
    return tens | (twos - tens * 10) << 8;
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
