package dev.psdflux.family;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A box of inputs with a knot at both ends and the middle of each axis, in every combination.
 * Frames and log integrals are quadratic through the knots. Shapes are mixed linearly between the
 * nearest.
 */
public final class Cell implements Region {
  /** The knots along one axis. */
  public static final int SIDE = 3;

  final double[] low;
  final double[] high;
  final Knot[] knots;
  final Shape[] shapes;
  final Affine[] toStandard;
  final double[] frames;
  final double[] moments;
  private final Alignment alignment;
  private final Accuracy accuracy;

  /**
   * Creates the cell.
   *
   * @param knots with the first axis fastest
   */
  public Cell(
      double[] low, double[] high, List<Knot> knots, Alignment alignment, Accuracy accuracy) {
    this.low = low.clone();
    this.high = high.clone();
    this.knots = knots.toArray(Knot[]::new);
    shapes = knots.stream().map(Knot::shape).toArray(Shape[]::new);
    this.alignment = alignment;
    this.accuracy = accuracy;
    List<Affine> taken =
        IntStream.range(0, knots.size())
            .mapToObj(knot -> knots.get(alignment.leaderOf(knot, low.length)))
            .map(alignment.landmarks() ? Knot::landmarks : Knot::moments)
            .toList();
    toStandard = new Affine[knots.size()];
    Arrays.setAll(toStandard, knot -> knots.get(knot).toStandard(taken.get(knot)));
    frames = table(taken);
    moments =
        alignment.equals(Alignment.ofMoments(low.length))
            ? frames
            : table(knots.stream().map(Knot::moments).toList());
  }

  /** Returns the knots in a cell of this many inputs, which is also that input's stride. */
  public static int knotCount(int inputs) {
    return inputs == 0 ? 1 : SIDE * knotCount(inputs - 1);
  }

  public List<Knot> knots() {
    return List.of(knots);
  }

  public Alignment alignment() {
    return alignment;
  }

  public Accuracy accuracy() {
    return accuracy;
  }

  /** Returns how many maps the cell has made for itself, where a knot takes another's frame. */
  public long ownMaps() {
    return IntStream.range(0, knots.length)
        .filter(knot -> alignment.leaderOf(knot, low.length) != knot)
        .count();
  }

  private static double[] table(List<Affine> maps) {
    double[][] rows = maps.stream().map(Affine::parameters).toArray(double[][]::new);
    double[] table = new double[rows.length * rows[0].length];
    Arrays.setAll(table, at -> rows[at % rows.length][at / rows.length]);
    return table;
  }
}
