package dev.psdflux.stan.constraint;

import dev.psdflux.source.SourceException;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import org.jspecify.annotations.Nullable;

/** Stan's constrained types, by their keywords. */
public final class Constraints {
  private Constraints() {}

  /** Returns the type of a constrained type's values, or null for any other keyword. */
  public static @Nullable Type typeOf(String keyword) {
    return switch (keyword) {
      case "simplex", "ordered", "positive_ordered", "unit_vector", "sum_to_zero_vector" ->
          Type.VECTOR;
      case "corr_matrix",
          "cov_matrix",
          "cholesky_factor_corr",
          "cholesky_factor_cov",
          "row_stochastic_matrix",
          "column_stochastic_matrix",
          "sum_to_zero_matrix" ->
          Type.MATRIX;
      default -> null;
    };
  }

  /**
   * Returns a constraint, given the sizes in its declaration's brackets.
   *
   * @throws SourceException if the type cannot have these sizes
   */
  public static Constraint of(String keyword, int[] sizesAsWritten) {
    int[] sizes = fullSizes(keyword, sizesAsWritten);
    Value.countOf(sizes);
    int first = sizes[0];
    int last = sizes[sizes.length - 1];
    return switch (keyword) {
      case "ordered" -> new Ordered(first, false);
      case "positive_ordered" -> new Ordered(first, true);
      case "simplex" -> new Simplex(atLeast(1, first, "the size of a simplex"));
      case "unit_vector" -> new UnitVector(atLeast(2, first, "the size of a unit_vector"));
      case "sum_to_zero_vector", "sum_to_zero_matrix" -> {
        atLeast(1, Math.min(first, last), "a size of a " + keyword);
        yield new SumToZero(sizes);
      }
      case "row_stochastic_matrix" ->
          new StochasticMatrix(first, atLeast(1, last, "the columns of a " + keyword), true);
      case "column_stochastic_matrix" ->
          new StochasticMatrix(last, atLeast(1, first, "the rows of a " + keyword), false);
      case "cholesky_factor_corr" -> new CorrelationFactor(first);
      case "cholesky_factor_cov" ->
          new CovarianceFactor(atLeast(last, first, "the rows of a " + keyword), last);
      case "corr_matrix" -> new Correlation(first);
      case "cov_matrix" -> new Covariance(first);
      default -> throw new IllegalArgumentException(keyword + " is not a constrained type");
    };
  }

  private static int[] fullSizes(String keyword, int[] written) {
    boolean matrix = Type.MATRIX.equals(typeOf(keyword));
    int fewest = matrix && (keyword.contains("stochastic") || keyword.startsWith("sum")) ? 2 : 1;
    int most = keyword.equals("cholesky_factor_cov") ? 2 : fewest;
    if (written.length < fewest || written.length > most) {
      String wanted = most == 1 ? "one size" : fewest == 2 ? "two sizes" : "one size or two";
      throw new SourceException(
          SourceException.HERE, keyword + " takes " + wanted + ", but has " + written.length);
    }
    return matrix ? new int[] {written[0], written[written.length - 1]} : written.clone();
  }

  private static int atLeast(int least, int size, String what) {
    if (size < least) {
      throw new SourceException(
          SourceException.HERE, what + " must be at least " + least + ", not " + size);
    }
    return size;
  }
}
