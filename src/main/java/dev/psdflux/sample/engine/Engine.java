package dev.psdflux.sample.engine;

import org.apache.commons.rng.UniformRandomProvider;

/** An immutable way to draw from one model, shared between threads. */
public interface Engine {
  /** Fills the first {@code count} entries of each axis with i.i.d. draws. */
  void draw(UniformRandomProvider random, double[][] axes, int count, Scratch scratch);

  /** Returns about how much memory the engine's own tables take. */
  default long bytes() {
    return 0;
  }
}
