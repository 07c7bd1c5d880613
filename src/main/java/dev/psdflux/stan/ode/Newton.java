package dev.psdflux.stan.ode;

import dev.psdflux.graph.Kernel;
import java.util.Arrays;

/** Newton's method over lanes, with a backtracking line search on the residual's length. */
final class Newton implements Kernel.Runner {
  private static final double SETTLED = 1e-10;
  private static final double SUFFICIENT_DECREASE = 1e-4;
  private static final int MOST_HALVINGS = 60;

  private final RootKernel problem;
  private final int size;
  private final VectorField.Evaluator evaluator;
  // A lane's slope is its direction of search; its time stays 0.
  private final Lanes lanes;
  private final LaneLu system;
  private final double[][] jacobian;
  private final double[][] values;
  private final double[][] trial;
  private final double[] length;
  private final boolean[] moved;

  Newton(RootKernel problem, int width) {
    this.problem = problem;
    size = problem.field().size;
    evaluator = problem.field().new Evaluator();
    lanes = new Lanes(problem.field(), width);
    evaluator.setParameters(lanes.parameters);
    system = new LaneLu(size, width);
    jacobian = new double[size * (size + 1)][width];
    values = new double[size][width];
    trial = new double[size][width];
    length = new double[width];
    moved = new boolean[width];
  }

  @Override
  public void run(double[][] arguments, double[][] results, int count) {
    for (int from = 0; from < count; from += length.length) {
      lanes.count = Math.min(length.length, count - from);
      for (int j = 0; j < arguments.length; j++) {
        double[] row = j < size ? lanes.state[j] : lanes.parameters[j - size];
        System.arraycopy(arguments[j], from, row, 0, lanes.count);
      }
      for (int lane = 0; lane < lanes.count; lane++) {
        lanes.point[lane] = from + lane;
      }
      for (int step = 1; lanes.count > 0; step++) {
        aim();
        search();
        retire(results, step >= problem.mostSteps());
      }
    }
  }

  private void aim() {
    int count = lanes.count;
    evaluator.at(lanes.time, lanes.state).value(values, count);
    evaluator.jacobian(jacobian, count);
    system.factor(lanes.time, jacobian, false, count);
    for (int i = 0; i < size; i++) {
      System.arraycopy(values[i], 0, lanes.slope[i], 0, count);
    }
    system.solve(lanes.slope, count);
    for (int lane = 0; lane < count; lane++) {
      length[lane] = lengthOf(values, lane);
      if (!Double.isFinite(lengthOf(lanes.slope, lane))) {
        descend(lane);
      }
    }
  }

  /** Where the Jacobian is singular, aims down the residual's gradient. */
  private void descend(int lane) {
    for (int j = 0; j < size; j++) {
      double sum = 0;
      for (int i = 0; i < size; i++) {
        sum += jacobian[i * (size + 1) + j][lane] * values[i][lane];
      }
      lanes.slope[j][lane] = sum;
    }
    double ratio = length[lane] / lengthOf(lanes.slope, lane);
    for (double[] row : lanes.slope) {
      row[lane] *= -ratio * ratio;
    }
  }

  /** Moves each lane as far along its direction as shortens its residual. */
  private void search() {
    int count = lanes.count;
    Arrays.fill(moved, false);
    double fraction = 1;
    boolean searching = true;
    for (int halvings = 0; searching && halvings < MOST_HALVINGS; halvings++, fraction /= 2) {
      for (int i = 0; i < size; i++) {
        Rows.addScaled(lanes.state[i], fraction, lanes.slope[i], trial[i], count);
      }
      evaluator.at(lanes.time, trial).value(values, count);
      searching = false;
      for (int lane = 0; lane < count; lane++) {
        if (moved[lane] || (halvings > 0 && isSettled(lane, 2 * fraction))) {
          continue;
        }
        double shorter = lengthOf(values, lane);
        moved[lane] = shorter < (1 - SUFFICIENT_DECREASE * fraction) * length[lane];
        searching |= !moved[lane];
        for (int i = 0; moved[lane] && i < size; i++) {
          lanes.state[i][lane] = trial[i][lane];
        }
        length[lane] = moved[lane] ? shorter : length[lane];
      }
    }
  }

  /** Returns whether this part of a lane's direction changes no component that matters. */
  private boolean isSettled(int lane, double fraction) {
    for (int i = 0; i < size; i++) {
      if (fraction * Math.abs(lanes.slope[i][lane]) > SETTLED * Math.abs(lanes.state[i][lane])) {
        return false;
      }
    }
    return true;
  }

  private void retire(double[][] results, boolean all) {
    for (int lane = lanes.count - 1; lane >= 0; lane--) {
      boolean found = length[lane] <= problem.residual();
      if (all || !moved[lane] || (found && isSettled(lane, 1))) {
        for (int i = 0; i < size; i++) {
          results[i][lanes.point[lane]] = found ? lanes.state[i][lane] : Double.NaN;
        }
        lanes.remove(lane);
      }
    }
  }

  private static double lengthOf(double[][] vector, int lane) {
    double sum = 0;
    for (double[] row : vector) {
      sum += row[lane] * row[lane];
    }
    return Math.sqrt(sum);
  }

  @Override
  public long bytes() {
    return evaluator.bytes() + lanes.bytes() + system.bytes() + Rows.bytes(jacobian, values, trial);
  }
}
