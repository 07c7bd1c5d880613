package dev.psdflux.warp;

/**
 * One immutable, invertible step of a warp. Blocks hold one array per axis and are changed in
 * place. A point's result does not depend on the block around it.
 */
public interface Layer {
  /** Maps toward the model's coordinates, and adds each log Jacobian determinant. */
  void forward(double[][] axes, int count, double[] logJacobian);

  /**
   * Maps toward the user's coordinates. {@code scratch} holds two spare arrays of the block's size.
   */
  void inverse(double[][] axes, int count, double[][] scratch);

  /** Returns the name under which model files store this kind of layer. */
  String kind();

  /** Returns all the numbers from which {@link Warp#restoreLayer} rebuilds this layer. */
  double[] parameters();
}
