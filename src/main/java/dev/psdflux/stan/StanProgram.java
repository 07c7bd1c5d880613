package dev.psdflux.stan;

import dev.psdflux.api.Input;
import dev.psdflux.graph.Kernel;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.compile.CheckedProgram;
import dev.psdflux.stan.run.Limits;
import dev.psdflux.stan.syntax.Source;
import dev.psdflux.stan.syntax.StanParser;
import dev.psdflux.stan.value.Datum;
import dev.psdflux.target.Density;
import dev.psdflux.target.Outputs;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A Stan program with its data, ready to evaluate at any number of parameters. It is immutable. */
public final class StanProgram {
  private static final long NODE_BYTES = 52;

  // Larger data justify more work.
  private static final long STEPS_PER_NUMBER = 200;

  private final BoundProgram bound;
  private final LogDensity density;
  private final Draws draws;

  private StanProgram(BoundProgram bound) {
    this.bound = bound;
    if (bound.coordinates.isEmpty()) {
      throw new SourceException(0, "the program has no parameters, so there is no density to fit");
    }
    density = new LogDensity(bound);
    draws = new Draws(bound);
  }

  /**
   * Reads a program and runs it on its data, or fails with {@code bad-problem} or {@code
   * too-large}.
   *
   * @param inputs reals of the data block that are axes after the coordinates, whatever the data
   *     say
   * @param mostDepth how deeply statements and expressions may nest
   */
  public static StanProgram of(
      Source source, Map<String, Datum> data, List<Input> inputs, int mostDepth, Limits limits) {
    long numbers = data.values().stream().mapToLong(datum -> datum.numbers().length).sum();
    Limits scaled = new Limits(limits.steps() + STEPS_PER_NUMBER * numbers, limits.nodes());
    return BoundProgram.located(
        source,
        () ->
            new StanProgram(
                new BoundProgram(
                    source,
                    new CheckedProgram(
                        StanParser.parse(source.text(), mostDepth), Builtins.LIBRARY),
                    data,
                    inputs,
                    scaled)));
  }

  /** Returns the text, with its includes. */
  public String text() {
    return bound.source.text();
  }

  /** Returns the entries of the data that the program reads. */
  public Map<String, Datum> data() {
    return Collections.unmodifiableMap(bound.data.used);
  }

  public List<Input> inputs() {
    return bound.ranges.inputs();
  }

  /** Returns the names of the free coordinates. */
  public List<String> coordinates() {
    return bound.coordinates.stream().map(Parameters.Coordinate::name).toList();
  }

  public double low(int axis) {
    return bound.coordinates.get(axis).low();
  }

  public double high(int axis) {
    return bound.coordinates.get(axis).high();
  }

  /** Returns the columns of a sample. */
  public Outputs outputs() {
    return draws;
  }

  /** Returns whether one graph serves every point, so that the program need not run at each. */
  public boolean isCompiled() {
    return density.values.isCompiled();
  }

  /** Returns a new evaluator of the log density of the free coordinates, and of its gradient. */
  public Density.Evaluator newEvaluator() {
    return new Evaluator();
  }

  boolean isIdentity() {
    return draws.isIdentity();
  }

  LogDensity density() {
    return density;
  }

  long bytes() {
    return (NODE_BYTES + Double.BYTES) * bound.data.heldNumbers
        + density.values.bytes()
        + draws.bytes();
  }

  private final class Evaluator implements Density.Evaluator {
    private final Kernel.Runner values = density.values.newRunner();
    private Kernel.@Nullable Runner gradients;

    @Override
    public void values(double[][] axes, int count, double[] out) {
      run(values, axes, count, out, new double[0][]);
    }

    @Override
    public void gradients(double[][] axes, int count, double[] out, double[][] slopes) {
      gradients = gradients == null ? density.gradients.get().newRunner() : gradients;
      run(gradients, axes, count, out, slopes);
    }

    @Override
    public long bytes() {
      return values.bytes() + (gradients == null ? 0 : gradients.bytes());
    }

    private void run(
        Kernel.Runner runner, double[][] axes, int count, double[] out, double[][] slopes) {
      double[] valid = new double[count];
      double[][] results = new double[2 + slopes.length][];
      results[0] = out;
      results[1] = valid;
      System.arraycopy(slopes, 0, results, 2, slopes.length);
      runner.run(axes, results, count);
      for (int i = 0; i < count; i++) {
        out[i] =
            Math.abs(valid[i]) > 0 && !Double.isNaN(out[i]) ? out[i] : Double.NEGATIVE_INFINITY;
      }
    }
  }
}
