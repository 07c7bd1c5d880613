package dev.psdflux.target;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * A density given by the user's code, one point at a time.
 *
 * @param constraint where samples may lie, if not in the whole box
 */
public record LambdaDensity(
    List<String> names,
    Box box,
    Form form,
    ToDoubleFunction<double[]> function,
    @Nullable Predicate<double[]> constraint,
    boolean concurrent)
    implements Density {

  @Override
  public boolean constrained() {
    return constraint != null;
  }

  @Override
  public Evaluator newEvaluator() {
    double[] point = new double[box.dimension()];
    return new Evaluator() {
      @Override
      public void values(double[][] axes, int count, double[] out) {
        for (int i = 0; i < count; i++) {
          try {
            out[i] = function.applyAsDouble(gather(axes, i, point));
          } catch (RuntimeException failure) {
            throw blame("density", failure, gather(axes, i, point));
          }
        }
      }

      @Override
      public void allowed(double[][] axes, int count, boolean[] out) {
        for (int i = 0; i < count; i++) {
          try {
            out[i] = constraint == null || constraint.test(gather(axes, i, point));
          } catch (RuntimeException failure) {
            throw blame("constraint", failure, gather(axes, i, point));
          }
        }
      }
    };
  }

  private static double[] gather(double[][] axes, int index, double[] point) {
    for (int axis = 0; axis < point.length; axis++) {
      point[axis] = axes[axis][index];
    }
    return point;
  }

  private PsdFluxException blame(String what, RuntimeException failure, double[] point) {
    return new PsdFluxException(
        ErrorCode.BAD_DENSITY,
        "the " + what + " threw " + failure + " at " + describe(point),
        failure);
  }
}
