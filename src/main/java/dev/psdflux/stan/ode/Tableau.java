package dev.psdflux.stan.ode;

import java.util.Arrays;

/**
 * The Runge-Kutta methods. Both are from Hairer, Nørsett and Wanner, Solving Ordinary Differential
 * Equations (I, II.5 and II.6; II, IV.6), and in both the last stage is the end of the step.
 */
// The arrays are never changed, and are read in the innermost loops.
@SuppressWarnings("ImmutableEnumChecker")
enum Tableau {
  DORMAND_PRINCE(
      0,
      new double[] {0, 0.2, 0.3, 0.8, 8.0 / 9, 1, 1},
      new double[][] {
        {},
        {0.2},
        {3.0 / 40, 9.0 / 40},
        {44.0 / 45, -56.0 / 15, 32.0 / 9},
        {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
        {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
        {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}
      }),
  /** L-stable, of order 4. It carries adjoints back over the steps of {@link Rosenbrock}. */
  SDIRK(
      0.25,
      new double[] {0.25, 0.75, 0.55, 0.5, 1},
      new double[][] {
        {},
        {0.5},
        {17.0 / 50, -1.0 / 25},
        {371.0 / 1360, -137.0 / 2720, 15.0 / 544},
        {25.0 / 24, -49.0 / 48, 125.0 / 16, -85.0 / 12}
      });

  static final int MOST_STAGES = 7;

  private static final double[] QUARTIC = {
    -12715105075.0 / 11282082432.0,
    0,
    87487479700.0 / 32700410799.0,
    -10690763975.0 / 1880347072.0,
    701980252875.0 / 199316789632.0,
    -1453857185.0 / 822651844.0,
    69997945.0 / 29380423.0
  };

  final double diagonal;
  final double[] nodes;

  /** Each stage's weights on those before it. */
  final double[][] coupling;

  final double[] weights;

  Tableau(double diagonal, double[] nodes, double[][] coupling) {
    this.diagonal = diagonal;
    this.nodes = nodes;
    this.coupling = coupling;
    weights = Arrays.copyOf(coupling[nodes.length - 1], nodes.length);
    weights[nodes.length - 1] = diagonal;
  }

  /**
   * Gives the stages' weights at a fraction of a step. An implicit step is read only at its end.
   */
  void weightsAt(double fraction, double[] out) {
    if (this == SDIRK) {
      System.arraycopy(weights, 0, out, 0, weights.length);
      return;
    }
    // Hermite's cubic through both ends, and a quartic term that leaves them alone.
    double rest = 1 - fraction;
    double both = fraction * rest;
    double cubic = fraction * fraction * (1 + 2 * rest);
    for (int stage = 0; stage < MOST_STAGES; stage++) {
      out[stage] = cubic * weights[stage] + both * both * QUARTIC[stage];
    }
    out[0] += both * rest;
    out[MOST_STAGES - 1] -= both * fraction;
  }
}
