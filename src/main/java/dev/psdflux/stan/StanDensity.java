package dev.psdflux.stan;

import dev.psdflux.api.Box;
import dev.psdflux.api.Input;
import dev.psdflux.formula.FormulaDensity;
import dev.psdflux.target.DataRead;
import dev.psdflux.target.Density;
import dev.psdflux.target.Form;
import dev.psdflux.target.Outputs;
import dev.psdflux.target.Structure;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A program as a density of its free coordinates. */
public final class StanDensity implements Density {

  private final StanProgram program;
  private final List<String> names;
  private final Box box;
  private final Supplier<String> source;

  /**
   * Creates the density.
   *
   * @param source writes the problem as self-contained JSON
   */
  public StanDensity(StanProgram program, Supplier<String> source) {
    this.program = program;
    this.source = source;
    names = program.coordinates();
    box =
        Box.of(
            IntStream.range(0, names.size()).mapToDouble(program::low).toArray(),
            IntStream.range(0, names.size()).mapToDouble(program::high).toArray());
  }

  @Override
  public List<String> names() {
    return names;
  }

  @Override
  public Box box() {
    return box;
  }

  @Override
  public List<Input> inputs() {
    return program.inputs();
  }

  @Override
  public Form form() {
    return Form.LOG_DENSITY;
  }

  @Override
  public Evaluator newEvaluator() {
    return program.newEvaluator();
  }

  @Override
  public boolean hasGradient() {
    return program.isCompiled() && program.density().hasGradient();
  }

  @Override
  public double cost() {
    return PESSIMISM * program.density().values.cost();
  }

  @Override
  public Optional<Outputs> outputs() {
    return program.isIdentity() ? Optional.empty() : Optional.of(program.outputs());
  }

  @Override
  public @Nullable DataRead data() {
    List<String> read = new ArrayList<>();
    program
        .data()
        .forEach(
            (name, datum) -> {
              String sizes = Arrays.toString(datum.sizes()).replace(" ", "");
              read.add(datum.sizes().length == 0 ? name : name + sizes);
            });
    return read.isEmpty() ? null : new DataRead(0, read, "");
  }

  @Override
  public Optional<String> source() {
    return Optional.of(source.get());
  }

  @Override
  public long dataBytes() {
    return program.bytes();
  }

  @Override
  public Optional<Structure> newStructure() {
    return new FormulaDensity(
            names, box, inputs(), form(), program.density().readable(), null, source, null)
        .newStructure();
  }
}
