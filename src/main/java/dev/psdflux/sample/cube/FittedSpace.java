package dev.psdflux.sample.cube;

import dev.psdflux.graph.library.Draws;
import dev.psdflux.latent.Split;
import dev.psdflux.mixture.DefensiveMixture;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.RejectionBound;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Lazy;
import dev.psdflux.numeric.Points;
import dev.psdflux.sample.engine.LatentCursor;
import dev.psdflux.sample.engine.MixtureSampler;
import dev.psdflux.sample.engine.ModelCursor;
import dev.psdflux.sample.engine.PinnedDraws;
import dev.psdflux.target.Density;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** One fit: a mixture, and in a hierarchical model the latent variables given its draw. */
final class FittedSpace implements Space {
  private final Fitted fitted;
  private final ModelCursor cursor;
  private final PinnedDraws pinned;
  private final DefensiveMixture tails;
  private final Supplier<Density.Evaluator> evaluator;

  FittedSpace(Fitted fitted) {
    this.fitted = fitted;
    cursor = new ModelCursor(fitted, new MixtureSampler(fitted.mixture()));
    pinned = new PinnedDraws(fitted.mixture());
    tails = DefensiveMixture.tailsOf(fitted.mixture());
    evaluator = new Lazy<>(() -> Objects.requireNonNull(fitted.density()).newEvaluator());
  }

  @Override
  public Transport model() {
    return withLatent(Transports.of(fitted.mixture()), false);
  }

  @Override
  public Transport proposal() {
    double share = fitted.bound().tailShare();
    return new Choice(
        new double[] {1 - share, share},
        List.of(model(), withLatent(Transports.tailsOf(fitted.mixture()), true)));
  }

  @Override
  public void allow(double[][] axes, int count, boolean[] allowed) {
    if (cursor.latent == null) {
      pinned.discard(axes, count, cursor.core);
    }
    Arrays.fill(allowed, true);
    for (int axis = 0; axis < axes.length; axis++) {
      for (int row = 0; row < count; row++) {
        allowed[row] &=
            axes[axis][row] > fitted.box().low(axis) && axes[axis][row] < fitted.box().high(axis);
      }
    }
    int[] inside = IntStream.range(0, count).filter(row -> allowed[row]).toArray();
    if (fitted.constrained() && inside.length > 0) {
      boolean[] truths = new boolean[inside.length];
      evaluator.get().allowed(Points.select(axes, inside), inside.length, truths);
      for (int i = 0; i < inside.length; i++) {
        allowed[inside[i]] = truths[i];
      }
    }
  }

  @Override
  public double[] logWeights(double[][] axes, int count) {
    LatentCursor.Logs logs = new LatentCursor.Logs(count);
    if (cursor.latent == null) {
      cursor.logDensity(axes, count, logs.model());
      tails.logDensity(axes, count, logs.tails());
    } else {
      cursor.latent.logDensity(axes, count, logs);
    }
    RejectionBound.mix(fitted.bound().tailShare(), logs.model(), logs.tails(), count);
    double[] values = new double[count];
    evaluator.get().values(axes, count, values);
    Density density = Objects.requireNonNull(fitted.density());
    double logScale = Elementary.log(fitted.bound().keptShare()) - fitted.report().logIntegral();
    Arrays.setAll(values, i -> density.form().toLog(values[i]) - logs.model()[i] + logScale);
    return values;
  }

  @Override
  public double[][] forOutputs(double[][] axes, int count) {
    return axes;
  }

  /** Gives the first uniforms, which are the most even, to the hard variables. */
  private Transport withLatent(Transport core, boolean heavy) {
    LatentCursor latent = cursor.latent;
    if (latent == null) {
      return core;
    }
    Split split = Objects.requireNonNull(fitted.latent()).split();
    int hard = split.hard().length;
    int dimension = fitted.box().dimension();
    double shape = latent.freedom() / 2;
    return (axes, count) -> {
      double[][] drawn = Points.slice(axes, 0, count);
      double[][] coreAxes = Arrays.copyOf(drawn, hard + 1);
      coreAxes[hard] = heavy ? drawn[dimension] : new double[count];
      core.apply(coreAxes, count);
      for (int row = 0; row < count; row++) {
        double width =
            heavy
                ? Math.sqrt(
                    shape / Draws.gamma(Transports.seededBy(axes[dimension][row], 1), shape))
                : 1;
        for (int axis = 0; axis < hard; axis++) {
          axes[split.hard()[axis]][row] = drawn[axis][row];
        }
        for (int axis = hard; axis < dimension; axis++) {
          axes[split.latent()[axis - hard]][row] = width * Transport.normal(drawn[axis][row]);
        }
      }
      latent.fromNormals(axes, count);
    };
  }
}
