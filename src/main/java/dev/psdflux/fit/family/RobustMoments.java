package dev.psdflux.fit.family;

import dev.psdflux.family.Affine;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.warp.Whitening;
import java.util.Arrays;
import java.util.List;

/**
 * The location and scatter of a multivariate t fitted to weighted points. They exist for any tails,
 * are unique (Kent and Tyler 1991, "Redescending M-estimates of multivariate location and
 * scatter"), and move smoothly with the density, which is what a frame needs.
 */
final class RobustMoments {
  private static final double FREEDOM = 5;
  private static final int MOST_STEPS = 60;
  private static final double SETTLED_CHANGE = 2e-4;

  private RobustMoments() {}

  /** Returns the frame, found by reweighting from a first guess. */
  static Affine of(double[][] axes, double[] weights, Affine start) {
    int count = weights.length;
    Affine frame = start;
    double[] damped = new double[count];
    for (int step = 0; step < MOST_STEPS; step++) {
      double[][] white = frame.inverse().applyAll(axes);
      Arrays.fill(damped, FREEDOM);
      for (double[] values : white) {
        BatchMath.addSquaredDistance(damped, 1, values, 0, count);
      }
      Arrays.setAll(damped, i -> weights[i] / damped[i]);
      Affine change = moments(white, damped);
      frame = frame.after(change);
      if (!Arrays.stream(change.parameters()).anyMatch(value -> Math.abs(value) > SETTLED_CHANGE)) {
        break;
      }
    }
    return frame;
  }

  private static Affine moments(double[][] axes, double[] weights) {
    if (Affine.hasShears(axes.length)) {
      Whitening whitening = Whitening.of(axes, weights, Whitening.naturalOrder(axes.length));
      double[][] factor = whitening.factor();
      return Affine.of(whitening.mean(), (i, j) -> factor[i][j]);
    }
    List<Whitening> each =
        Arrays.stream(axes)
            .map(values -> Whitening.of(new double[][] {values}, weights, new int[1]))
            .toList();
    return Affine.diagonal(
        each.stream().mapToDouble(axis -> axis.mean()[0]).toArray(),
        each.stream().mapToDouble(axis -> axis.extents()[0]).toArray());
  }
}
