package dev.psdflux.graph.library;

import org.apache.commons.rng.UniformRandomProvider;

/** A random draw with given parameters. It keeps no state, and never hangs or throws. */
public interface Draw {
  /** Fills the results, with NaN if the parameters are invalid. */
  void draw(UniformRandomProvider random, double[] parameters, double[] results);
}
