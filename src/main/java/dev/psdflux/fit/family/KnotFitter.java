package dev.psdflux.fit.family;

import java.util.List;

/** One way to fit the density at a value of the inputs. */
interface KnotFitter {
  /**
   * Fits a knot.
   *
   * @param near knots whose modes and shapes are a good start
   * @param search whether to search all of space too, and check that the integral is finite
   */
  FittedKnot fit(double[] unit, List<FittedKnot> near, boolean search);

  /** Returns whether several knots may be fitted at once. */
  boolean isParallel();

  /** Returns the arithmetic that refining may take. */
  double work();

  /** Returns at how many fresh values validation should search again. */
  int audits();
}
