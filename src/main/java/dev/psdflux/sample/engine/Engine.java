package dev.psdflux.sample.engine;

import java.util.function.IntConsumer;
import org.apache.commons.rng.UniformRandomProvider;

/** An immutable way to draw from one model, shared between threads. */
public interface Engine {
  /** Fills the first {@code count} entries of each axis with i.i.d. draws. */
  void draw(UniformRandomProvider random, double[][] axes, int count, Scratch scratch);

  /**
   * Does the same with a generator for each row.
   *
   * @param turn points the generator at a row
   */
  default void drawEach(
      UniformRandomProvider random, IntConsumer turn, double[][] axes, int count, Scratch scratch) {
    double[][] single = new double[axes.length][1];
    for (int i = 0; i < count; i++) {
      turn.accept(i);
      draw(random, single, 1, scratch);
      for (int axis = 0; axis < axes.length; axis++) {
        axes[axis][i] = single[axis][0];
      }
    }
  }

  /** Returns about how much memory the engine's own tables take. */
  default long bytes() {
    return 0;
  }
}
