package dev.psdflux.sample.stream;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.mixture.DefensiveMixture;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.numeric.Lazy;
import dev.psdflux.numeric.Points;
import dev.psdflux.sample.engine.MixtureSampler;
import dev.psdflux.sample.engine.RejectionProposal;
import dev.psdflux.sample.engine.Stage;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;

/** Fills the blocks of one fit, each from a generator of its own. */
final class FittedBackend implements Backend {
  final LongAdder paperIntegrals = new LongAdder();

  private final Fitted fitted;
  private final MixtureSampler sampler;
  private final WorkspacePool<Workspace> workspaces;
  private final Supplier<Refusal> refusal;
  private final Supplier<DefensiveMixture> tails;

  FittedBackend(Fitted fitted, MixtureSampler sampler) {
    this.fitted = fitted;
    this.sampler = sampler;
    workspaces =
        new WorkspacePool<>(
            () -> new Workspace(sampler, fitted, ModelBlocks.fastRows(fitted)), Workspace::bytes);
    refusal = new Lazy<>(() -> new Refusal(fitted));
    tails = new Lazy<>(() -> DefensiveMixture.tailsOf(fitted.mixture()));
  }

  @Override
  public List<String> variables() {
    return fitted.report().variables();
  }

  @Override
  public void check(SampleOptions options) {
    source(options);
  }

  @Override
  public Filler filler(SampleOptions options) {
    BlockSource source = source(options);
    return new Filler() {
      @Override
      public int rows() {
        return source.rows();
      }

      @Override
      public void fill(long index, int count, int columns, double[] out) {
        Workspace workspace = workspaces.borrow();
        int skipped = (int) (index % rows());
        source.fill(
            Stage.of(index - skipped), IndexedRandom.of(options.seed(), index / rows()), workspace);
        workspace.copyRows(skipped, count, columns, out);
        // A workspace that failed is not reused.
        workspaces.giveBack(workspace);
      }
    };
  }

  @Override
  public double[] logDensity(double[][] axes) {
    int count = axes[0].length;
    double[] logs = new double[count];
    Workspace workspace = workspaces.borrow();
    workspace.cursor.logDensity(axes, count, logs);
    boolean[] allowed = {true};
    for (int i = 0; i < count; i++) {
      double[] point = Points.point(axes, i);
      boolean inside = fitted.box().contains(point);
      if (inside && fitted.constrained()) {
        workspace.evaluator().allowed(Points.single(point), 1, allowed);
      }
      logs[i] =
          inside && allowed[0]
              ? logs[i] - Elementary.log(fitted.mixture().keptShare())
              : Double.NEGATIVE_INFINITY;
    }
    workspaces.giveBack(workspace);
    return logs;
  }

  @Override
  public long cachedBytes() {
    return sampler.tableBytes() + workspaces.bytes();
  }

  @Override
  public void release() {
    sampler.dropTables();
    workspaces.clear();
  }

  private BlockSource source(SampleOptions options) {
    BlockSource points =
        options.correction() == SampleOptions.Correction.NONE
            ? new ModelBlocks(fitted, sampler, refusal.get(), options, paperIntegrals)
            : options.correction() == SampleOptions.Correction.REJECT
                    && RejectionProposal.suit(fitted)
                ? new RejectedBlocks(fitted, sampler, refusal.get(), tails.get(), options)
                : new CorrectedBlocks(fitted, sampler, refusal.get(), tails.get(), options);
    return fitted
        .outputs()
        .<BlockSource>map(outputs -> new OutputBlocks(points, outputs, options))
        .orElse(points);
  }
}
