package dev.psdflux.api;

/**
 * Draws from a family with new inputs for each sample, as a Gibbs step or a particle proposal does.
 * It works on the caller's thread, one thread at a time. Only psdflux implements this.
 *
 * <p>A sample is the one with the same index in the stream at its own inputs. Values are in the
 * order of the inputs; one that is missing or out of range gets {@code bad-request}, and uses no
 * index.
 */
public interface ConditionalSampler {
  /** Returns the next sample, in an array that the caller owns. */
  double[] next(double... inputs);

  /**
   * Writes the next samples row by row, one for each row of the inputs. This is faster.
   *
   * @param samples has room for them all
   */
  void fill(double[] inputs, double[] samples);

  /** Returns the sample with any index from 0 up, and does not move on. */
  double[] at(long index, double... inputs);
}
