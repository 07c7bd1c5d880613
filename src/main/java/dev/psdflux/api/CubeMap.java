package dev.psdflux.api;

import java.util.Optional;

/**
 * A model's samples as a function of points of the unit cube, for quasi-random, stratified or
 * common random numbers. A uniform point gives a sample of the model. The function is smooth where
 * the model's density is, except that a mixture's parts take slabs along the first axis.
 *
 * <p>It serves one thread at a time. Only psdflux implements this; later releases may add methods.
 */
public interface CubeMap {
  /**
   * Returns the cube's number of axes: one for each free variable. A model with derived columns, as
   * of a Stan program, has one more, which seeds the random numbers of its generated quantities.
   */
  int dimension();

  /**
   * Returns the sample at a point whose coordinates are from 0 to 1. It is empty where a stream
   * would refuse the draw, as against a constraint. Skip such points: the others follow the model.
   */
  Optional<double[]> apply(double... point);
}
