package dev.psdflux.warp;

import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Elementary;
import java.util.Arrays;

/** Maps the distance from the origin by an increasing spline, for tails that all axes share. */
final class RadialLayer implements Layer {
  static final String KIND = "radial";

  private final Curve curve;

  RadialLayer(Curve curve) {
    this.curve = curve;
  }

  static RadialLayer restore(double[] numbers) {
    Warp.require(numbers.length == Curve.KNOTS, KIND);
    return new RadialLayer(Curve.restore(numbers, 0, KIND));
  }

  /** Writes each point's distance from the origin, kept above 0 so that it can divide. */
  static void radii(double[][] axes, int count, double[] out) {
    Arrays.fill(out, 0, count, 1e-200);
    for (double[] values : axes) {
      BatchMath.addSquaredDistance(out, 1, values, 0, count);
    }
    for (int i = 0; i < count; i++) {
      out[i] = Math.sqrt(out[i]);
    }
  }

  @Override
  public void forward(double[][] axes, int count, double[] logJacobian) {
    double[] factor = new double[count];
    radii(axes, count, factor);
    int[] cells = new int[count];
    curve.cellsOfValues(factor, count, cells);
    for (int i = 0; i < count; i++) {
      int cell = cells[i];
      double slope = curve.slopeAtValue(cell, factor[i]);
      factor[i] = curve.solve(cell, factor[i], slope) / factor[i];
      logJacobian[i] += (axes.length - 1) * Elementary.log(factor[i]) - Elementary.log(slope);
    }
    multiply(axes, count, factor);
  }

  @Override
  public void inverse(double[][] axes, int count, double[][] scratch) {
    double[] factor = scratch[0];
    radii(axes, count, factor);
    for (int i = 0; i < count; i++) {
      factor[i] = curve.value(Curve.cell(factor[i]), factor[i]) / factor[i];
    }
    multiply(axes, count, factor);
  }

  @Override
  public boolean tracksInverse() {
    return true;
  }

  @Override
  public void inverse(double[][] axes, int count, double[][] scratch, double[] logJacobian) {
    double[] factor = scratch[0];
    radii(axes, count, factor);
    for (int i = 0; i < count; i++) {
      int cell = Curve.cell(factor[i]);
      double slope = curve.slope(cell, factor[i]);
      factor[i] = curve.value(cell, factor[i]) / factor[i];
      logJacobian[i] -= (axes.length - 1) * Elementary.log(factor[i]) + Elementary.log(slope);
    }
    multiply(axes, count, factor);
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public double[] parameters() {
    return curve.knotSlopes();
  }

  private static void multiply(double[][] axes, int count, double[] factor) {
    for (double[] values : axes) {
      BatchMath.multiply(values, factor, count);
    }
  }
}
