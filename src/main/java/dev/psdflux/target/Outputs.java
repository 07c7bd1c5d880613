package dev.psdflux.target;

import java.util.List;
import java.util.Optional;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * The columns that a sample shows in place of its point, as when a program's parameters are
 * constrained, or it derives quantities from them. It is immutable.
 */
public interface Outputs {
  List<String> names();

  /** Returns how many of the first columns determine the point. */
  int parameterCount();

  /**
   * Returns the point that has these first columns, if there is one. In a family the inputs follow
   * the columns, and are not part of the result.
   */
  Optional<double[]> pointOf(double[] parameters);

  /** Returns whether the first columns are the point itself, and no point is ever refused. */
  default boolean extendsPoint() {
    return false;
  }

  /** Returns new scratch space, for use by one thread at a time. */
  Writer newWriter();

  interface Writer {
    /**
     * Writes the columns of a block of points.
     *
     * @param random gives its numbers in rounds, one to each point in turn
     * @param logJacobians gains what a point's log density exceeds that of its first columns by. It
     *     is NaN where the point must not be emitted
     * @return at how many points a derived quantity failed, and so is NaN
     */
    int write(
        double[][] axes,
        int count,
        UniformRandomProvider random,
        double[][] columns,
        double[] logJacobians);

    /** Returns about how much memory this takes. */
    long bytes();
  }
}
