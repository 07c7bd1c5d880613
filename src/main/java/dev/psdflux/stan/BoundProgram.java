package dev.psdflux.stan;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.PointValues;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.compile.CheckedProgram;
import dev.psdflux.stan.run.Control;
import dev.psdflux.stan.run.Declaration;
import dev.psdflux.stan.run.Execution;
import dev.psdflux.stan.run.Limits;
import dev.psdflux.stan.run.Rejection;
import dev.psdflux.stan.run.Undecidable;
import dev.psdflux.stan.syntax.Source;
import dev.psdflux.stan.syntax.Tree;
import dev.psdflux.stan.value.Datum;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;

/** A checked program with its data and transformed data. It is immutable, and starts runs. */
final class BoundProgram {
  final Source source;
  final CheckedProgram program;
  final Limits limits;

  final InputRanges ranges;
  final DataBlocks data;
  final List<Parameters.Coordinate> coordinates;

  BoundProgram(
      Source source,
      CheckedProgram program,
      Map<String, Datum> given,
      List<Input> inputs,
      Limits limits) {
    this.source = source;
    this.program = program;
    this.limits = limits;
    ranges = new InputRanges(inputs);
    data = ranges.follow(nodes -> new DataBlocks(program, given, inputs, nodes, limits));
    if (data.checks != null) {
      ranges.checkGrid(data.checks, values -> data.start(values, null, run -> run));
    }
    try {
      coordinates = ranges.follow(this::findCoordinates);
    } catch (Undecidable dynamic) {
      throw new SourceException(
          dynamic.offset(), "a bound that loops on the value of a parameter is not supported");
    }
    if (!inputs.isEmpty() && coordinates.stream().anyMatch(Parameters.Coordinate::isScaled)) {
      ranges.checkCorners(values -> requireSameEnds(findCoordinates(values)));
    }
  }

  private List<Parameters.Coordinate> findCoordinates(InputNodes inputs) {
    int first = ranges.inputs().size();
    return data.start(
        inputs,
        null,
        run ->
            List.copyOf(
                parameters(run, axis -> run.graph.variable(first + axis), List.of()).coordinates));
  }

  /** A coordinate is measured from its bounds, so one that an input moves must stay finite. */
  private void requireSameEnds(List<Parameters.Coordinate> atValues) {
    for (int axis = 0; axis < coordinates.size(); axis++) {
      Parameters.Coordinate coordinate = atValues.get(axis);
      if (coordinate.finiteEnds() != coordinates.get(axis).finiteEnds()) {
        throw new SourceException(
            coordinate.offset(), "a bound that follows an input must be finite, but this is not");
      }
    }
  }

  /** Returns how many axes a point has: the coordinates, and then the inputs. */
  int axes() {
    return coordinates.size() + ranges.inputs().size();
  }

  List<Declaration> declarations(Tree.Section section) {
    return program.block(section).declarations();
  }

  /** Runs work on a new graph for every point, after the transformed data. */
  <T> T start(Function<Execution, T> work) {
    return data.start(InputNodes.variables(coordinates.size()), null, work);
  }

  /** Does the same with the inputs of one point, which decisions follow. */
  <T> T start(double[] point, Function<Execution, T> work) {
    return data.start(
        InputNodes.constants(point, coordinates.size()), new PointValues(point), work);
  }

  /** Runs the parameters' block. */
  Parameters parameters(Execution run, IntFunction<Node> free) {
    return parameters(run, free, coordinates);
  }

  private Parameters parameters(
      Execution run, IntFunction<Node> free, List<Parameters.Coordinate> known) {
    Parameters parameters = new Parameters(run, free, known);
    for (Declaration declaration : declarations(Tree.Section.PARAMETERS)) {
      Control.perform(run, declaration.offset(), same -> parameters.declare(declaration));
    }
    return parameters;
  }

  /** Runs work on data or on a whole graph, and gives its faults their codes and places. */
  static <T> T located(Source source, Supplier<T> work) {
    try {
      return work.get();
    } catch (Rejection rejection) {
      throw source.locate(rejection.asFault());
    } catch (SourceException fault) {
      throw source.locate(Execution.placed(fault, 0));
    } catch (StackOverflowError deep) {
      throw source.locate(
          new SourceException(
              ErrorCode.TOO_LARGE, 0, "the program's calls and expressions nest too deeply"));
    }
  }

  /** Runs work at one point, where a fault of the program is a fault of the density. */
  <T> T atPoint(double[] point, Supplier<T> work) {
    try {
      return located(source, work);
    } catch (PsdFluxException fault) {
      StringJoiner where = new StringJoiner(", ");
      for (int axis = 0; axis < Math.min(coordinates.size(), 10); axis++) {
        where.add(coordinates.get(axis).name() + " = " + point[axis]);
      }
      for (int axis = coordinates.size(); axis < axes(); axis++) {
        where.add(ranges.inputs().get(axis - coordinates.size()).name() + " = " + point[axis]);
      }
      throw new PsdFluxException(
          fault.code() == ErrorCode.TOO_LARGE ? fault.code() : ErrorCode.BAD_DENSITY,
          fault.getMessage() + ", at " + where,
          fault);
    }
  }
}
