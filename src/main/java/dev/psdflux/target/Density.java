package dev.psdflux.target;

import dev.psdflux.api.Box;
import dev.psdflux.api.Input;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** An unnormalised density over named variables. It is immutable and shared between threads. */
public interface Density {
  /** A density's stated {@link #cost} is about this many times that of a point in a block. */
  double PESSIMISM = 10;

  /** Returns the variables' names, in column order. */
  List<String> names();

  /** Returns the variables' bounds. */
  Box box();

  /**
   * Returns the inputs, if this is a family of densities. Its evaluators, structure and outputs
   * then take their values as further axes after the variables, and a gradient has room for them,
   * which it need not fill. {@link Slices} gives the members.
   */
  default List<Input> inputs() {
    return List.of();
  }

  /** Returns what the values mean. */
  Form form();

  /** Returns a new evaluator, for use by one thread at a time. */
  Evaluator newEvaluator();

  /** Returns whether a {@code where} constraint narrows the box. */
  default boolean constrained() {
    return false;
  }

  /** Returns whether several evaluators may run at once. */
  default boolean concurrent() {
    return true;
  }

  /** Returns whether there are values to be had. They are absent if they came from elsewhere. */
  default boolean evaluable() {
    return true;
  }

  /** Returns the cap on a fit's evaluations when the user sets none. */
  default long usualEvaluations() {
    return 2_000_000;
  }

  /** Returns the problem as self-contained JSON, with its data inline, if it is a formula. */
  default Optional<String> source() {
    return Optional.empty();
  }

  /** Returns which data the density was read with, if any. */
  default @Nullable DataRead data() {
    return null;
  }

  /** Returns whether evaluators give gradients. */
  default boolean hasGradient() {
    return false;
  }

  /** Returns whether the gradient is the user's own code, which a fit must check. */
  default boolean hasUserGradient() {
    return false;
  }

  /** Returns a high estimate of the nanoseconds of one evaluation, or 1 if that is unknown. */
  default double cost() {
    return newStructure().map(Structure::boundCost).orElse(1.0);
  }

  /** Returns the columns of a sample, unless they are just the variables. */
  default Optional<Outputs> outputs() {
    return Optional.empty();
  }

  /**
   * Returns the variables and then this formula as columns, if the density is itself of formulas.
   * It may use all the names that they define.
   */
  default Optional<Outputs> quantity(String formula) {
    return Optional.empty();
  }

  /** Returns about how much memory the density takes now, with its data. */
  default long dataBytes() {
    return 0;
  }

  /** Returns a new view of the density's structure, if it is a formula. */
  default Optional<Structure> newStructure() {
    return Optional.empty();
  }

  /** Returns a point as messages show it, such as {@code x = 1.0, y = 2.5}. */
  default String describe(double[] point) {
    StringJoiner text = new StringJoiner(", ");
    for (int axis = 0; axis < point.length; axis++) {
      int input = axis - names().size();
      text.add((input < 0 ? names().get(axis) : inputs().get(input).name()) + " = " + point[axis]);
    }
    return text.toString();
  }

  /**
   * Evaluates blocks of any size, held as one array per axis, which it leaves unchanged. A point's
   * result does not depend on the block around it.
   */
  interface Evaluator {
    /** Writes the raw value, in the density's form, of each of the first {@code count} points. */
    void values(double[][] axes, int count, double[] out);

    /** Writes the raw values, and their derivatives along each axis, if the density has them. */
    default void gradients(double[][] axes, int count, double[] out, double[][] slopes) {
      throw new UnsupportedOperationException("this density has no gradient");
    }

    /** Writes whether each of the first {@code count} points meets the constraint. */
    default void allowed(double[][] axes, int count, boolean[] out) {
      Arrays.fill(out, 0, count, true);
    }

    /** Returns about how much memory this evaluator takes for itself. */
    default long bytes() {
      return 0;
    }
  }

  /** Returns the names of variables that the user did not name: x1, x2 and so on. */
  static List<String> defaultNames(int dimension) {
    return IntStream.rangeClosed(1, dimension).mapToObj(k -> "x" + k).toList();
  }
}
