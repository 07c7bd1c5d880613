package dev.psdflux.stan;

import dev.psdflux.api.Input;
import dev.psdflux.formula.Names;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.Routine;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.numeric.Points;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.run.Rejection;
import dev.psdflux.stan.run.Undecidable;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Finds out whether a program holds over its inputs' ranges, and names the input if not. */
record InputRanges(List<Input> inputs) {
  // A grid has about this many points, or as many as this many nanoseconds allow.
  private static final double GRID_POINTS = 4096;
  private static final double GRID_COST = 2e8;

  /**
   * Runs what must take one course at every value, with the inputs as the first variables.
   *
   * @throws Undecidable if no input is to blame
   */
  <T> T follow(Function<InputNodes, T> work) {
    try {
      return work.apply(InputNodes.variables(0));
    } catch (Undecidable dynamic) {
      if (inputs.isEmpty() || isUndecidable(work, -1)) {
        throw dynamic;
      }
      List<Input> blamed =
          IntStream.range(0, inputs.size())
              .filter(index -> isUndecidable(work, index))
              .mapToObj(inputs::get)
              .toList();
      throw new SourceException(
          dynamic.offset(),
          "this cannot follow the input "
              + (blamed.isEmpty() ? inputs : blamed)
                  .stream()
                      .map(input -> Names.quoted(input.name()))
                      .collect(Collectors.joining(" or "))
              + ": here an input may not decide a size, an index, a loop's turns, a solver's"
              + " setting, a fault or a random draw");
    }
  }

  /** Returns the middle of each range. */
  double[] middle() {
    return inputs.stream().mapToDouble(input -> between(input, 0.5)).toArray();
  }

  /** Runs a check on the values at each corner, and in the middle. */
  void checkCorners(Consumer<InputNodes> check) {
    for (int corner = 0; corner < 1 << inputs.size(); corner++) {
      checkAt(gridPoint(2, corner), check);
    }
    checkAt(middle(), check);
  }

  /**
   * Seeks values that fail, on a grid that includes the corners.
   *
   * @param holds gives 0 or NaN at such values
   * @param check throws the reason there
   */
  void checkGrid(Routine holds, Consumer<InputNodes> check) {
    double points = Math.min(GRID_POINTS, GRID_COST / holds.cost());
    // An odd number of levels includes the middle.
    int levels = Math.max(2, (int) StrictMath.pow(points, 1.0 / inputs.size())) | 1;
    int count = (int) Math.round(StrictMath.pow(levels, inputs.size()));
    Routine.Runner runner = holds.newRunner();
    double[][] result = new double[1][1];
    for (int index = 0; index < count; index++) {
      Checkpoint.passOrInterrupt();
      double[] values = gridPoint(levels, index);
      runner.run(Points.single(values), result, 1);
      if (!(Math.abs(result[0][0]) > 0)) {
        checkAt(values, check);
      }
    }
  }

  /** Returns whether work is undecidable while only one input varies, or none for -1. */
  private boolean isUndecidable(Function<InputNodes, ?> work, int varying) {
    double[] middle = middle();
    try {
      Objects.requireNonNull(
          work.apply(
              (graph, index) -> index == varying ? graph.variable(index) : Node.of(middle[index])));
      return false;
    } catch (Undecidable dynamic) {
      return true;
    } catch (Rejection | SourceException other) {
      return false;
    }
  }

  private void checkAt(double[] values, Consumer<InputNodes> check) {
    try {
      check.accept(InputNodes.constants(values, 0));
    } catch (Rejection rejection) {
      throw at(values, rejection.asFault());
    } catch (SourceException fault) {
      throw at(values, fault);
    }
  }

  private SourceException at(double[] values, SourceException fault) {
    return new SourceException(
        fault.code(),
        fault.offset(),
        fault.getMessage()
            + IntStream.range(0, values.length)
                .mapToObj(index -> inputs.get(index).name() + " = " + values[index])
                .collect(Collectors.joining(", ", ", given ", "")));
  }

  private double[] gridPoint(int levels, int index) {
    double[] values = new double[inputs.size()];
    for (int axis = 0, rest = index; axis < values.length; axis++, rest /= levels) {
      values[axis] = between(inputs.get(axis), (rest % levels) / (levels - 1.0));
    }
    return values;
  }

  private static double between(Input input, double share) {
    return share == 1 ? input.high() : input.low() + share * (input.high() - input.low());
  }
}
