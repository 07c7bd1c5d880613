package dev.psdflux.latent;

import dev.psdflux.api.Box;
import java.util.Arrays;

/**
 * The variables of a density, as a few hard ones and many latent ones.
 *
 * @param hard the axes of the hard variables
 * @param latent the other axes, in the order of elimination
 */
public record Split(Box box, int[] hard, int[] latent) {
  public Box hardBox() {
    return part(hard);
  }

  public Box latentBox() {
    return part(latent);
  }

  /** Returns the same arrays of a block, for the hard variables alone. */
  public double[][] hardOf(double[][] axes) {
    return Arrays.stream(hard).mapToObj(axis -> axes[axis]).toArray(double[][]::new);
  }

  public double[][] latentOf(double[][] axes) {
    return Arrays.stream(latent).mapToObj(axis -> axes[axis]).toArray(double[][]::new);
  }

  /** Returns the same arrays as one block, in the density's order. */
  public double[][] join(double[][] hardAxes, double[][] latentAxes) {
    double[][] axes = new double[box.dimension()][];
    for (int j = 0; j < hard.length; j++) {
      axes[hard[j]] = hardAxes[j];
    }
    for (int j = 0; j < latent.length; j++) {
      axes[latent[j]] = latentAxes[j];
    }
    return axes;
  }

  private Box part(int[] axes) {
    return Box.of(
        Arrays.stream(axes).mapToDouble(box::low).toArray(),
        Arrays.stream(axes).mapToDouble(box::high).toArray());
  }
}
