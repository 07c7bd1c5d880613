package dev.psdflux.stan.ode;

import java.util.Arrays;

/** The explicit pair of orders 5 and 4, with its dense output of order 4. */
final class DormandPrince extends Stepper {
  private static final int LAST = Tableau.MOST_STAGES - 1;
  private static final double[] ERROR = {
    71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40
  };

  private final double[][][] states = new double[LAST + 1][][];
  private final double[][][] slopes = new double[LAST + 1][][];
  private final double[][] estimate;
  private final double[] weights = new double[LAST + 1];

  DormandPrince(OdeKernel problem, VectorField.Evaluator evaluator, int width) {
    super(problem, evaluator, width, Tableau.DORMAND_PRINCE, 5);
    Arrays.setAll(
        states, stage -> stage == 0 ? lanes.state : stage == LAST ? end : new double[size][width]);
    Arrays.setAll(slopes, stage -> stage == 0 ? lanes.slope : new double[size][width]);
    estimate = new double[size][width];
  }

  @Override
  void attempt() {
    int count = lanes.count;
    for (int stage = 1; stage <= LAST; stage++) {
      for (int i = 0; i < size; i++) {
        double[] state = states[stage][i];
        Rows.weigh(tableau.coupling[stage], slopes, i, state, count);
        Rows.addProduct(lanes.state[i], step, state, state, count);
      }
      evaluate(tableau.nodes[stage], states[stage], slopes[stage]);
    }
    for (int i = 0; i < size; i++) {
      Rows.weigh(ERROR, slopes, i, estimate[i], count);
      Rows.multiply(step, estimate[i], count);
    }
    measure(estimate);
  }

  @Override
  void accept(int lane) {
    super.accept(lane);
    for (int i = 0; i < size; i++) {
      lanes.slope[i][lane] = slopes[LAST][i][lane];
    }
  }

  /**
   * Estimates the step times the Jacobian's largest eigenvalue, from the last two stages, which
   * share a time. The method is stable up to about 3.3.
   */
  double stiffness(int lane) {
    double rise = 0;
    double run = 0;
    for (int i = 0; i < size; i++) {
      rise += Math.abs(slopes[LAST][i][lane] - slopes[LAST - 1][i][lane]);
      run += Math.abs(end[i][lane] - states[LAST - 1][i][lane]);
    }
    return run > 0 ? step[lane] * rise / run : 0;
  }

  @Override
  void interpolate(int lane, double time, double[][] rows, int firstRow, int point) {
    tableau.weightsAt((time - lanes.time[lane]) / step[lane], weights);
    for (int i = 0; i < size; i++) {
      double sum = 0;
      for (int stage = 0; stage <= LAST; stage++) {
        sum += weights[stage] * slopes[stage][i][lane];
      }
      rows[firstRow + i][point] = lanes.state[i][lane] + step[lane] * sum;
    }
  }

  @Override
  void writeStages(int lane, double[] tape, int at) {
    int place = at;
    for (double[][] state : states) {
      for (double[] row : state) {
        tape[place++] = row[lane];
      }
    }
  }

  @Override
  long bytes() {
    return lanes.bytes() + Rows.bytes(states) + Rows.bytes(slopes);
  }
}
