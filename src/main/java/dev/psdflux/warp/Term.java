package dev.psdflux.warp;

/**
 * One summand of a {@link TriangularLayer}: a coefficient times up to two earlier variables.
 *
 * @param axis the variable whose mean or log scale it adds to
 * @param scales whether it adds to the log scale
 * @param first a factor, or {@link #NONE}
 * @param second another factor, or {@link #NONE}
 * @param coefficient the weight
 */
public record Term(int axis, boolean scales, int first, int second, double coefficient) {
  /** Marks an absent factor. */
  public static final int NONE = -1;

  /** Returns a term of the mean. */
  public static Term mean(int axis, int first, int second, double coefficient) {
    return new Term(axis, false, first, second, coefficient);
  }

  /** Returns a term of the log scale. */
  public static Term scale(int axis, int first, double coefficient) {
    return new Term(axis, true, first, NONE, coefficient);
  }

  /** Returns whether the term keeps the layer affine. */
  public boolean isAffine() {
    return first == NONE || (!scales && second == NONE);
  }

  Term withCoefficient(double value) {
    return new Term(axis, scales, first, second, value);
  }
}
