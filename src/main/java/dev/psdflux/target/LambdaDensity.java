package dev.psdflux.target;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.numeric.Checkpoint;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.function.IntConsumer;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A density given by the user's code, one point at a time.
 *
 * @param function absent if the values come from elsewhere
 * @param gradient that of the function, if the user gave one
 * @param constraint where samples may lie, if not in the whole box
 * @param turn the lock that keeps calls apart, if they must be
 */
public record LambdaDensity(
    List<String> names,
    Box box,
    Form form,
    @Nullable ToDoubleFunction<double[]> function,
    @Nullable UnaryOperator<double[]> gradient,
    @Nullable Predicate<double[]> constraint,
    @Nullable Object turn,
    List<Input> inputs)
    implements Density {
  // Reading the clock costs as much as a cheap density does.
  private static final int POINTS_PER_CHECK = 8;

  /** Creates a density with no gradient. */
  public LambdaDensity(
      List<String> names,
      Box box,
      Form form,
      @Nullable ToDoubleFunction<double[]> function,
      @Nullable Predicate<double[]> constraint,
      @Nullable Object turn) {
    this(names, box, form, function, null, constraint, turn, List.of());
  }

  @Override
  public boolean hasGradient() {
    return gradient != null;
  }

  @Override
  public boolean hasUserGradient() {
    return gradient != null;
  }

  @Override
  public boolean constrained() {
    return constraint != null;
  }

  @Override
  public boolean concurrent() {
    return turn == null;
  }

  @Override
  public Evaluator newEvaluator() {
    double[] point = new double[box.dimension() + inputs.size()];
    Object lock = turn == null ? new Object() : turn;
    return new Evaluator() {
      @Override
      public void values(double[][] axes, int count, double[] out) {
        ToDoubleFunction<double[]> density = Objects.requireNonNull(function);
        each("density", axes, count, i -> out[i] = density.applyAsDouble(point));
      }

      @Override
      public void gradients(double[][] axes, int count, double[] out, double[][] slopes) {
        UnaryOperator<double[]> given = Objects.requireNonNull(gradient);
        double[] unknown = new double[box.dimension()];
        Arrays.fill(unknown, Double.NaN);
        values(axes, count, out);
        each(
            "gradient",
            axes,
            count,
            i -> scatter(Double.isFinite(out[i]) ? given.apply(point) : unknown, slopes, i));
      }

      @Override
      public void allowed(double[][] axes, int count, boolean[] out) {
        each("constraint", axes, count, i -> out[i] = constraint == null || constraint.test(point));
      }

      private void each(String what, double[][] axes, int count, IntConsumer call) {
        synchronized (lock) {
          for (int i = 0; i < count; i++) {
            if (i % POINTS_PER_CHECK == 0) {
              Checkpoint.pass();
            }
            if (Thread.currentThread().isInterrupted()) {
              throw new CancellationException();
            }
            try {
              gather(axes, i, point);
              call.accept(i);
            } catch (RuntimeException | AssertionError | StackOverflowError failure) {
              throw blame(what, failure, gather(axes, i, point));
            }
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

  private void scatter(double[] derivatives, double[][] slopes, int index) {
    if (derivatives.length != box.dimension()) {
      throw new IllegalArgumentException(
          derivatives.length + " derivatives for " + box.dimension() + " variables");
    }
    for (int axis = 0; axis < derivatives.length; axis++) {
      slopes[axis][index] = derivatives[axis];
    }
  }

  private PsdFluxException blame(String what, Throwable failure, double[] point) {
    return new PsdFluxException(
        ErrorCode.BAD_DENSITY,
        "the " + what + " threw " + failure + " at " + describe(point) + Probes.advice(this, point),
        failure);
  }
}
