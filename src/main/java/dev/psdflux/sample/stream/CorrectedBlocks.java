package dev.psdflux.sample.stream;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.mixture.DefensiveMixture;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.RejectionBound;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.sample.engine.LatentCursor;
import dev.psdflux.sample.engine.MixtureSampler;
import dev.psdflux.sample.engine.Stage;
import dev.psdflux.target.Density;
import java.util.Arrays;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * The blocks of a corrected stream. Proposals come from the model mixed with heavy tails, and the
 * true density then rejects or weighs them.
 */
final class CorrectedBlocks implements BlockSource {
  private static final int LONGEST_DROUGHT = 1 << 22;

  private final Density density;
  private final MixtureSampler sampler;
  private final DefensiveMixture tails;
  private final Refusal refusal;
  private final RejectionBound bound;
  private final BoundWatch watch;
  private final double logIntegral;
  private final boolean rejects;
  private final boolean logDensity;
  private final int rows;

  CorrectedBlocks(
      Fitted fitted,
      MixtureSampler sampler,
      Refusal refusal,
      DefensiveMixture tails,
      SampleOptions options) {
    density = Backend.trueDensity(fitted);
    requireExactDraws(options);
    this.sampler = sampler;

    this.tails = tails;
    this.refusal = refusal;
    bound = fitted.bound();
    logIntegral = fitted.report().logIntegral();
    rejects = options.correction() == SampleOptions.Correction.REJECT;
    watch = new BoundWatch(rejects ? bound.massAbove() : 1, options.warnings());
    logDensity = options.logDensity();
    rows = ModelBlocks.fastRows(fitted);
  }

  static void requireExactDraws(SampleOptions options) {
    if (options.rho().isPresent() || options.engine() != SampleOptions.Engine.FAST) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "a correction needs exact draws, so it cannot be combined with rho or the paper engine");
    }
  }

  /** Returns a count of proposals rejected in a row, unless it is too long to be chance. */
  static int drought(int rejected) {
    if (rejected > LONGEST_DROUGHT) {
      throw new PsdFluxException(
          ErrorCode.FIT_FAILED,
          rejected
              + " proposals in a row were rejected, so the model does not match its density; fit it again");
    }
    return rejected;
  }

  @Override
  public int rows() {
    return rows;
  }

  @Override
  public void fill(Stage stage, UniformRandomProvider random, Workspace workspace) {
    double yield = rejects ? bound.acceptanceRate() : bound.keptShare();
    int filled = 0;
    int drought = 0;
    while (filled < rows) {
      Checkpoint.pass();
      int tried = (int) Math.min(rows, (rows - filled) / yield + 8 + drought);
      int count = propose(stage, random, workspace, tried);
      int before = filled;
      filled = admit(random, workspace, count, filled);
      drought = drought(filled > before ? 0 : drought + tried);
    }
  }

  /** Fills the spare axes with allowed proposals, and the spare columns with their densities. */
  private int propose(Stage stage, UniformRandomProvider random, Workspace workspace, int tried) {
    double[][] axes = workspace.spareAxes;
    LatentCursor latent = workspace.cursor.latent;
    double[][] logs = workspace.spareColumns;
    int count;
    if (latent == null) {
      count = proposeDirectly(stage, random, workspace, tried);
    } else {
      // The densities come with the draws, so they are kept or dropped with them.
      latent.draw(
          sampler.fastEngines(stage),
          random,
          axes,
          tried,
          bound.tailShare(),
          new LatentCursor.Logs(logs[0], logs[1]));
      count =
          refusal.keep(
              Stream.concat(Arrays.stream(axes), Arrays.stream(logs)).toArray(double[][]::new),
              tried,
              workspace);
    }
    RejectionBound.mix(bound.tailShare(), logs[0], logs[1], count);
    workspace.evaluator().values(axes, count, logs[1]);
    return count;
  }

  private int proposeDirectly(
      Stage stage, UniformRandomProvider random, Workspace workspace, int tried) {
    double[][] axes = workspace.spareAxes;
    workspace.cursor.draw(sampler.fastEngines(stage), random, axes, tried);
    tails.replaceSome(random, bound.tailShare(), axes, tried, row -> {});
    int count = refusal.keep(axes, tried, workspace);
    double[][] logs = workspace.spareColumns;
    workspace.cursor.logDensity(axes, count, logs[0]);
    tails.logDensity(axes, count, logs[1]);
    return count;
  }

  /** Moves the proposals that pass into the block, and returns its new size. */
  private int admit(
      UniformRandomProvider random, Workspace workspace, int count, int alreadyFilled) {
    double[] logProposal = workspace.spareColumns[0];
    double[] values = workspace.spareColumns[1];
    double logKept = Elementary.log(bound.keptShare());
    double mass = 0;
    double excess = 0;
    int undefined = 0;
    int filled = alreadyFilled;
    for (int i = 0; i < count && filled < rows; i++) {
      double logTarget = density.form().toLog(values[i]) - logIntegral;
      undefined += logTarget < Double.POSITIVE_INFINITY ? 0 : 1;
      double logWeight = logTarget - logProposal[i];
      // Overflow far out in the tails counts as no density, as it does in the fit.
      if (!Double.isFinite(logWeight)) {
        continue;
      }
      double chance = rejects ? Elementary.exp(logWeight - bound.logBound()) : 1;
      mass += Math.min(chance, 1);
      excess += Math.max(chance - 1, 0);
      if (!rejects || random.nextDouble() < chance) {
        workspace.spareRows[filled - alreadyFilled] = i;
        workspace.extras[0][filled] = rejects ? logTarget : logProposal[i] - logKept;
        if (!rejects) {
          workspace.extras[logDensity ? 1 : 0][filled] = logWeight + logKept;
        }
        filled++;
      }
    }
    for (int axis = 0; axis < workspace.axes.length; axis++) {
      for (int row = alreadyFilled; row < filled; row++) {
        workspace.axes[axis][row] =
            workspace.spareAxes[axis][workspace.spareRows[row - alreadyFilled]];
      }
    }
    watch.note(mass, excess, undefined);
    return filled;
  }
}
