package dev.psdflux.stan;

import dev.psdflux.graph.Expression;
import dev.psdflux.graph.Gradient;
import dev.psdflux.graph.LongSum;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.PointValues;
import dev.psdflux.graph.Routine;
import dev.psdflux.numeric.Lazy;
import dev.psdflux.numeric.Points;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.run.Execution;
import dev.psdflux.stan.run.Rejection;
import dev.psdflux.stan.run.Undecidable;
import dev.psdflux.stan.syntax.Tree;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A program's log density of its free coordinates, with every constant. A pass gives its value,
 * then whether the point is valid, and then any gradient.
 */
final class LogDensity {
  // Reading a graph for narrow modes is slow, and among many rows no single one raises a mode.
  private static final int MOST_STEPS_TO_READ = 1500;

  // A gradient's graph can be this many times the value's.
  private static final int GRADIENT_GROWTH = 4;

  final Pass values;
  final Supplier<Pass> gradients = new Lazy<>(this::differentiate);

  private final BoundProgram bound;
  private final int dimension;
  private @Nullable Expression readable;
  private long steps;
  private int nodes;

  LogDensity(BoundProgram bound) {
    this.bound = bound;
    dimension = bound.coordinates.size();
    values = new Pass(bound.axes(), compile(false), point -> afresh(point, false), steps);
  }

  /** Returns the graph, if it is small and has no kernels. */
  @Nullable Expression readable() {
    return readable;
  }

  /** Returns whether the gradient is within the limits. */
  boolean hasGradient() {
    return (long) GRADIENT_GROWTH * nodes <= bound.limits.nodes();
  }

  private Pass differentiate() {
    return BoundProgram.located(
        bound.source,
        () ->
            new Pass(
                bound.axes(),
                values.isCompiled() ? compile(true) : null,
                point -> afresh(point, true),
                10 * steps));
  }

  // The graph is built again for the gradient, since it takes several times the memory of its
  // steps.
  private @Nullable Routine compile(boolean gradient) {
    return bound.start(
        run -> {
          try {
            List<Node> results = lower(run, run.graph::variable, gradient);
            Routine routine = new Routine(results, run.graph);
            if (!gradient) {
              requirePossible(run, routine);
              nodes = run.graph.size();
              readable =
                  routine.size() <= MOST_STEPS_TO_READ && !routine.hasKernels()
                      ? new Expression(results.get(0), run.graph.table)
                      : null;
            }
            return routine;
          } catch (Undecidable dynamic) {
            steps = Math.max(run.allowance.spent(), bound.data.heldNumbers) + 100;
            return null;
          }
        });
  }

  /** Names the statement that gives every point zero density, as data outside a support do. */
  private void requirePossible(Execution run, Routine routine) {
    double[][] probe = new double[2][1];
    double[] origin = new double[bound.axes()];
    System.arraycopy(bound.ranges.middle(), 0, origin, dimension, origin.length - dimension);
    routine.newRunner().run(Points.single(origin), probe, 1);
    if (Double.isFinite(probe[0][0])) {
      return;
    }
    List<String> missing = bound.data.namesOfNaN();
    int spoiled = missing.isEmpty() ? -1 : LongSum.firstSpoiled(run.terms);
    if (spoiled >= 0) {
      throw new SourceException(
          run.termOffsets.get(spoiled),
          "this statement gives no density whatever the parameters are; the data have NaN at "
              + String.join(", ", missing));
    }
    if (Double.isFinite(LongSum.constantPart(run.graph, run.terms))) {
      return;
    }
    int low = 0;
    for (int high = run.terms.size() - 1; low < high; ) {
      int middle = (low + high) >>> 1;
      if (Double.isFinite(LongSum.constantPart(run.graph, run.terms.subList(0, middle + 1)))) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    throw new SourceException(
        run.termOffsets.get(low),
        "this statement gives no finite density whatever the parameters are; check that the data are within the distribution's support, and its arguments within their domains");
  }

  private double[] afresh(double[] point, boolean gradient) {
    return bound.atPoint(
        point,
        () ->
            bound.start(
                point,
                run -> {
                  double[] results = new double[2 + (gradient ? dimension : 0)];
                  try {
                    PointValues values = new PointValues(point);
                    List<Node> lowered =
                        lower(
                            run,
                            gradient ? run.graph::variable : axis -> Node.of(point[axis]),
                            gradient);
                    Arrays.setAll(results, j -> values.of(lowered.get(j)));
                  } catch (Rejection rejected) {
                    results[0] = Double.NEGATIVE_INFINITY;
                  }
                  return results;
                }));
  }

  private List<Node> lower(Execution run, IntFunction<Node> free, boolean gradient) {
    bound.parameters(run, free).logJacobians.forEach(term -> run.addTerm(term, 0));
    bound.program.block(Tree.Section.TRANSFORMED_PARAMETERS).run(run);
    bound.program.block(Tree.Section.MODEL).run(run);
    Node valid = run.takeValidity(run.terms);
    Node total = LongSum.of(run.graph, run.terms);
    List<Node> results = new ArrayList<>(List.of(total, valid));
    if (gradient) {
      results.addAll(Gradient.of(run.graph, total, dimension));
    }
    return results;
  }
}
