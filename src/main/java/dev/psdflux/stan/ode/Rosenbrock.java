package dev.psdflux.stan.ode;

/**
 * RODAS, the L-stable Rosenbrock pair of orders 4 and 3 (Hairer and Wanner, Solving Ordinary
 * Differential Equations II, VI.4). Its interpolant is outside the error control, so its steps must
 * end at the output times.
 */
final class Rosenbrock extends Stepper {
  private static final double GAMMA = 0.25;
  private static final double[] NODES = {0, 0.386, 0.21, 0.63, 1, 1};
  private static final double[] TIME_WEIGHTS = {0.25, -0.1043, 0.1035, -0.0362, 0, 0};
  private static final double[][] STATE_WEIGHTS = {
    {},
    {1.544},
    {0.9466785280815826, 0.2557011698983284},
    {3.314825187068521, 2.896124015972201, 0.9986419139977817},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895, 1}
  };
  private static final double[][] SIDE_WEIGHTS = {
    {},
    {-5.6688},
    {-2.430093356833875, -0.2063599157091915},
    {-0.1073529058151375, -9.594562251023355, -20.47028614809616},
    {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616},
    {
      8.083246795921522,
      -7.981132988064893,
      -31.52159432874371,
      16.31930543123136,
      -6.058818238834054
    }
  };
  private static final double[] QUADRATIC = {
    10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662
  };
  private static final double[] CUBIC = {
    -0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872
  };

  private final double[][][] increments;
  private final double[][] jacobian;
  private final double[] shift;
  private final double[] sum;
  private final LaneLu system;

  Rosenbrock(OdeKernel problem, VectorField.Evaluator evaluator, int width) {
    super(problem, evaluator, width, Tableau.SDIRK, 4);
    increments = new double[NODES.length][size][width];
    jacobian = new double[size * (size + 1)][width];
    shift = new double[width];
    sum = new double[width];
    system = new LaneLu(size, width);
  }

  @Override
  void attempt() {
    int count = lanes.count;
    evaluator.at(lanes.time, lanes.state).jacobian(jacobian, count);
    for (int lane = 0; lane < count; lane++) {
      shift[lane] = 1 / (GAMMA * step[lane]);
    }
    system.factor(shift, jacobian, false, count);
    for (int i = 0; i < size; i++) {
      Rows.multiply(step, byTime(i), count);
    }
    for (int stage = 0; stage < NODES.length; stage++) {
      solveStage(stage, count);
    }
    double[][] last = increments[NODES.length - 1];
    for (int i = 0; i < size; i++) {
      Rows.addScaled(end[i], 1, last[i], end[i], count);
    }
    measure(last);
  }

  private double[] byTime(int component) {
    return jacobian[component * (size + 1) + size];
  }

  private void solveStage(int stage, int count) {
    for (int i = 0; i < size; i++) {
      Rows.weigh(STATE_WEIGHTS[stage], increments, i, sum, count);
      Rows.addScaled(lanes.state[i], 1, sum, end[i], count);
    }
    double[][] sides = increments[stage];
    evaluate(NODES[stage], end, sides);
    for (int i = 0; i < size; i++) {
      Rows.weigh(SIDE_WEIGHTS[stage], increments, i, sum, count);
      Rows.multiply(shift, sum, count);
      Rows.addScaled(sides[i], GAMMA, sum, sides[i], count);
      Rows.addScaled(sides[i], TIME_WEIGHTS[stage], byTime(i), sides[i], count);
    }
    system.solve(sides, count);
  }

  @Override
  void interpolate(int lane, double time, double[][] rows, int firstRow, int point) {
    for (int i = 0; i < size; i++) {
      rows[firstRow + i][point] = end[i][lane];
    }
  }

  @Override
  void writeStages(int lane, double[] tape, int at) {
    for (int i = 0; i < size; i++) {
      double quadratic = 0;
      double cubic = 0;
      for (int stage = 0; stage < CUBIC.length; stage++) {
        quadratic += QUADRATIC[stage] * increments[stage][i][lane];
        cubic += CUBIC[stage] * increments[stage][i][lane];
      }
      for (int stage = 0; stage < tableau.nodes.length; stage++) {
        double node = tableau.nodes[stage];
        double bend = (1 - node) * (quadratic + node * cubic);
        tape[at + stage * size + i] =
            (1 - node) * lanes.state[i][lane] + node * (end[i][lane] + bend);
      }
    }
  }

  @Override
  long bytes() {
    return lanes.bytes() + Rows.bytes(increments) + Rows.bytes(jacobian, end) + system.bytes();
  }
}
