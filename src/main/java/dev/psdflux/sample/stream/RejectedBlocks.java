package dev.psdflux.sample.stream;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.mixture.DefensiveMixture;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.RejectionBound;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.numeric.Points;
import dev.psdflux.sample.engine.MixtureSampler;
import dev.psdflux.sample.engine.PinnedDraws;
import dev.psdflux.sample.engine.RejectionProposal;
import dev.psdflux.sample.engine.RejectionProposal.Densities;
import dev.psdflux.sample.engine.Stage;
import dev.psdflux.target.Form;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * The blocks of a stream corrected by rejection, for the models that a {@link RejectionProposal}
 * suits.
 */
final class RejectedBlocks implements BlockSource {
  private final Fitted fitted;
  private final Form form;
  private final MixtureSampler sampler;
  private final DefensiveMixture tails;
  private final Refusal refusal;
  private final PinnedDraws pinned;
  private final RejectionBound bound;
  private final BoundWatch watch;
  private final boolean logDensity;
  private final int rows;

  /** A thread's room for the proposals. */
  record Room(RejectionProposal proposal, Densities densities) {
    long bytes() {
      return proposal.bytes() + 2L * Double.BYTES * densities.value().length;
    }
  }

  RejectedBlocks(
      Fitted fitted,
      MixtureSampler sampler,
      Refusal refusal,
      DefensiveMixture tails,
      SampleOptions options) {
    form = Backend.trueDensity(fitted).form();
    CorrectedBlocks.requireExactDraws(options);
    this.fitted = fitted;
    this.sampler = sampler;
    this.refusal = refusal;
    this.tails = tails;
    pinned = new PinnedDraws(fitted.mixture());
    bound = fitted.bound();
    watch = new BoundWatch(bound.massAbove(), options.warnings());
    logDensity = options.logDensity();
    rows = ModelBlocks.fastRows(fitted);
  }

  @Override
  public int rows() {
    return rows;
  }

  @Override
  public void fill(Stage stage, UniformRandomProvider random, Workspace workspace) {
    Room room =
        workspace.rejectionRoom(
            () -> new Room(new RejectionProposal(fitted, sampler, rows), new Densities(rows)));
    double yield = bound.acceptanceRate() / room.proposal.mass(stage);
    for (int filled = 0, drought = 0; filled < rows; ) {
      Checkpoint.pass();
      // A further round costs more than the few spare proposals that mostly prevent it.
      int tried =
          (int) Math.min(rows, (rows - filled + 2 * Math.sqrt(rows - filled)) / yield + drought);
      int count = propose(stage, random, workspace, room, tried);
      int accepted = Math.min(rows - filled, decide(random, workspace, room.densities, count));
      gather(workspace, accepted, filled);
      filled += accepted;
      drought = CorrectedBlocks.drought(accepted > 0 ? 0 : drought + tried);
    }
  }

  /** Fills the spare axes with allowed proposals, and the room with their densities. */
  private int propose(
      Stage stage, UniformRandomProvider random, Workspace workspace, Room room, int tried) {
    double[][] axes = workspace.spareAxes;
    double tailShare = bound.tailShare() / room.proposal.mass(stage);
    if (!room.proposal.tracksItsDraws()) {
      workspace.cursor.draw(sampler.fastEngines(stage), random, axes, tried);
      tails.replaceSome(random, tailShare, axes, tried, row -> {});
      int count = refusal.keep(axes, tried, workspace);
      room.proposal.evaluate(stage, axes, count, room.densities);
      return count;
    }
    room.proposal.draw(stage, random, axes, tried, room.densities);
    IntStream.Builder untracked = IntStream.builder();
    tails.replaceSome(random, tailShare, axes, tried, untracked);
    pinned.forEachBesideWall(axes, tried, untracked);
    int[] others = untracked.build().toArray();
    Densities found = new Densities(others.length);
    room.proposal.evaluate(stage, Points.select(axes, others), others.length, found);
    for (int j = 0; j < others.length; j++) {
      room.densities.value()[others[j]] = found.value()[j];
      room.densities.logFactor()[others[j]] = found.logFactor()[j];
    }
    double[][] all = Arrays.copyOf(axes, axes.length + 2);
    all[axes.length] = room.densities.value();
    all[axes.length + 1] = room.densities.logFactor();
    return refusal.keep(all, tried, workspace);
  }

  /** Lists the accepted proposals in the spare rows, and returns their number. */
  private int decide(
      UniformRandomProvider random, Workspace workspace, Densities densities, int count) {
    double[] logs = workspace.spareColumns[1];
    workspace.evaluator().values(workspace.spareAxes, count, logs);
    for (int i = 0; i < count && form != Form.LOG_DENSITY; i++) {
      logs[i] = form.toLog(logs[i]);
    }
    double[] values = densities.value();
    double[] logFactors = densities.logFactor();
    double[] chances = workspace.spareColumns[0];
    double shift = fitted.report().logIntegral() + bound.logBound();
    for (int i = 0; i < count; i++) {
      chances[i] = Elementary.exp(logs[i] - shift - logFactors[i]) / values[i];
    }
    int[] listed = workspace.spareRows;
    int accepted = 0;
    int undefined = 0;
    double excess = 0;
    for (int i = 0; i < count; i++) {
      double chance = chances[i];
      if (!(chance <= 1)) {
        // Overflow far out in the tails counts as no density, as it does in the fit.
        undefined += logs[i] < Double.POSITIVE_INFINITY ? 0 : 1;
        chance = logs[i] < Double.POSITIVE_INFINITY && values[i] > 0 ? chance : 0;
        excess += Math.max(chance - 1, 0);
      }
      listed[accepted] = i;
      // The sign bit, since a branch here would often be mispredicted.
      accepted +=
          (int)
              (Double.doubleToRawLongBits(IndexedRandom.oneToTwo(random.nextLong()) - 1 - chance)
                  >>> (Long.SIZE - 1));
    }
    watch.note(accepted, excess, undefined);
    return accepted;
  }

  private void gather(Workspace workspace, int count, int first) {
    int[] chosen = workspace.spareRows;
    for (int axis = 0; axis < workspace.axes.length; axis++) {
      double[] from = workspace.spareAxes[axis];
      double[] to = workspace.axes[axis];
      for (int i = 0; i < count; i++) {
        to[first + i] = from[chosen[i]];
      }
    }
    for (int i = 0; i < count && logDensity; i++) {
      workspace.extras[0][first + i] =
          workspace.spareColumns[1][chosen[i]] - fitted.report().logIntegral();
    }
  }
}
