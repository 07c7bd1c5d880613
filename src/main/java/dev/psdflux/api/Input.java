package dev.psdflux.api;

/**
 * A number on which a family of densities depends, and that is given and not drawn.
 *
 * @param low the least value, which is allowed
 * @param high the greatest value, which is allowed
 */
public record Input(String name, double low, double high) {
  /** The most inputs that a family may have. */
  public static final int MAX_COUNT = 6;

  /** Fails with {@code bad-problem} unless there is a name and a finite range. */
  public Input {
    if (name.isEmpty() || !(low < high && Double.isFinite(high - low))) {
      throw new PsdFluxException(
          ErrorCode.BAD_PROBLEM,
          "an input needs a name and a finite range, lower end first, but got "
              + describe(name, low, high));
    }
  }

  /** Returns whether a value lies in the range. */
  public boolean contains(double value) {
    return value >= low && value <= high;
  }

  @Override
  public String toString() {
    return describe(name, low, high);
  }

  private static String describe(String name, double low, double high) {
    return name + " in [" + low + ", " + high + "]";
  }
}
