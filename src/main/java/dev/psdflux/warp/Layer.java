package dev.psdflux.warp;

import dev.psdflux.numeric.Dense;
import java.util.Optional;

/**
 * One immutable, invertible step of a warp. A block of points holds one array per axis and is
 * changed in place. A point's result does not depend on the block around it.
 */
public interface Layer {
  /** Maps toward the model's coordinates, and adds each log Jacobian determinant. */
  void forward(double[][] axes, int count, double[] logJacobian);

  /** Maps toward the user's coordinates. {@code scratch} holds two spare block-sized arrays. */
  void inverse(double[][] axes, int count, double[][] scratch);

  /** Returns whether {@link #inverse(double[][], int, double[][], double[])} is offered. */
  default boolean tracksInverse() {
    return false;
  }

  /** Maps toward the user's coordinates, and adds what {@link #forward} would at each result. */
  default void inverse(double[][] axes, int count, double[][] scratch, double[] logJacobian) {
    throw new UnsupportedOperationException("this layer's inverse gives no Jacobian");
  }

  /** Returns whether the map is affine. */
  default boolean isAffine() {
    return false;
  }

  /** Returns whether each axis is mapped by itself, by an increasing function. */
  default boolean isAxiswise() {
    return false;
  }

  /** Returns whether one axis is mapped by an increasing function of itself alone. */
  default boolean mapsAlone(int axis) {
    return isAxiswise();
  }

  /** Maps the two ends of an interval on each axis, in place, if the layer is axiswise. */
  default void forwardEnds(double[][] ends) {
    double[][] mapped = Dense.copy(ends);
    forward(mapped, 2, new double[2]);
    for (int at = 0; at < 2 * ends.length; at++) {
      ends[at / 2][at % 2] =
          Double.isInfinite(ends[at / 2][at % 2]) ? ends[at / 2][at % 2] : mapped[at / 2][at % 2];
    }
  }

  /** Returns the map of these axes, in this order, if it does not depend on the others. */
  default Optional<Layer> restricted(int[] kept) {
    return Optional.empty();
  }

  /** Returns the name under which model files store this kind of layer. */
  String kind();

  /** Returns all the numbers from which {@link Warp#restoreLayer} rebuilds this layer. */
  double[] parameters();
}
