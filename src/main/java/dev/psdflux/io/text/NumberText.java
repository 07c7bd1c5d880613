package dev.psdflux.io.text;

import com.fasterxml.jackson.core.io.NumberOutput;

/** The shortest decimals that read back to the same doubles, in every locale and on every JVM. */
public final class NumberText {
  /** The length of the longest, such as -2.2250738585072014E-308. */
  public static final int MAX_LENGTH = 24;

  private NumberText() {}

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
