package dev.psdflux.query;

import dev.psdflux.api.Batch;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.mixture.Model;
import dev.psdflux.sample.cube.CubeSampler;
import dev.psdflux.sample.cube.ScrambledSobol;
import dev.psdflux.sample.stream.RowBatch;
import dev.psdflux.sample.stream.SampleStreams;
import java.util.Locale;

/**
 * The samples of one quasi-Monte Carlo run. Each round doubles the points of every scramble, since
 * Sobol points are even only in powers of 2.
 */
final class QuasiRounds {
  /** With fewer, the standard error would itself be too noisy to stop on. */
  static final int SCRAMBLES = 32;

  private static final int FIRST_ROUND = 512;
  private static final int FEWEST_POINTS = 1024;
  // An edge that cuts off less than this costs little of the gain.
  private static final double NOTABLE_REFUSALS = 0.01;

  private final SampleOptions options;
  private final CubeSampler sampler;
  private final ScrambledSobol sobol;
  private final int columns;
  private final long most;
  // The round covers these indices of each scramble.
  private long from;
  private long to;
  private long index;
  private int scramble;
  private long kept;
  private boolean warnedOfQuantities;

  /** Fails with the reason if the model or the options allow no such run. */
  QuasiRounds(Model model, SampleOptions options, long limit) {
    require(
        options.correction() != Correction.REJECT,
        "cannot be corrected by rejection, which would undo their evenness; correct by weight");
    require(
        options.rho().isEmpty()
            && options.engine() == SampleOptions.Engine.FAST
            && options.start() == 0
            && !options.logDensity(),
        "have no rho, engine, starting index or log density");
    require(limit >= FEWEST_POINTS, "need a count of at least " + FEWEST_POINTS);
    this.options = options;
    columns = new SampleStreams(model).columns(options).size();
    sampler = new CubeSampler(model, options.correction() == Correction.WEIGHT);
    sobol = new ScrambledSobol(sampler.dimension(), options.seed());
    most = Math.min(ScrambledSobol.MOST_POINTS, Long.highestOneBit(limit / SCRAMBLES));
    to = Math.min(most, FIRST_ROUND);
  }

  /** Returns the scramble of the next batch. */
  int scramble() {
    return scramble;
  }

  /** Returns the next samples, which may be none. */
  Batch next() {
    int count = (int) Math.min(sampler.rows(), to - index);
    double[] values = sampler.samples(sobol.points(scramble, index, count));
    Batch batch = new RowBatch(kept, values.length / columns, columns, values);
    kept += batch.size();
    index += count;
    if (index == to) {
      if (++scramble == SCRAMBLES) {
        endRound();
      }
      index = from;
    }
    return batch;
  }

  /** Returns whether the last batch ended a round. */
  boolean isBalanced() {
    return scramble == 0 && index == from;
  }

  boolean isFinished() {
    return from == most;
  }

  private void endRound() {
    double refused = 1 - kept / (double) (to * SCRAMBLES);
    if (from == 0) {
      require(
          kept > 0,
          "were all refused, as outside the bounds or against the constraint; use ordinary samples");
      if (refused > NOTABLE_REFUSALS) {
        options
            .warnings()
            .accept(
                String.format(
                    Locale.ROOT,
                    "%.0f %% of the quasi-random points are refused, as outside the bounds or against the constraint. The standard error holds, but that edge limits what they gain",
                    100 * refused));
      }
    }
    if (sampler.hasFailedQuantities() && !warnedOfQuantities) {
      warnedOfQuantities = true;
      options.warnings().accept("the generated quantities fail at some points, and are NaN there");
    }
    scramble = 0;
    from = to;
    to *= 2;
  }

  private static void require(boolean holds, String fault) {
    if (!holds) {
      throw new PsdFluxException(ErrorCode.BAD_REQUEST, "quasi-random points " + fault);
    }
  }
}
