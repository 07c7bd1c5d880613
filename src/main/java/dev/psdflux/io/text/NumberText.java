package dev.psdflux.io.text;

import com.fasterxml.jackson.core.io.NumberOutput;
import java.nio.charset.StandardCharsets;
import java.util.function.DoubleFunction;

/** The shortest decimals that read back to the same doubles, in every locale and on every JVM. */
public final class NumberText {
  /** The length of the longest, such as -2.2250738585072014E-308. */
  public static final int MAX_LENGTH = 24;

  /** The bytes that {@link #write} may use for one number. */
  public static final int ROOM = 32;

  private NumberText() {}

  /**
   * Writes the same text as ASCII, and returns where it ends.
   *
   * @param unusual gives the text of numbers that are whole, subnormal or not finite
   */
  public static int write(double value, DoubleFunction<String> unusual, byte[] out, int at) {
    if (Math.abs(value) >= Double.MIN_NORMAL
        && Math.abs(value) <= Double.MAX_VALUE
        && value != Math.rint(value)) {
      return ShortestDecimal.write(value, out, at);
    }
    byte[] text = unusual.apply(value).getBytes(StandardCharsets.US_ASCII);
    System.arraycopy(text, 0, out, at, text.length);
    return at + text.length;
  }

  /** Returns a JSON value. JSON has no infinity, but parsers round 1e999 to it. */
  public static String json(double value) {
    if (Double.isFinite(value)) {
      return plain(value);
    }
    return Double.isNaN(value) ? "null" : value > 0 ? "1e999" : "-1e999";
  }

  public static String plain(double value) {
    return NumberOutput.toString(value, true);
  }
}
