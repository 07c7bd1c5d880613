package dev.psdflux.stan;

import dev.psdflux.graph.Kernel;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.Routine;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.run.Control;
import dev.psdflux.stan.run.Declaration;
import dev.psdflux.stan.run.Execution;
import dev.psdflux.stan.run.Rejection;
import dev.psdflux.stan.run.Undecidable;
import dev.psdflux.stan.syntax.Tree;
import dev.psdflux.target.Outputs;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/** The columns of a program's samples: parameters, transformed parameters, generated quantities. */
final class Draws implements Outputs {
  private static final int KEYS = 2;

  // A pass gives the columns, the log Jacobian, and whether the point and its quantities are valid.
  private static final int EXTRAS = 3;

  private final BoundProgram bound;
  private final List<String> names = new ArrayList<>();
  private final int parameterCount;
  private final int firstGenerated;
  private final int axisCount;
  private final Pass pass;

  Draws(BoundProgram bound) {
    this.bound = bound;
    axisCount = bound.axes();
    int[] ends =
        bound.ranges.follow(
            inputs ->
                bound.data.start(
                    inputs,
                    null,
                    run ->
                        new int[] {
                          addNames(run, Tree.Section.PARAMETERS),
                          addNames(run, Tree.Section.TRANSFORMED_PARAMETERS),
                          addNames(run, Tree.Section.GENERATED_QUANTITIES)
                        }));
    parameterCount = ends[0];
    firstGenerated = ends[1];
    pass = new Pass(axisCount + KEYS, compile(), this::afresh, names.size());
  }

  /** Returns whether the columns are just the free coordinates, whatever the inputs are. */
  boolean isIdentity() {
    return bound.data.checks == null
        && names.equals(bound.coordinates.stream().map(Parameters.Coordinate::name).toList());
  }

  long bytes() {
    return pass.bytes() + 64L * names.size();
  }

  @Override
  public List<String> names() {
    return Collections.unmodifiableList(names);
  }

  @Override
  public int parameterCount() {
    return parameterCount;
  }

  @Override
  public Optional<double[]> pointOf(double[] parameters) {
    return BoundProgram.located(bound.source, () -> invert(parameters));
  }

  private Optional<double[]> invert(double[] parameters) {
    double[] point = new double[bound.coordinates.size()];
    return bound.data.start(
        InputNodes.constants(parameters, parameterCount),
        null,
        run -> {
          Parameters inverse = new Parameters(run, axis -> Node.ZERO, bound.coordinates);
          try {
            int column = 0;
            for (Declaration declaration : bound.declarations(Tree.Section.PARAMETERS)) {
              column = inverse.invert(declaration, parameters, column, point);
            }
            return Optional.of(point);
          } catch (Rejection outside) {
            return Optional.empty();
          }
        });
  }

  @Override
  public Writer newWriter() {
    Kernel.Runner runner = pass.newRunner();
    return new Writer() {
      @Override
      public int write(
          double[][] axes,
          int count,
          UniformRandomProvider random,
          double[][] columns,
          double[] logJacobians) {
        double[][] keyed = Arrays.copyOf(axes, axisCount + KEYS);
        for (int key = 0; key < KEYS; key++) {
          keyed[axisCount + key] = random.doubles(count).toArray();
        }
        double[] valid = new double[count];
        double[] generated = new double[count];
        double[][] results = Arrays.copyOf(columns, names.size() + EXTRAS);
        results[names.size()] = logJacobians;
        results[names.size() + 1] = valid;
        results[names.size() + 2] = generated;
        runner.run(keyed, results, count);
        int failures = 0;
        for (int i = 0; i < count; i++) {
          if (!(Math.abs(valid[i]) > 0)) {
            logJacobians[i] = Double.NaN;
          } else if (!(Math.abs(generated[i]) > 0)) {
            failures++;
            for (int column = firstGenerated; column < names.size(); column++) {
              columns[column][i] = Double.NaN;
            }
          }
        }
        return failures;
      }

      @Override
      public long bytes() {
        return runner.bytes();
      }
    };
  }

  private int addNames(Execution run, Tree.Section section) {
    for (Declaration declaration : bound.declarations(section)) {
      Control.perform(run, declaration.offset(), same -> Columns.addNames(run, declaration, names));
      if (List.of("logDensity", "logWeight").contains(declaration.name())) {
        throw new SourceException(
            declaration.offset(),
            declaration.name() + " is the name of a column that streams add; rename it");
      }
    }
    return names.size();
  }

  private @Nullable Routine compile() {
    try {
      return bound.start(
          run -> {
            List<Node> results = new ArrayList<>();
            lower(run, run.graph::variable, results);
            return new Routine(results, run.graph);
          });
    } catch (Undecidable dynamic) {
      return null;
    }
  }

  private double[] afresh(double[] point) {
    return bound.atPoint(
        point,
        () ->
            bound.data.start(
                InputNodes.constants(point, bound.coordinates.size()),
                null,
                run -> {
                  List<Node> results = new ArrayList<>();
                  try {
                    lower(run, axis -> Node.of(point[axis]), results);
                  } catch (Rejection rejected) {
                    // What was not reached stays 0, which marks the point or its quantities as
                    // invalid.
                    return Arrays.copyOf(
                        results.stream().mapToDouble(Node::constant).toArray(),
                        names.size() + EXTRAS);
                  }
                  return results.stream().mapToDouble(Node::constant).toArray();
                }));
  }

  /** Adds the results. If the generated quantities reject, all the others have been added. */
  private void lower(Execution run, IntFunction<Node> axes, List<Node> results) {
    Node logJacobian =
        bound.parameters(run, axes).logJacobians.stream().reduce(Node.ZERO, run.graph::plus);
    bound.program.block(Tree.Section.TRANSFORMED_PARAMETERS).run(run);
    results.addAll(Columns.values(run, bound.declarations(Tree.Section.PARAMETERS)));
    results.addAll(Columns.values(run, bound.declarations(Tree.Section.TRANSFORMED_PARAMETERS)));
    results.addAll(Collections.nCopies(names.size() - firstGenerated, Node.ZERO));
    results.addAll(List.of(logJacobian, run.takeValidity(List.of())));
    run.seed(axes.apply(axisCount), axes.apply(axisCount + 1));
    bound.program.block(Tree.Section.GENERATED_QUANTITIES).run(run);
    List<Node> generated =
        Columns.values(run, bound.declarations(Tree.Section.GENERATED_QUANTITIES));
    for (int at = 0; at < generated.size(); at++) {
      results.set(firstGenerated + at, generated.get(at));
    }
    results.add(run.takeValidity(List.of()));
  }
}
