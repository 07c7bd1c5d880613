package dev.psdflux.warp;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * An invertible map from the user's coordinates to a model's.
 *
 * @param layers the steps, starting at the user's side
 */
public record Warp(List<Layer> layers) {
  /** The identity. */
  public static final Warp NONE = new Warp(List.of());

  /** The number of spare arrays that {@link #inverse} needs. */
  public static final int SCRATCH_ARRAYS = 2;

  /** Copies the list. */
  public Warp {
    layers = List.copyOf(layers);
  }

  /** Rebuilds a stored layer, or fails with {@code bad-model} if the numbers do not make one. */
  public static Layer restoreLayer(String kind, int dimension, double[] parameters) {
    return switch (kind) {
      case BoundsLayer.KIND -> BoundsLayer.restore(dimension, parameters);
      case TriangularLayer.KIND -> TriangularLayer.restore(dimension, parameters);
      case MarginalLayer.KIND -> MarginalLayer.restore(dimension, parameters);
      case RadialLayer.KIND -> RadialLayer.restore(parameters);
      case PolytopeLayer.KIND -> PolytopeLayer.restore(dimension, parameters);
      default ->
          throw new PsdFluxException(
              ErrorCode.BAD_MODEL,
              "the model has an unknown kind of warp; a newer psdflux may read it");
    };
  }

  static void require(boolean holds, String kind) {
    if (!holds) {
      throw new PsdFluxException(ErrorCode.BAD_MODEL, "the model's " + kind + " warp is not valid");
    }
  }

  /** Returns this warp with one more layer on the model's side. */
  public Warp then(Layer layer) {
    return new Warp(Stream.concat(layers.stream(), Stream.of(layer)).toList());
  }

  /** Returns the map of these axes, in this order, if it does not depend on the others. */
  public Optional<Warp> restricted(int[] kept) {
    List<Layer> parts = layers.stream().flatMap(layer -> layer.restricted(kept).stream()).toList();
    return parts.size() == layers.size() ? Optional.of(new Warp(parts)) : Optional.empty();
  }

  /** Returns whether the model lives in the user's coordinates. */
  public boolean isIdentity() {
    return layers.isEmpty();
  }

  /**
   * Maps a block to the model's coordinates in place, and adds each log Jacobian determinant. A
   * point outside the map's domain gets a log determinant of minus infinity or NaN.
   */
  public void forward(double[][] axes, int count, double[] logJacobian) {
    for (Layer layer : layers) {
      layer.forward(axes, count, logJacobian);
    }
  }

  /**
   * Maps a block to the user's coordinates, and adds what {@link #forward} would at each result.
   */
  public void inverse(double[][] axes, int count, double[][] scratch, double[] logJacobian) {
    for (int i = layers.size() - 1; i >= 0; i--) {
      layers.get(i).inverse(axes, count, scratch, logJacobian);
    }
  }

  /** Maps a block to the user's coordinates in place. */
  public void inverse(double[][] axes, int count, double[][] scratch) {
    for (int i = layers.size() - 1; i >= 0; i--) {
      layers.get(i).inverse(axes, count, scratch);
    }
  }
}
