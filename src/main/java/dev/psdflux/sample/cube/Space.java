package dev.psdflux.sample.cube;

/** What the map needs of one kind of model, in the coordinates of its box. It serves one thread. */
interface Space {
  /** Returns the map to the model's draws, before any is refused. */
  Transport model();

  /** Returns the map to a corrected stream's proposals. It takes one more uniform. */
  Transport proposal();

  /** Writes which draws are kept. */
  void allow(double[][] axes, int count, boolean[] allowed);

  /** Returns the log weights of kept proposals, as a weighted stream has them. */
  double[] logWeights(double[][] axes, int count);

  /** Returns kept draws as the writer of the model's outputs takes them. */
  double[][] forOutputs(double[][] axes, int count);
}
