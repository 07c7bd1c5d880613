package dev.psdflux.warp;

/** An immutable layer with knobs that a fit can turn. With all knobs at 0 it is the identity. */
public interface Tunable {
  /** Returns the layer at the current knobs. */
  Layer layer();

  /** Returns the knobs. */
  double[] knobs();

  /** Returns a copy with other knobs. */
  Tunable withKnobs(double[] knobs);

  /** Returns a copy without those parts whose knobs are all marked as idle, to sample faster. */
  Tunable without(boolean[] idle);

  /**
   * Differentiates, point by point, a function of the layer's output plus its log Jacobian.
   *
   * @param input a block before the forward map
   * @param output the same block after it
   * @param gradient by the output on entry, and by the input on return
   * @param byKnob receives one array of derivatives per knob
   */
  void backward(
      double[][] input, double[][] output, int count, double[][] gradient, double[][] byKnob);
}
