package dev.psdflux.sample.cube;

import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.special.NormalIntegrals;

/**
 * A map that takes uniform points of the open unit cube to a distribution. It serves one thread.
 */
@FunctionalInterface
interface Transport {
  /**
   * Maps a block in place, one array per axis. Arrays after the variables hold further uniforms. A
   * point's result does not depend on the block around it.
   */
  void apply(double[][] axes, int count);

  /** Returns the nearest number whose distance from both 0 and 1 doubles can hold. */
  static double inside(double uniform) {
    return Math.max(Double.MIN_NORMAL, Math.min(uniform, Math.nextDown(1.0)));
  }

  /** Returns the standard normal quantile. */
  static double normal(double uniform) {
    return NormalIntegrals.inverseLogPhi(Elementary.log(uniform));
  }
}
