package dev.psdflux.sample.engine;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Checkpoint;

/**
 * Rigorous bounds on a model of one or two variables, from a linear squeeze in each cell of a grid.
 * They are about a percent apart, and cost far less than the model's value.
 */
final class SqueezeGrid {
  static final int MAX_DIMENSION = 2;

  private static final int[] CELLS_PER_AXIS = {1024, 128};
  // The value at the grid's origin, a remainder, and a slope for each axis.
  private static final int FIELDS = 2 + MAX_DIMENSION;

  private final int side;
  private final double[] origin = new double[MAX_DIMENSION];
  private final double[] rates = new double[MAX_DIMENSION];
  private final double[] cells;

  SqueezeGrid(UnitModel model) {
    side = CELLS_PER_AXIS[model.dimension - 1];
    Box support = model.support();
    double[] half = new double[model.dimension];
    for (int axis = 0; axis < half.length; axis++) {
      origin[axis] = support.low(axis);
      rates[axis] = side / (support.high(axis) - support.low(axis));
      half[axis] = 0.5 / rates[axis];
    }
    LeafBounds bounds = new LeafBounds(model);
    cells = new double[FIELDS * (model.dimension == 1 ? side : side * side)];
    for (int cell = 0; cell < cells.length / FIELDS; cell++) {
      Checkpoint.pass();
      double[] center = new double[half.length];
      for (int axis = 0; axis < half.length; axis++) {
        center[axis] = origin[axis] + ((axis == 0 ? cell % side : cell / side) + 0.5) / rates[axis];
      }
      Leaf leaf = bounds.of(center, half);
      cells[FIELDS * cell] = leaf.value();
      cells[FIELDS * cell + 1] = leaf.remainder();
      for (int axis = 0; axis < half.length; axis++) {
        cells[FIELDS * cell + 2 + axis] = 2 * leaf.slopes()[axis];
        cells[FIELDS * cell] -=
            2 * leaf.slopes()[axis] * ((axis == 0 ? cell % side : cell / side) + 0.5);
      }
    }
  }

  long bytes() {
    return (long) Double.BYTES * cells.length;
  }

  /** Writes bounds on the model at points in its units. Off the grid they are 0 and infinity. */
  void bound(double[][] points, int count, double[] low, double[] high) {
    double[] xs = points[0];
    // With one variable the second rate is 0, so any numbers serve.
    double[] ys = points[points.length - 1];
    double left = origin[0];
    double bottom = origin[1];
    double across = rates[0];
    double up = rates[1];
    double limit = side;
    for (int i = 0; i < count; i++) {
      double x = (xs[i] - left) * across;
      double y = (ys[i] - bottom) * up;
      if (!(x >= 0 && x < limit && y >= 0 && y < limit)) {
        low[i] = 0;
        high[i] = Double.POSITIVE_INFINITY;
        continue;
      }
      int at = FIELDS * ((int) y * side + (int) x);
      double root = Math.abs(cells[at] + cells[at + 2] * x + cells[at + 3] * y);
      double least = root - cells[at + 1];
      double most = root + cells[at + 1];
      least = (least + Math.abs(least)) / 2;
      low[i] = least * least;
      high[i] = most * most;
    }
  }
}
