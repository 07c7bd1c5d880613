package dev.psdflux.target;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.numeric.Dense;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A density whose values come in batches from elsewhere: another program, a client or a service.
 * One call runs at a time, and may block.
 */
public final class DelegatedDensity implements Density {
  // Each evaluation crosses a process boundary, so the fit plans for far fewer than usual.
  private static final long USUAL_EVALUATIONS = 50_000;

  private final Density shape;
  private final Function<double[][], double[]> function;
  private final Lock turn = new ReentrantLock();

  /**
   * Creates the density.
   *
   * @param shape gives all but the values: names, bounds, form, constraint and source
   * @param function takes one row per point, and returns one value per point
   */
  public DelegatedDensity(Density shape, Function<double[][], double[]> function) {
    this.shape = shape;
    this.function = function;
  }

  @Override
  public List<String> names() {
    return shape.names();
  }

  @Override
  public Box box() {
    return shape.box();
  }

  @Override
  public List<Input> inputs() {
    return shape.inputs();
  }

  @Override
  public Form form() {
    return shape.form();
  }

  @Override
  public boolean constrained() {
    return shape.constrained();
  }

  @Override
  public boolean concurrent() {
    return false;
  }

  @Override
  public long usualEvaluations() {
    return USUAL_EVALUATIONS;
  }

  @Override
  public @Nullable DataRead data() {
    return shape.data();
  }

  @Override
  public Optional<String> source() {
    return shape.source();
  }

  @Override
  public Optional<Outputs> outputs() {
    return shape.outputs();
  }

  @Override
  public Optional<Outputs> quantity(String formula) {
    return shape.quantity(formula);
  }

  @Override
  public Evaluator newEvaluator() {
    Evaluator constraint = shape.newEvaluator();
    return new Evaluator() {
      @Override
      public void values(double[][] axes, int count, double[] out) {
        if (count > 0) {
          System.arraycopy(call(Arrays.copyOf(Dense.transpose(axes), count)), 0, out, 0, count);
        }
      }

      @Override
      public void allowed(double[][] axes, int count, boolean[] out) {
        constraint.allowed(axes, count, out);
      }
    };
  }

  private double[] call(double[][] points) {
    try {
      turn.lockInterruptibly();
    } catch (InterruptedException interrupt) {
      Thread.currentThread().interrupt();
      throw new CancellationException();
    }
    try {
      double[] values = function.apply(points);
      if (values.length != points.length) {
        throw new PsdFluxException(
            ErrorCode.BAD_DENSITY,
            "the density gave " + values.length + " values for " + points.length + " points");
      }
      return values;
    } finally {
      turn.unlock();
    }
  }
}
