package dev.psdflux.stan.ode;

import java.util.Arrays;

/** A one-step method with an error estimate, over lanes that each have their own step size. */
abstract class Stepper {
  final Lanes lanes;

  /** The size of each lane's attempt. */
  final double[] step;

  /** The state at the end of the attempt. */
  final double[][] end;

  /** The attempt's largest error as a multiple of the tolerance; NaN after an overflow. */
  final double[] error;

  /** The method whose stages {@link #writeStages} gives. */
  final Tableau tableau;

  /** The power of the step size in the error estimate. */
  final int order;

  final int size;
  final VectorField.Evaluator evaluator;
  private final Controls controls;
  private final double[] stageTime;

  Stepper(
      OdeKernel problem, VectorField.Evaluator evaluator, int width, Tableau tableau, int order) {
    this.evaluator = evaluator;
    this.tableau = tableau;
    this.order = order;
    controls = problem.controls();
    size = problem.field().size;
    lanes = new Lanes(problem.field(), width);
    step = new double[width];
    end = new double[size][width];
    error = new double[width];
    stageTime = new double[width];
  }

  /** Tries a step in every lane, and leaves the lanes as they were. */
  abstract void attempt();

  /** Writes a lane's state at a time within its attempt, to consecutive rows. */
  abstract void interpolate(int lane, double time, double[][] rows, int firstRow, int point);

  /** Writes a lane's state at each node of the tableau. */
  abstract void writeStages(int lane, double[] tape, int at);

  abstract long bytes();

  /** Moves a lane's state to the end of its attempt. */
  void accept(int lane) {
    for (int i = 0; i < size; i++) {
      lanes.state[i][lane] = end[i][lane];
    }
  }

  /** Evaluates the field at a fraction of each lane's step. */
  final void evaluate(double fraction, double[][] state, double[][] out) {
    Rows.addScaled(lanes.time, fraction, step, stageTime, lanes.count);
    evaluator.at(stageTime, state).value(out, lanes.count);
  }

  /** Sets {@link #error} from an estimate for each component. */
  final void measure(double[][] estimate) {
    int count = lanes.count;
    double absolute = controls.absolute();
    double relative = controls.relative();
    double[] worst = error;
    Arrays.fill(worst, 0, count, 0);
    for (int i = 0; i < size; i++) {
      double[] before = lanes.state[i];
      double[] after = end[i];
      double[] wrong = estimate[i];
      for (int lane = 0; lane < count; lane++) {
        double scale =
            absolute + relative * Math.max(Math.abs(before[lane]), Math.abs(after[lane]));
        wrong[lane] = Math.abs(wrong[lane]) / scale + 0 * scale;
      }
      for (int lane = 0; lane < count; lane++) {
        worst[lane] = Math.max(worst[lane], wrong[lane]);
      }
    }
  }
}
