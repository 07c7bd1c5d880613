package dev.psdflux.stan;

import dev.psdflux.api.Input;
import dev.psdflux.formula.Names;
import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.PointValues;
import dev.psdflux.graph.Routine;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.compile.CheckedProgram;
import dev.psdflux.stan.run.Control;
import dev.psdflux.stan.run.Declaration;
import dev.psdflux.stan.run.Execution;
import dev.psdflux.stan.run.Limits;
import dev.psdflux.stan.run.Variable;
import dev.psdflux.stan.syntax.Tree;
import dev.psdflux.stan.value.Datum;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A program's data and transformed data. They are computed once, unless an input reaches them: then
 * every run begins by computing them in its own graph. It is immutable.
 */
final class DataBlocks {
  /** The entries of the data that the program declares, less the inputs. */
  final Map<String, Datum> used = new LinkedHashMap<>();

  /** How many numbers the data and the transformed data hold. */
  final long heldNumbers;

  /** Gives 0 or NaN at values of the inputs that fail a check; absent if no check reads them. */
  final @Nullable Routine checks;

  private final CheckedProgram program;
  private final Limits limits;
  private final List<Declaration> inputs;
  private final @Nullable Variable[] frame;
  private final boolean repeated;

  /** Runs both blocks, with these nodes for the inputs. */
  DataBlocks(
      CheckedProgram program,
      Map<String, Datum> given,
      List<Input> ranges,
      InputNodes nodes,
      Limits limits) {
    this.program = program;
    this.limits = limits;
    inputs = ranges.stream().map(this::declarationOf).toList();
    frame = new Variable[program.slots()];
    Execution run = newRun(frame, null);
    Node valid =
        run.allowance.during(
            () -> {
              bindInputs(run, nodes);
              for (Declaration declaration : declarations(Tree.Section.DATA)) {
                Control.perform(
                    run, declaration.offset(), same -> read(run, declaration, given, ranges));
              }
              program.block(Tree.Section.TRANSFORMED_DATA).run(run);
              return run.takeValidity(List.of());
            });
    checks = valid.is(1) ? null : new Routine(List.of(valid), run.graph);
    heldNumbers =
        Arrays.stream(frame)
            .filter(Objects::nonNull)
            .mapToLong(variable -> variable.value().count())
            .sum();
    List<Declaration> transformed = declarations(Tree.Section.TRANSFORMED_DATA);
    repeated =
        checks != null
            || !transformed.stream()
                .allMatch(each -> run.variable(each.slot()).value().isConstant());
    if (repeated) {
      transformed.forEach(each -> each.drop(run));
    }
  }

  /** Runs work on a new graph, after the transformed data. Decisions follow a point, if given. */
  <T> T start(InputNodes nodes, @Nullable PointValues point, Function<Execution, T> work) {
    Execution run = newRun(frame.clone(), point);
    return run.allowance.during(
        () -> {
          bindInputs(run, nodes);
          if (checks != null) {
            for (Declaration declaration : declarations(Tree.Section.DATA)) {
              Control.perform(run, declaration.offset(), declaration::check);
            }
          }
          if (repeated) {
            program.block(Tree.Section.TRANSFORMED_DATA).run(run);
          }
          return work.apply(run);
        });
  }

  /** Returns the first NaN of each variable of the data that has one, such as {@code 'x[3]'}. */
  List<String> namesOfNaN() {
    List<String> names = new ArrayList<>();
    for (Declaration declaration : declarations(Tree.Section.DATA)) {
      Value value = Objects.requireNonNull(frame[declaration.slot()]).value();
      IntStream.range(0, value.count())
          .filter(at -> value.get(at).isConstant() && Double.isNaN(value.get(at).constant()))
          .findFirst()
          .ifPresent(at -> names.add("'" + declaration.element(value.sizes(), at) + "'"));
    }
    return names;
  }

  private Execution newRun(@Nullable Variable[] variables, @Nullable PointValues point) {
    return new Execution(new Graph(limits.room()), limits, limits.newAllowance(), variables, point);
  }

  private void bindInputs(Execution run, InputNodes nodes) {
    for (int index = 0; index < inputs.size(); index++) {
      inputs.get(index).bind(run, Value.real(nodes.in(run.graph, index)));
    }
  }

  private void read(
      Execution run, Declaration declaration, Map<String, Datum> given, List<Input> ranges) {
    int index = inputs.indexOf(declaration);
    if (index < 0) {
      Optional.ofNullable(DataBinding.bind(run, declaration, given))
          .ifPresent(datum -> used.put(declaration.name(), datum));
    } else {
      DataBinding.checkRange(run, declaration, ranges.get(index));
    }
  }

  private Declaration declarationOf(Input input) {
    String name = Names.quoted(input.name());
    for (Tree.Section section : Tree.Section.values()) {
      for (Declaration declaration : declarations(section)) {
        if (!declaration.name().equals(input.name())) {
          continue;
        }
        if (section == Tree.Section.DATA && declaration.type().equals(Type.REAL)) {
          return declaration;
        }
        throw new SourceException(
            declaration.offset(),
            "an input must be a real of the data block, but "
                + name
                + (section == Tree.Section.DATA
                    ? " is " + declaration.type()
                    : " belongs to another block"));
      }
    }
    List<Declaration> data = declarations(Tree.Section.DATA);
    throw new SourceException(
        data.isEmpty() ? 0 : data.get(0).offset(),
        "the data block does not declare the input "
            + name
            + Names.suggestion(input.name(), data.stream().map(Declaration::name).toList()));
  }

  private List<Declaration> declarations(Tree.Section section) {
    return program.block(section).declarations();
  }
}
