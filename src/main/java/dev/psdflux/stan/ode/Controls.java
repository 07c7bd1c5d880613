package dev.psdflux.stan.ode;

/**
 * The tolerances of a solver of differential equations.
 *
 * @param mostSteps between two output times, as Stan counts them
 * @param multistep whether Stan would use an implicit multistep method, which can succeed where an
 *     explicit one fails
 */
record Controls(double relative, double absolute, double mostSteps, boolean multistep) {
  static final Controls RUNGE_KUTTA = new Controls(1e-6, 1e-6, 1e6, false);
  static final Controls MULTISTEP = new Controls(1e-10, 1e-10, 1e8, true);

  // Below this, an error estimate is rounding noise.
  private static final double LEAST_RELATIVE = 1e-14;

  Controls {
    relative = Math.max(relative, LEAST_RELATIVE);
  }

  /** Returns how the number of steps grows with the accuracy, given the order of the estimate. */
  double effort(int order) {
    return StrictMath.pow(Math.min(relative, 1e-3), -1.0 / order);
  }
}
