package dev.psdflux.sample.stream;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.mixture.Component;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.sample.engine.Engine;
import dev.psdflux.sample.engine.MixtureSampler;
import dev.psdflux.sample.engine.PaperEngine;
import dev.psdflux.sample.engine.Stage;
import java.util.List;
import java.util.OptionalDouble;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/** The blocks of an uncorrected stream: draws from the model, with refused ones drawn again. */
final class ModelBlocks implements BlockSource {
  private static final double LONGEST_DROUGHT = 1 << 26;

  // Shorter loops over a block would cost more to start than to run.
  private static final int FEWEST_ROWS = 32;

  private final Mixture mixture;
  private final MixtureSampler sampler;
  private final Refusal refusal;
  private final boolean logDensity;
  private final int rows;
  private final @Nullable List<PaperEngine> paperEngines;
  private final @Nullable RhoCells cells;
  private final boolean redraws;

  ModelBlocks(
      Fitted fitted,
      MixtureSampler sampler,
      Refusal refusal,
      SampleOptions options,
      LongAdder integrals) {
    this.sampler = sampler;
    mixture = fitted.mixture();
    this.refusal = refusal;
    logDensity = options.logDensity();
    OptionalDouble rho = options.rho();
    if (rho.isPresent() && fitted.latent() != null) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "rho needs a PSD model of all the variables, but this one has latent ones");
    }
    boolean plain = fitted.latent() == null && isPlainModelOnBox();
    if (rho.isPresent() && logDensity && !plain) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "with rho, the log density has a closed form only for one unwarped model on a bounded"
              + " box with no constraint; leave out one of the two, or fit with warp: none");
    }
    Box cellBox = plain ? sampler.components().get(0).domain() : mixture.box();
    cells = rho.isPresent() ? new RhoCells(cellBox, rho.getAsDouble()) : null;
    boolean paper = options.engine() == SampleOptions.Engine.PAPER;
    OptionalDouble paperRho = plain ? rho : OptionalDouble.empty();
    paperEngines =
        paper
            ? sampler.components().stream()
                .map(part -> new PaperEngine(part.model(), part.domain(), paperRho, integrals))
                .toList()
            : null;
    redraws = !(paper && plain);
    rows = Math.min(fastRows(fitted), paper ? PaperEngine.blockRows(mixture) : Integer.MAX_VALUE);
  }

  /** Returns the fast engine's block size: some 64 KB, which is what a stalled stream holds. */
  static int fastRows(Fitted fitted) {
    int dimension = fitted.box().dimension();
    int rows =
        dimension <= 2
            ? 4096
            : dimension <= 4
                ? 2048
                : fitted.latent() == null
                    ? 1024
                    : Math.max(
                        FEWEST_ROWS,
                        Math.min(
                            1024, Integer.highestOneBit(OutputBlocks.BLOCK_NUMBERS / dimension)));
    return Math.min(rows, fitted.outputs().map(OutputBlocks::mostRows).orElse(rows));
  }

  @Override
  public int rows() {
    return rows;
  }

  @Override
  public void fill(Stage stage, UniformRandomProvider random, Workspace workspace) {
    IntFunction<Engine> engines =
        paperEngines == null ? sampler.fastEngines(stage) : paperEngines::get;
    int filled = drawKept(engines, random, workspace.axes, rows, workspace);
    long drought = 0;
    while (filled < rows) {
      Checkpoint.pass();
      int tried = (int) Math.min(rows, (rows - filled) / mixture.keptShare() + 1 + drought);
      int kept = drawKept(engines, random, workspace.spareAxes, tried, workspace);
      int used = Math.min(kept, rows - filled);
      for (int axis = 0; axis < workspace.axes.length; axis++) {
        System.arraycopy(workspace.spareAxes[axis], 0, workspace.axes[axis], filled, used);
      }
      filled += used;
      drought = kept > 0 ? 0 : drought + tried;
      requireProgress(drought);
    }
    if (logDensity) {
      writeLogDensity(workspace);
    }
  }

  private int drawKept(
      IntFunction<Engine> engines,
      UniformRandomProvider random,
      double[][] axes,
      int count,
      Workspace workspace) {
    workspace.cursor.draw(engines, random, axes, count);
    int kept = refusal.keep(axes, count, workspace);
    if (cells == null || !redraws) {
      return kept;
    }
    cells.redraw(random, axes, kept);
    return refusal.keep(axes, kept, workspace);
  }

  private void requireProgress(long drought) {
    if (drought > Math.min(100_000 + 100 / mixture.keptShare(), LONGEST_DROUGHT)) {
      throw new PsdFluxException(
          cells == null ? ErrorCode.BAD_MODEL : ErrorCode.BAD_REQUEST,
          drought
              + " draws in a row fell outside the bounds or broke the constraint; "
              + (cells == null ? "fit the model again, with tighter bounds" : "try a smaller rho"));
    }
  }

  private void writeLogDensity(Workspace workspace) {
    double[] out = workspace.extras[0];
    if (cells != null) {
      cells.logDensity(sampler.components().get(0).model(), workspace, rows, out);
      return;
    }
    workspace.cursor.logDensity(workspace.axes, rows, out);
    double logKept = Elementary.log(mixture.keptShare());
    for (int i = 0; i < rows; i++) {
      out[i] -= logKept;
    }
  }

  // Whether this is the paper's setting, in which its piecewise-constant distribution is defined.
  private boolean isPlainModelOnBox() {
    Component first = sampler.components().get(0);
    Box domain = first.domain();
    Box box = mixture.box();
    return sampler.components().size() == 1
        && first.warp().isIdentity()
        && domain.isBounded()
        && !refusal.constrained()
        && IntStream.range(0, box.dimension())
            .allMatch(k -> domain.low(k) >= box.low(k) && domain.high(k) <= box.high(k));
  }
}
