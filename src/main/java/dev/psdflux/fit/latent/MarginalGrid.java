package dev.psdflux.fit.latent;

import dev.psdflux.api.Box;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * The log marginal of up to three hard variables, by cubic interpolation. The core's fit asks for
 * it 100,000 times, and each exact value costs a factorisation and two of the whole density's.
 */
final class MarginalGrid {
  // By the number of axes: the nodes along each, and the nanoseconds from which a value is costly.
  private static final int[] NODES = {256, 64, 28};
  private static final double[] COSTLY = {0, 0, 2e4};

  // Values this far below the top have no mass, and a steeper fall would make the cubics ring.
  private static final double FLOOR = 60;

  // The root mean square error at the design's likelier points. It adds about half to a distance.
  private static final double TOLERATED_ERROR = 0.003;
  private static final double JUDGED_DROP = 4;

  private final double[] origins;
  private final double[] steps;
  private final int nodes;
  private final double[] values;

  /** Tabulates a function of blocks, with one node beyond each side of a box. */
  MarginalGrid(Function<double[][], double[]> function, Box box) {
    int axes = box.dimension();
    nodes = NODES[axes - 1];
    steps =
        IntStream.range(0, axes)
            .mapToDouble(axis -> (box.high(axis) - box.low(axis)) / (nodes - 3))
            .toArray();
    origins = IntStream.range(0, axes).mapToDouble(axis -> box.low(axis) - steps[axis]).toArray();
    double[][] points = new double[axes][(int) Math.round(StrictMath.pow(nodes, axes))];
    for (int axis = 0, stride = 1; axis < axes; axis++, stride *= nodes) {
      for (int i = 0; i < points[axis].length; i++) {
        points[axis][i] = origins[axis] + steps[axis] * (i / stride % nodes);
      }
    }
    double[] exact = function.apply(points);
    double floor = Points.max(exact) - FLOOR;
    // Below the floor it keeps falling, slowly, so that a search is still led uphill.
    values =
        Arrays.stream(exact)
            .map(log -> log > floor ? log : floor - Elementary.log(1 + Math.min(1e30, floor - log)))
            .toArray();
  }

  /** Returns a grid if that saves time, and agrees with the marginal at a design's points. */
  static Optional<MarginalGrid> ifWorthwhile(LaplaceMarginal marginal, Box hull, Design design) {
    int axes = hull.dimension();
    if (axes > NODES.length || marginal.cost() < COSTLY[axes - 1]) {
      return Optional.empty();
    }
    MarginalGrid grid = new MarginalGrid(marginal::inParallel, hull);
    double[] exact = marginal.inParallel(design.free);
    double[] errors = Points.step(grid.logs(design.free), -1, exact);
    double least = Points.max(exact) - JUDGED_DROP;
    double error =
        Math.sqrt(
            IntStream.range(0, exact.length)
                .filter(i -> exact[i] >= least)
                .mapToDouble(i -> errors[i] * errors[i])
                .average()
                .orElse(Double.NaN));
    FitRun.trace("a grid of the marginal is off by {}", error);
    return error < TOLERATED_ERROR ? Optional.of(grid) : Optional.empty();
  }

  /** Returns about how many nanoseconds a point takes. */
  double cost() {
    return 10 << (2 * steps.length);
  }

  /** Returns the values at a block of points within the box. */
  double[] logs(double[][] points) {
    double[] logs = new double[points[0].length];
    Arrays.setAll(logs, i -> interpolate(points, i, points.length - 1, 0));
    return logs;
  }

  private double interpolate(double[][] points, int point, int axis, int offset) {
    if (axis < 0) {
      return values[offset];
    }
    double place = (points[axis][point] - origins[axis]) / steps[axis];
    int cell = Math.max(1, Math.min(nodes - 3, (int) place));
    double x = place - cell;
    int at = offset * nodes + cell;
    // Lagrange's cubic through the four nearest nodes.
    double inner =
        (x - 1) * interpolate(points, point, axis - 1, at)
            - x * interpolate(points, point, axis - 1, at + 1);
    double outer =
        (x + 1) * interpolate(points, point, axis - 1, at + 2)
            - (x - 2) * interpolate(points, point, axis - 1, at - 1);
    return (x + 1) * (x - 2) * inner / 2 + x * (x - 1) * outer / 6;
  }
}
