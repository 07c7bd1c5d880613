package dev.psdflux.sample.stream;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.mixture.Model;
import dev.psdflux.target.Density;
import java.util.List;

/** How one kind of model fills the blocks of its streams. It is thread-safe. */
interface Backend {
  /** One stream as a function of its indices. Several threads may fill different blocks. */
  interface Filler {
    /** Returns the samples in a block. */
    int rows();

    /** Writes samples of one block, row by row, from this index on. */
    void fill(long index, int count, int columns, double[] out);
  }

  /** Returns the names of a sample's columns, before any that the options add. */
  List<String> variables();

  /** Fails with {@code bad-request} for options that cannot be served. */
  void check(SampleOptions options);

  /** Returns a stream, or fails as {@link #check} does. */
  Filler filler(SampleOptions options);

  /** Returns the normalised log density of the variables. */
  double[] logDensity(double[][] axes);

  /** Returns about how much memory {@link #release} would free. */
  long cachedBytes();

  /** Frees the tables and the idle scratch space. */
  void release();

  static int extraColumns(SampleOptions options) {
    return (options.logDensity() ? 1 : 0)
        + (options.correction() == SampleOptions.Correction.WEIGHT ? 1 : 0);
  }

  /** Returns the density that a correction evaluates, or fails if the model has none. */
  static Density trueDensity(Model model) {
    Density target = model.density();
    if (target == null || !target.evaluable()) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "a correction needs the true density, but this model was fitted to code, which a model file does not hold; fit it again, or leave out the correction");
    }
    return target;
  }
}
