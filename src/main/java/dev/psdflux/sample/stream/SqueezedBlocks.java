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
import dev.psdflux.sample.engine.ProposalBounds;
import dev.psdflux.sample.engine.ProposalBounds.Range;
import dev.psdflux.sample.engine.Stage;
import dev.psdflux.target.Form;
import java.util.Arrays;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * The blocks of a stream corrected by rejection, decided from bounds on the proposal's density. The
 * few proposals that those leave open get the exact density, so the decisions are the exact ones.
 */
final class SqueezedBlocks implements BlockSource {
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

  /** A thread's room for the bounds, and for a uniform and a scaled density for each proposal. */
  record Room(ProposalBounds bounds, Range range, double[] uniforms, double[] scaled) {
    long bytes() {
      return bounds.bytes() + 5L * Double.BYTES * uniforms.length;
    }
  }

  SqueezedBlocks(
      Fitted fitted,
      MixtureSampler sampler,
      Refusal refusal,
      DefensiveMixture tails,
      SampleOptions options) {
    CorrectedBlocks.requireExactDraws(options);
    this.fitted = fitted;
    this.sampler = sampler;
    this.refusal = refusal;
    this.tails = tails;
    form = Backend.trueDensity(fitted).form();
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
        workspace.squeezeRoom(
            () ->
                new Room(
                    new ProposalBounds(fitted, sampler, rows),
                    new Range(rows),
                    new double[rows],
                    new double[rows]));
    for (int filled = 0, drought = 0; filled < rows; ) {
      Checkpoint.pass();
      int tried = (int) Math.min(rows, (rows - filled) / bound.acceptanceRate() + 8 + drought);
      int count = propose(stage, random, workspace, room, tried);
      int accepted = Math.min(rows - filled, decide(random, workspace, room, count));
      gather(workspace, accepted, filled);
      filled += accepted;
      drought = CorrectedBlocks.drought(accepted > 0 ? 0 : drought + tried);
    }
  }

  /** Fills the spare axes with allowed proposals, and the room with their bounds. */
  private int propose(
      Stage stage, UniformRandomProvider random, Workspace workspace, Room room, int tried) {
    double[][] axes = workspace.spareAxes;
    Range range = room.range;
    if (!room.bounds.boundsItsDraws()) {
      workspace.cursor.draw(sampler.fastEngines(stage), random, axes, tried);
      tails.replaceSome(random, bound.tailShare(), axes, tried, row -> {});
      int count = refusal.keep(axes, tried, workspace);
      room.bounds.bound(stage, axes, count, range);
      return count;
    }
    room.bounds.draw(stage, random, axes, tried, range);
    tails.replaceSome(random, bound.tailShare(), axes, tried, range::forget);
    pinned.forEachBesideWall(axes, tried, range::forget);
    double[][] all = Arrays.copyOf(axes, axes.length + 3);
    all[axes.length] = range.low();
    all[axes.length + 1] = range.high();
    all[axes.length + 2] = range.logFactor();
    return refusal.keep(all, tried, workspace);
  }

  /** Lists the accepted proposals in the spare rows, and returns their number. */
  private int decide(UniformRandomProvider random, Workspace workspace, Room room, int count) {
    double[] logs = workspace.spareColumns[1];
    workspace.evaluator().values(workspace.spareAxes, count, logs);
    for (int i = 0; i < count && form != Form.LOG_DENSITY; i++) {
      logs[i] = form.toLog(logs[i]);
    }
    double[] low = room.range.low();
    double[] high = room.range.high();
    double[] logFactor = room.range.logFactor();
    double[] scaled = room.scaled;
    double[] uniforms = room.uniforms;
    double shift = fitted.report().logIntegral() + bound.logBound();
    for (int i = 0; i < count; i++) {
      scaled[i] = Elementary.exp(logs[i] - shift - logFactor[i]);
    }
    for (int i = 0; i < count; i++) {
      uniforms[i] = IndexedRandom.oneToTwo(random.nextLong()) - 1;
    }
    int[] listed = workspace.spareRows;
    int open = 0;
    for (int i = 0; i < count; i++) {

      // The watch needs the exact figure wherever the target may pass the bound. NaN is open too.
      double verdict = (uniforms[i] * low[i] - scaled[i]) * (uniforms[i] * high[i] - scaled[i]);
      if (!(verdict > 0 && scaled[i] <= low[i])) {
        listed[open++] = i;
      }
    }
    double excess = 0;
    int undefined = 0;
    double[] exact = exactLogs(workspace, open);
    for (int j = 0; j < open; j++) {
      int i = listed[j];
      undefined += logs[i] < Double.POSITIVE_INFINITY ? 0 : 1;
      double logChance = logs[i] - shift - exact[j];
      // Overflow far out in the tails counts as no density, as it does in the fit.
      scaled[i] = Double.isFinite(logChance) ? Elementary.exp(logChance) : 0;
      high[i] = 1;
      excess += Math.max(scaled[i] - 1, 0);
    }
    int accepted = 0;
    for (int i = 0; i < count; i++) {
      listed[accepted] = i;
      accepted +=
          (int) (Double.doubleToRawLongBits(uniforms[i] * high[i] - scaled[i]) >>> (Long.SIZE - 1));
    }
    watch.note(accepted, excess, undefined);
    return accepted;
  }

  private double[] exactLogs(Workspace workspace, int count) {
    double[][] points =
        Points.select(workspace.spareAxes, Arrays.copyOf(workspace.spareRows, count));
    double[] logs = workspace.spareColumns[0];
    double[] logTails = new double[count];
    workspace.cursor.logDensity(points, count, logs);
    tails.logDensity(points, count, logTails);
    RejectionBound.mix(bound.tailShare(), logs, logTails, count);
    return logs;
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
