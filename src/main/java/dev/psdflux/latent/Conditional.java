package dev.psdflux.latent;

import dev.psdflux.api.Box;
import org.jspecify.annotations.Nullable;

/**
 * The distribution of the latent variables given the hard ones t. In free coordinates it is nearly
 * normal, with a sparse precision Q(t) and a mean origin + m(t).
 *
 * <p>Q and Q m are tabulated, and not the factor and the mean. For a normal model they are exact
 * combinations of a few powers of the scales, even in the neck of a funnel.
 *
 * @param reach the values of t at which samples may lie. Far beyond the mass, doubles could not
 *     tell a latent variable from its mean
 * @param natural the entries of Q, and then those of Q m
 * @param shape each latent variable's shift, stretch and bend in turn; or nothing
 */
public record Conditional(
    Split split,
    Box reach,
    SparseCholesky pattern,
    double[] origin,
    @Nullable Rotation rotation,
    Expansion natural,
    Expansion shape) {
  /** The numbers of a latent variable in the shape. */
  public static final int SHAPE_NUMBERS = 3;

  public Conditional with(Box newReach, Expansion newShape) {
    return new Conditional(split, newReach, pattern, origin, rotation, natural, newShape);
  }

  /** Returns about how many nanoseconds a draw takes. */
  public double cost() {
    double size = pattern.size();
    return 0.5
            * (natural.work()
                + shape.work()
                + pattern.work()
                + 3.0 * pattern.entries()
                + (rotation == null ? 0 : size * size))
        + 15 * size;
  }
}
