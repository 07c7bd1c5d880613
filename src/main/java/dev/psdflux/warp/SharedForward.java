package dev.psdflux.warp;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Maps one block through several warps. Those of a mixture mostly start with the same bounds, whose
 * logarithms are then taken once.
 */
public final class SharedForward {
  private final double[][] axes;
  private final int count;
  private final double[] boundsJacobian;
  private double[][] unbounded = new double[0][];
  private @Nullable Box mapped;

  /** Takes the block, which it leaves unchanged. */
  public SharedForward(double[][] axes, int count) {
    this.axes = axes;
    this.count = count;
    boundsJacobian = new double[count];
  }

  /** Writes what {@link Warp#forward} makes of the block, from log determinants of 0. */
  public void map(Warp warp, double[][] out, double[] logJacobian) {
    List<Layer> layers = warp.layers();
    double[][] start = axes;
    if (!layers.isEmpty() && layers.get(0) instanceof BoundsLayer bounds) {
      start = behind(bounds);
      System.arraycopy(boundsJacobian, 0, logJacobian, 0, count);
      layers = layers.subList(1, layers.size());
    } else {
      Arrays.fill(logJacobian, 0, count, 0);
    }
    for (int axis = 0; axis < start.length; axis++) {
      System.arraycopy(start[axis], 0, out[axis], 0, count);
    }
    for (Layer layer : layers) {
      layer.forward(out, count, logJacobian);
    }
  }

  private double[][] behind(BoundsLayer bounds) {
    if (!bounds.box().equals(mapped)) {
      mapped = bounds.box();
      unbounded = Points.slice(axes, 0, count);
      Arrays.fill(boundsJacobian, 0);
      bounds.forward(unbounded, count, boundsJacobian);
    }
    return unbounded;
  }
}
