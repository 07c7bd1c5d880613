package dev.psdflux.stan;

import dev.psdflux.graph.Kernel;
import dev.psdflux.graph.Routine;
import dev.psdflux.numeric.Checkpoint;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Results of a program as a function of a point. If one graph holds for every point it is compiled
 * once. If not, as when a loop ends by a parameter's value, the program runs afresh at each point.
 */
final class Pass {
  // Rough nanoseconds for a step of a program that runs afresh.
  private static final double STEP_COST = 60;

  private final int inputs;
  private final @Nullable Routine routine;
  private final Function<double[], double[]> afresh;
  private final double cost;

  /**
   * Creates a pass.
   *
   * @param routine absent if there is no one graph
   * @param afresh gives the results at a point
   * @param steps about how many the program takes at a point
   */
  Pass(int inputs, @Nullable Routine routine, Function<double[], double[]> afresh, long steps) {
    this.inputs = inputs;
    this.routine = routine;
    this.afresh = afresh;
    cost = routine == null ? STEP_COST * steps : routine.cost();
  }

  boolean isCompiled() {
    return routine != null;
  }

  /** Returns about how many nanoseconds a point takes. */
  double cost() {
    return cost;
  }

  long bytes() {
    return routine == null ? 0 : routine.bytes();
  }

  Kernel.Runner newRunner() {
    if (routine != null) {
      return routine.newRunner();
    }
    return (axes, results, count) -> {
      for (int i = 0; i < count; i++) {
        Checkpoint.passOrInterrupt();
        double[] point = new double[inputs];
        for (int axis = 0; axis < inputs; axis++) {
          point[axis] = axes[axis][i];
        }
        double[] values = afresh.apply(point);
        for (int j = 0; j < values.length; j++) {
          results[j][i] = values[j];
        }
      }
    };
  }
}
