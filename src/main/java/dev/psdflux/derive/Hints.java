package dev.psdflux.derive;

import dev.psdflux.api.Box;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.numeric.Points;
import dev.psdflux.sample.engine.MixtureSampler;
import dev.psdflux.target.Density;
import dev.psdflux.target.FixedAxes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Starts for a refit: draws of the model that lie far from each other. So the modes that the first
 * fit found, perhaps only by its own hints, are not lost.
 */
final class Hints {
  private static final int DRAWS = 1 << 16;
  private static final int NEAREST = 1 << 12;
  private static final int MOST_HINTS = 24;

  private Hints() {}

  /** Returns starts from the draws that lie nearest to a slice. */
  static List<double[]> near(Fitted source, FixedAxes fixed, Density slice, long seed) {
    // A hierarchy follows one mode, which its own chains find again.
    if (source.latent() != null) {
      return List.of();
    }
    double[][] draws = new double[source.box().dimension()][DRAWS];
    new MixtureSampler(source.mixture()).newCursor().draw(IndexedRandom.of(seed, 0), draws, DRAWS);
    double[] nearness = new double[DRAWS];
    fixed.values().forEach((axis, value) -> subtractSquares(nearness, draws[axis], value));
    int[] nearest = Points.largest(nearness, NEAREST);
    double[][] free =
        Arrays.stream(fixed.free(draws.length))
            .mapToObj(axis -> Points.select(draws[axis], nearest))
            .toArray(double[][]::new);
    return among(free, slice);
  }

  /** Returns starts from these points, at which the density is positive. */
  static List<double[]> among(double[][] points, Density density) {
    Box box = density.box();
    int[] inside =
        IntStream.range(0, points[0].length).filter(i -> isInside(box, points, i)).toArray();
    return inside.length == 0
        ? List.of()
        : spread(Points.select(points, inside)).stream()
            .filter(hint -> hasMass(density, hint))
            .toList();
  }

  private static boolean isInside(Box box, double[][] axes, int index) {
    return IntStream.range(0, axes.length)
        .allMatch(k -> axes[k][index] > box.low(k) && axes[k][index] < box.high(k));
  }

  private static boolean hasMass(Density density, double[] point) {
    Density.Evaluator evaluator = density.newEvaluator();
    boolean[] allowed = new boolean[1];
    evaluator.allowed(Points.single(point), 1, allowed);
    if (!allowed[0]) {
      return false;
    }
    double[] value = new double[1];
    evaluator.values(Points.single(point), 1, value);
    return Double.isFinite(density.form().toLog(value[0]));
  }

  /** Farthest-point traversal, which reaches a light mode as soon as a heavy one. */
  private static List<double[]> spread(double[][] axes) {
    int count = axes[0].length;
    double[] gaps = new double[count];
    Arrays.fill(gaps, Double.POSITIVE_INFINITY);
    List<double[]> chosen = new ArrayList<>();
    for (int next = 0; chosen.size() < Math.min(count, MOST_HINTS); ) {
      chosen.add(Points.point(axes, next));
      double[] nearness = new double[count];
      for (double[] values : axes) {
        subtractSquares(nearness, values, values[next]);
      }
      Arrays.setAll(gaps, i -> Math.min(gaps[i], -nearness[i]));
      next = Points.largest(gaps, 1)[0];
    }
    return chosen;
  }

  /** Subtracts the squared distances from a value, in units of the mean distance. */
  private static void subtractSquares(double[] sums, double[] values, double from) {
    double unit =
        Arrays.stream(values)
            .map(value -> Math.abs(value - from))
            .filter(Double::isFinite)
            .average()
            .orElse(0);
    for (int i = 0; i < sums.length; i++) {
      double distance = (values[i] - from) / Math.max(unit, Double.MIN_NORMAL);
      sums[i] -= Double.isNaN(distance) ? Double.POSITIVE_INFINITY : distance * distance;
    }
  }
}
