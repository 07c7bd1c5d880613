package dev.psdflux.fit;

import dev.psdflux.numeric.Dense;

/**
 * A high point of the landscape, with a normal approximation around it.
 *
 * @param frame one row per direction, each a standard deviation long
 * @param settled whether the climb came to rest here, which it never does in a funnel's neck
 */
record Peak(double[] point, double height, double[][] frame, Whitening shape, boolean settled) {
  static Peak of(double[] point, double height, double[][] frame, boolean settled) {
    Whitening shape =
        new Whitening(point, Dense.transpose(frame), Whitening.naturalOrder(point.length));
    return new Peak(point, height, Dense.copy(frame), shape, settled);
  }

  /** Returns the logarithm of the mass nearby, up to a constant. */
  double logMass() {
    return height + shape.logVolume();
  }
}
