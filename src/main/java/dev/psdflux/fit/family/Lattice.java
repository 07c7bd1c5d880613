package dev.psdflux.fit.family;

import dev.psdflux.family.Accuracy;
import dev.psdflux.family.Alignment;
import dev.psdflux.family.Cell;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * A cell of the inputs while it is fitted.
 *
 * @param knots with the first axis fastest, as {@link Cell} has them
 */
record Lattice(double[] low, double[] high, List<FittedKnot> knots) {
  /** Returns the points of the knots in a box. */
  static List<double[]> points(double[] low, double[] high) {
    return IntStream.range(0, Cell.knotCount(low.length))
        .mapToObj(
            index ->
                IntStream.range(0, low.length)
                    .mapToDouble(k -> low[k] + (high[k] - low[k]) * (position(index, k) / 2.0))
                    .toArray())
        .toList();
  }

  /** Returns whether a knot is the first, second or third along an axis. */
  static int position(int index, int axis) {
    return index / Cell.knotCount(axis) % Cell.SIDE;
  }

  int inputs() {
    return low.length;
  }

  double width(int axis) {
    return high[axis] - low[axis];
  }

  /** Returns the point at these shares of the cell's sides. */
  double[] point(IntToDoubleFunction share) {
    double[] point = new double[low.length];
    Arrays.setAll(point, k -> low[k] + width(k) * share.applyAsDouble(k));
    return point;
  }

  boolean contains(double[] unit) {
    return IntStream.range(0, unit.length).allMatch(k -> unit[k] >= low[k] && unit[k] <= high[k]);
  }

  Cell cell(Alignment alignment, Accuracy accuracy) {
    return new Cell(low, high, knots.stream().map(FittedKnot::knot).toList(), alignment, accuracy);
  }

  /** Returns the largest of some figure of the knots. */
  double worst(ToDoubleFunction<FittedKnot> figure) {
    return knots.stream().mapToDouble(figure).max().orElseThrow();
  }
}
