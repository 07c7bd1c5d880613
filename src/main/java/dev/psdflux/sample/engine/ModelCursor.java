package dev.psdflux.sample.engine;

import dev.psdflux.mixture.DefensiveMixture;
import dev.psdflux.mixture.Fitted;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/** One thread's access to a fitted model of either kind, before any draw is refused. */
public final class ModelCursor {
  /** The cursor of the PSD models, which in a hierarchical model cover just the hard variables. */
  public final MixtureSampler.Cursor core;

  public final @Nullable LatentCursor latent;

  public ModelCursor(Fitted fitted, MixtureSampler sampler) {
    core = sampler.newCursor();
    latent =
        fitted.latent() == null
            ? null
            : new LatentCursor(fitted.latent(), core, DefensiveMixture.tailsOf(fitted.mixture()));
  }

  /** Writes i.i.d. draws of all the variables. */
  public void draw(
      IntFunction<Engine> engines, UniformRandomProvider random, double[][] axes, int count) {
    if (latent == null) {
      core.draw(engines, random, axes, count);
    } else {
      latent.draw(engines, random, axes, count, 0, null);
    }
  }

  /**
   * Does the same with a generator for each row.
   *
   * @param turn points the generator at a row
   */
  public void drawEach(
      IntFunction<Engine> engines,
      UniformRandomProvider random,
      IntConsumer turn,
      double[][] axes,
      int count) {
    if (latent == null) {
      core.drawEach(engines, random, turn, axes, count);
    } else {
      latent.drawEach(engines, random, turn, axes, count);
    }
  }

  /** Writes their log density, which is never NaN. */
  public void logDensity(double[][] axes, int count, double[] out) {
    if (latent == null) {
      core.logDensity(axes, count, out);
    } else {
      latent.logDensity(axes, count, new LatentCursor.Logs(out, new double[count]));
    }
  }

  /** Returns about how much memory this takes. */
  public long bytes() {
    return core.bytes() + (latent == null ? 0 : latent.bytes());
  }
}
