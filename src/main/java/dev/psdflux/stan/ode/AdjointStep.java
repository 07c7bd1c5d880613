package dev.psdflux.stan.ode;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The discrete adjoint of one Runge-Kutta step, over lanes. For an explicit step it is exact. The
 * exact adjoint of a Rosenbrock step would need the field's second derivatives, so a diagonally
 * implicit step of the same order, along the same path, stands in for it.
 */
final class AdjointStep {
  final double[] time;
  final double[] step;
  final double[][] parameters;

  /**
   * The state's adjoint, after the step and then before it; and the step's part in each
   * parameter's.
   */
  final double[][] adjoints;

  private final int size;
  private final VectorField.Evaluator evaluator;
  // The adjoint of each stage's slope, divided by the step.
  private final double[][][] slopes;
  private final double[][] state;
  private final double[][] pulled;
  private final double[] scratch;
  private @Nullable Implicit implicit;

  private static final class Implicit {
    final double[][] jacobian;
    final double[] shift;
    final LaneLu system;

    Implicit(int size, int width) {
      jacobian = new double[size * (size + 1)][width];
      shift = new double[width];
      system = new LaneLu(size, width);
    }
  }

  AdjointStep(VectorField field, VectorField.Evaluator evaluator, int width) {
    this.evaluator = evaluator;
    size = field.size;
    time = new double[width];
    step = new double[width];
    parameters = new double[field.parameters][width];
    adjoints = new double[size + field.parameters][width];
    slopes = new double[Tableau.MOST_STAGES][size][width];
    state = new double[size][width];
    pulled = new double[adjoints.length][width];
    scratch = new double[width];
  }

  /** Starts from the adjoint of the state at the step's end. */
  void begin(Tableau tableau, int count) {
    for (int stage = 0; stage < tableau.nodes.length; stage++) {
      for (int i = 0; i < size; i++) {
        Rows.scale(tableau.weights[stage], adjoints[i], slopes[stage][i], count);
      }
    }
    for (int j = size; j < adjoints.length; j++) {
      Arrays.fill(adjoints[j], 0, count, 0);
    }
  }

  /** Adds the adjoint of one component of an output, which has these weights on the stages. */
  void addOutput(Tableau tableau, int lane, int component, double[] weights, double adjoint) {
    adjoints[component][lane] += adjoint;
    for (int stage = 0; stage < tableau.nodes.length; stage++) {
      slopes[stage][component][lane] += weights[stage] * adjoint;
    }
  }

  void finish(Tableau tableau, StepTape tape, int[] entries, int count) {
    evaluator.setParameters(parameters);
    for (int stage = tableau.nodes.length - 1; stage >= 0; stage--) {
      tape.readStage(entries, stage, state, count);
      Rows.addScaled(time, tableau.nodes[stage], step, scratch, count);
      evaluator.at(scratch, state);
      double[][] slope = slopes[stage];
      if (tableau.diagonal == 0) {
        for (double[] row : slope) {
          Rows.multiply(step, row, count);
        }
      } else {
        solveStage(tableau.diagonal, slope, count);
      }
      evaluator.pullBack(slope, pulled, count);
      for (int j = 0; j < adjoints.length; j++) {
        Rows.addScaled(adjoints[j], 1, pulled[j], adjoints[j], count);
      }
      for (int earlier = 0; earlier < stage; earlier++) {
        for (int i = 0; i < size; i++) {
          double[] row = slopes[earlier][i];
          Rows.addScaled(row, tableau.coupling[stage][earlier], pulled[i], row, count);
        }
      }
    }
  }

  /** Replaces s by the solution w of (I - h g J') w = h s, for a step h and a diagonal g. */
  private void solveStage(double diagonal, double[][] slope, int count) {
    if (implicit == null) {
      implicit = new Implicit(size, time.length);
    }
    for (int lane = 0; lane < count; lane++) {
      implicit.shift[lane] = 1 / (diagonal * step[lane]);
    }
    evaluator.jacobian(implicit.jacobian, count);
    implicit.system.factor(implicit.shift, implicit.jacobian, true, count);
    for (double[] row : slope) {
      Rows.scale(1 / diagonal, row, row, count);
    }
    implicit.system.solve(slope, count);
  }

  long bytes() {
    return Rows.bytes(slopes)
        + Rows.bytes(parameters, adjoints, state, pulled)
        + (implicit == null ? 0 : 2 * implicit.system.bytes());
  }
}
