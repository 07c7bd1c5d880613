package dev.psdflux.family;

import dev.psdflux.api.Input;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Cells made by hand. */
public final class Cells {
  private Cells() {}

  /** Returns a spline with random coefficients, two leaves of different sizes and an empty one. */
  public static Spline spline(Random random, int dimension) {
    float[] masses = new float[2 * Spline.coefficientsPerLeaf(dimension)];
    for (int i = 0; i < masses.length; i++) {
      masses[i] = (float) Math.pow(random.nextDouble(), 4);
    }
    return new Spline(
        dimension, new int[] {0, Spline.LEAF, dimension - 1, Spline.EMPTY, Spline.LEAF}, masses, 1);
  }

  /** Returns a stencil on one cell of unit inputs, whose knots are made from their points. */
  public static Stencil stencil(
      int inputs, int dimension, Alignment alignment, Function<double[], Knot> knotAt) {
    double[] high = DoubleStream.generate(() -> 1).limit(inputs).toArray();
    List<Knot> knots =
        IntStream.range(0, Cell.knotCount(inputs))
            .mapToObj(
                i ->
                    IntStream.range(0, inputs)
                        .mapToDouble(k -> i / Cell.knotCount(k) % Cell.SIDE / 2.0)
                        .toArray())
            .map(knotAt)
            .toList();
    return new Stencil(
        new InputScale(IntStream.range(0, inputs).mapToObj(k -> new Input("t" + k, 0, 1)).toList()),
        new Cell(new double[inputs], high, knots, alignment, Accuracy.UNKNOWN),
        dimension);
  }
}
