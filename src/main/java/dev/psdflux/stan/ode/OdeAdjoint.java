package dev.psdflux.stan.ode;

import dev.psdflux.graph.Kernel;
import dev.psdflux.numeric.Checkpoint;
import java.util.Arrays;

/**
 * Pulls adjoints back through an initial value problem: solves it again onto a tape, and runs the
 * accepted steps backwards with their sizes held fixed. Its arguments are the problem's, and then
 * the adjoints of the results. A point whose steps overfill the tape by themselves gives NaN.
 */
final class OdeAdjoint implements Kernel.Runner {
  private final OdeKernel problem;
  private final VectorField field;
  private final boolean timesVary;
  private final int width;
  private final StepTape tape;
  private final Integrator integrator;
  private final VectorField.Evaluator evaluator;
  private final AdjointStep back;
  private final int[] entries;
  private final int[] points;
  private final double[] weights = new double[Tableau.MOST_STAGES];

  // By slot: how many outputs lie before the steps that have been undone.
  private final int[] outputsLeft;

  private double[][] path;

  OdeAdjoint(OdeKernel problem, boolean timesVary, int width) {
    this.problem = problem;
    this.timesVary = timesVary;
    this.width = width;
    field = problem.field();
    tape = new StepTape(field.size, width);
    integrator = new Integrator(problem, width, tape);
    evaluator = field.new Evaluator();
    back = new AdjointStep(field, evaluator, width);
    entries = new int[width];
    points = new int[width];
    outputsLeft = new int[width];
    path = new double[problem.results()][0];
  }

  @Override
  public void run(double[][] arguments, double[][] results, int count) {
    if (path[0].length < count) {
      path = new double[path.length][count];
    }
    for (double[] row : results) {
      Arrays.fill(row, 0, count, 0);
    }
    for (int from = 0; from < count; from += width) {
      pull(arguments, results, from, Math.min(width, count - from));
    }
    if (timesVary) {
      pullToTimes(arguments, results, count);
    }
    for (int point = 0; point < count; point++) {
      if (Double.isNaN(path[0][point])) {
        Rows.invalidate(results, point);
      }
    }
  }

  private void pull(double[][] arguments, double[][] results, int from, int count) {
    tape.clear();
    integrator.solve(arguments, path, from, count);
    if (!tape.isFull()) {
      Arrays.fill(outputsLeft, problem.outputs());
      // A point's implicit steps come after its explicit ones.
      sweep(Tableau.SDIRK, arguments, results, from, count);
      sweep(Tableau.DORMAND_PRINCE, arguments, results, from, count);
    } else if (count == 1) {
      Rows.invalidate(path, from);
    } else {
      pull(arguments, results, from, count / 2);
      pull(arguments, results, from + count / 2, count - count / 2);
    }
  }

  /** Undoes every step of one method. The results hold the adjoints between the steps. */
  private void sweep(
      Tableau tableau, double[][] arguments, double[][] results, int from, int slots) {
    int count = slots;
    Arrays.setAll(points, slot -> from + slot);
    for (boolean first = true; count > 0; first = false) {
      Checkpoint.passOrInterrupt();
      int before = count;
      count = 0;
      for (int lane = 0; lane < before; lane++) {
        entries[count] = tape.pop(points[lane] - from, tableau);
        if (entries[count] != StepTape.NONE) {
          points[count++] = points[lane];
        }
      }
      if (first || count < before) {
        for (int j = 0; j < field.parameters; j++) {
          gather(arguments[problem.parameter(j)], back.parameters[j], count);
        }
      }
      if (count > 0) {
        undo(tableau, arguments, results, from, count);
      }
    }
  }

  private void undo(
      Tableau tableau, double[][] arguments, double[][] results, int from, int count) {
    for (int i = 0; i < field.size; i++) {
      gather(results[i], back.adjoints[i], count);
    }
    back.begin(tableau, count);
    for (int lane = 0; lane < count; lane++) {
      back.time[lane] = tape.time(entries[lane]);
      back.step[lane] = tape.step(entries[lane]);
      int point = points[lane];
      int first = tape.firstOutput(entries[lane]);
      for (int output = first; output < outputsLeft[point - from]; output++) {
        double time = arguments[problem.outputTime(output)][point];
        tableau.weightsAt((time - back.time[lane]) / back.step[lane], weights);
        for (int i = 0; i < field.size; i++) {
          back.addOutput(tableau, lane, i, weights, arguments[adjointOf(output) + i][point]);
        }
      }
      outputsLeft[point - from] = first;
    }
    back.finish(tableau, tape, entries, count);
    for (int j = 0; j < back.adjoints.length; j++) {
      boolean state = j < field.size;
      double[] total = results[state ? j : problem.parameter(j - field.size)];
      double[] part = back.adjoints[j];
      for (int lane = 0; lane < count; lane++) {
        total[points[lane]] = state ? part[lane] : total[points[lane]] + part[lane];
      }
    }
  }

  private void gather(double[] byPoint, double[] byLane, int count) {
    for (int lane = 0; lane < count; lane++) {
      byLane[lane] = byPoint[points[lane]];
    }
  }

  private int adjointOf(int output) {
    return problem.argumentCount() + output * field.size;
  }

  /** A later output moves along the field; a later start moves the initial state against it. */
  private void pullToTimes(double[][] arguments, double[][] results, int count) {
    int size = field.size;
    double[][] slope = new double[size][count];
    evaluator.setParameters(
        Arrays.copyOfRange(arguments, problem.parameter(0), problem.argumentCount()));
    evaluator.at(arguments[problem.initialTime()], arguments).value(slope, count);
    for (int i = 0; i < size; i++) {
      Rows.subtractProduct(results[i], slope[i], results[problem.initialTime()], count);
    }
    for (int output = 0; output < problem.outputs(); output++) {
      double[][] state = Arrays.copyOfRange(path, output * size, (output + 1) * size);
      evaluator.at(arguments[problem.outputTime(output)], state).value(slope, count);
      double[] total = results[problem.outputTime(output)];
      for (int i = 0; i < size; i++) {
        Rows.addProduct(total, arguments[adjointOf(output) + i], slope[i], total, count);
      }
    }
  }

  @Override
  public long bytes() {
    return tape.bytes() + integrator.bytes() + evaluator.bytes() + back.bytes() + Rows.bytes(path);
  }
}
