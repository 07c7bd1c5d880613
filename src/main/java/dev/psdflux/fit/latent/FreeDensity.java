package dev.psdflux.fit.latent;

import dev.psdflux.api.Box;
import dev.psdflux.fit.importance.MixtureProposal;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import dev.psdflux.target.Density;
import dev.psdflux.target.Form;
import dev.psdflux.warp.BoundsLayer;
import java.util.Arrays;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/**
 * A density in free coordinates, with its gradient, for any number of threads at once. NaN,
 * infinity and a broken constraint count as no density.
 */
final class FreeDensity {
  final FitRun run;
  final Box walls;
  final int dimension;

  private final BoundsLayer bounds;
  private final boolean[] bounded;
  private final Queue<Density.Evaluator> idle = new ConcurrentLinkedQueue<>();

  FreeDensity(FitRun run) {
    this.run = run;
    walls = new UnconstrainedTarget(run).walls();
    dimension = run.dimension;
    bounds = new BoundsLayer(walls);
    bounded = new boolean[dimension];
    for (int axis = 0; axis < dimension; axis++) {
      bounded[axis] = Double.isFinite(walls.low(axis)) || Double.isFinite(walls.high(axis));
    }
  }

  boolean isBounded(int axis) {
    return bounded[axis];
  }

  /** Returns about how many nanoseconds a value takes in a block. */
  double cost() {
    return run.oracle.blockCost();
  }

  double gradientCost() {
    return 3 * cost() + 10 * dimension;
  }

  /** Runs tasks in parallel, if the density allows that. */
  void forEach(int tasks, IntConsumer task) {
    if (run.density.concurrent()) {
      run.workers.forEach(tasks, task);
    } else {
      IntStream.range(0, tasks).forEach(task);
    }
  }

  double[] values(double[][] free) {
    return evaluate(free, new double[0][]);
  }

  double value(double[] free) {
    return values(Points.single(free))[0];
  }

  /** Returns the values of a block, and writes its gradients if there are arrays for them. */
  double[] evaluate(double[][] free, double[][] gradients) {
    int count = free[0].length;
    run.oracle.charge(count);
    double[][] user = new double[dimension][];
    Arrays.setAll(user, axis -> bounded[axis] ? free[axis].clone() : free[axis]);
    bounds.inverse(user, count, new double[0][]);
    double[] values = new double[count];
    boolean[] allowed = new boolean[count];
    evaluateAllowed(user, values, gradients, allowed);
    Form form = run.density.form();
    for (int i = 0; form != Form.LOG_DENSITY && i < count; i++) {
      for (double[] slopes : gradients) {
        slopes[i] = form.toLogSlope(values[i], slopes[i]);
      }
      values[i] = form.toLog(values[i]);
    }
    for (int axis = 0; axis < dimension; axis++) {
      for (int i = 0; bounded[axis] && i < count; i++) {
        double logStretch = bounds.logStretch(axis, free[axis][i]);
        values[i] += logStretch;
        if (gradients.length > 0) {
          gradients[axis][i] =
              gradients[axis][i] * Elementary.exp(logStretch)
                  + bounds.logStretchSlope(axis, user[axis][i]);
        }
      }
    }
    for (int i = 0; i < count; i++) {
      values[i] = allowed[i] && Double.isFinite(values[i]) ? values[i] : Double.NEGATIVE_INFINITY;
    }
    return values;
  }

  // A user's function is promised only finite points that meet its constraint.
  private void evaluateAllowed(
      double[][] user, double[] values, double[][] gradients, boolean[] allowed) {
    int count = values.length;
    int[] rows =
        IntStream.range(0, count).filter(i -> MixtureProposal.isInRange(user, i)).toArray();
    Density.Evaluator evaluator =
        Objects.requireNonNullElseGet(idle.poll(), run.density::newEvaluator);
    if (run.density.constrained()) {
      boolean[] meets = new boolean[rows.length];
      evaluator.allowed(Points.select(user, rows), rows.length, meets);
      int[] finite = rows;
      rows = IntStream.range(0, meets.length).filter(j -> meets[j]).map(j -> finite[j]).toArray();
    }
    double[][] points = rows.length == count ? user : Points.select(user, rows);
    if (gradients.length == 0) {
      evaluator.values(points, rows.length, values);
    } else {
      evaluator.gradients(points, rows.length, values, gradients);
    }
    idle.add(evaluator);
    for (int j = rows.length - 1; j >= 0; j--) {
      allowed[rows[j]] = true;
      values[rows[j]] = values[j];
      for (int axis = 0; rows[j] != j && axis < gradients.length; axis++) {
        gradients[axis][rows[j]] = gradients[axis][j];
      }
    }
  }

  /** Returns the gradients at some points, each a row. They are NaN where there is no density. */
  double[][] gradientsAt(double[]... points) {
    double[][] gradients = new double[dimension][points.length];
    double[] values = evaluate(Dense.transpose(points), gradients);
    double[][] rows = Dense.transpose(gradients);
    for (int i = 0; i < rows.length; i++) {
      if (values[i] == Double.NEGATIVE_INFINITY) {
        Arrays.fill(rows[i], Double.NaN);
      }
    }
    return rows;
  }
}
