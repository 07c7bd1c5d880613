package dev.psdflux.fit.family;

import dev.psdflux.family.Spline;
import java.util.Arrays;
import java.util.stream.Stream;
import org.apache.commons.math3.random.SobolSequenceGenerator;

/**
 * Evenly spread points for the leaves on a constraint's edge, which a lattice sees too little of.
 */
final class LeafPoints {
  static final int MOST = 512;

  private static final double[][] SOBOL = sobol();

  private LeafPoints() {}

  /** Returns a point of the unit cube, of which fewer dimensions use the first coordinates. */
  static double[] unit(int index) {
    return SOBOL[index];
  }

  /** Returns the first points of a leaf, one array per axis. */
  static double[][] in(SplineNode leaf, int count) {
    double[][] axes = new double[leaf.low.length][count];
    for (int axis = 0; axis < axes.length; axis++) {
      for (int i = 0; i < count; i++) {
        axes[axis][i] = leaf.low[axis] + leaf.width[axis] * SOBOL[i][axis];
      }
    }
    return axes;
  }

  private static double[][] sobol() {
    SobolSequenceGenerator generator = new SobolSequenceGenerator(Spline.MAX_DIMENSION);
    return Stream.generate(
            () -> Arrays.stream(generator.nextVector()).map(t -> t + 0.5 / MOST).toArray())
        .limit(MOST)
        .toArray(double[][]::new);
  }
}
