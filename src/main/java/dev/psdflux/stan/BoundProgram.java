package dev.psdflux.stan;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.PointValues;
import dev.psdflux.graph.SourceException;
import dev.psdflux.stan.compile.CheckedProgram;
import dev.psdflux.stan.run.Control;
import dev.psdflux.stan.run.Declaration;
import dev.psdflux.stan.run.Execution;
import dev.psdflux.stan.run.Limits;
import dev.psdflux.stan.run.Rejection;
import dev.psdflux.stan.run.Undecidable;
import dev.psdflux.stan.run.Variable;
import dev.psdflux.stan.syntax.Source;
import dev.psdflux.stan.syntax.Tree;
import dev.psdflux.stan.value.Datum;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A checked program with its data and transformed data. It is immutable, and starts runs. */
final class BoundProgram {
  final Source source;
  final CheckedProgram program;
  final Limits limits;

  /** The entries of the data that the program declares. */
  final Map<String, Datum> usedData = new LinkedHashMap<>();

  final List<Parameters.Coordinate> coordinates;

  private final @Nullable Variable[] data;
  private final long heldNumbers;

  BoundProgram(Source source, CheckedProgram program, Map<String, Datum> given, Limits limits) {
    this.source = source;
    this.program = program;
    this.limits = limits;
    Execution run =
        new Execution(
            new Graph(limits.room()),
            limits,
            limits.newAllowance(),
            new Variable[program.slots()],
            null);
    run.allowance.during(
        () -> {
          for (Declaration declaration : declarations(Tree.Section.DATA)) {
            Control.perform(
                run,
                declaration.offset(),
                same ->
                    Optional.ofNullable(DataBinding.bind(run, declaration, given))
                        .ifPresent(datum -> usedData.put(declaration.name(), datum)));
          }
          program.block(Tree.Section.TRANSFORMED_DATA).run(run);
          return run;
        });
    data = run.frame;
    heldNumbers =
        Arrays.stream(data)
            .filter(Objects::nonNull)
            .mapToLong(variable -> variable.value().count())
            .sum();
    try {
      coordinates =
          List.copyOf(
              start(
                  null, first -> parameters(first, first.graph::variable, List.of()).coordinates));
    } catch (Undecidable dynamic) {
      throw new SourceException(
          declarations(Tree.Section.PARAMETERS).get(0).offset(),
          "a bound that loops on the value of a parameter is not supported");
    }
  }

  List<Declaration> declarations(Tree.Section section) {
    return program.block(section).declarations();
  }

  /** Returns how many numbers the data and the transformed data hold. */
  long heldNumbers() {
    return heldNumbers;
  }

  /** Runs work on a new graph, after the transformed data. Decisions follow a point, if given. */
  <T> T start(double @Nullable [] point, Function<Execution, T> work) {
    Execution run =
        new Execution(
            new Graph(limits.room()),
            limits,
            limits.newAllowance(),
            data.clone(),
            point == null ? null : new PointValues(point));
    return run.allowance.during(() -> work.apply(run));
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
      String where =
          IntStream.range(0, Math.min(coordinates.size(), 10))
              .mapToObj(axis -> coordinates.get(axis).name() + " = " + point[axis])
              .collect(Collectors.joining(", "));
      throw new PsdFluxException(
          fault.code() == ErrorCode.TOO_LARGE ? fault.code() : ErrorCode.BAD_DENSITY,
          fault.getMessage() + ", at " + where,
          fault);
    }
  }
}
