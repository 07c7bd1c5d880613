package dev.psdflux.sample.engine;

import dev.psdflux.api.Box;
import dev.psdflux.graph.library.Draws;
import dev.psdflux.latent.Conditional;
import dev.psdflux.latent.ConditionalMap;
import dev.psdflux.latent.Split;
import dev.psdflux.mixture.DefensiveMixture;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.warp.BoundsLayer;
import java.util.Arrays;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.commons.math3.special.Gamma;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import org.jspecify.annotations.Nullable;

/**
 * One thread's draws from a hierarchical model: the hard variables from a PSD model, and the latent
 * ones given those. Its heavy tails are the core's, with Student's t in place of the normals.
 */
public final class LatentCursor {
  private static final double LOG_TWO_PI = 1.8378770664093453;

  // With fewer degrees of freedom than variables, nearly every draw would have the wrong radius.
  private static final int EXTRA_FREEDOM = 4;

  private final Conditional model;
  private final Split split;
  private final MixtureSampler.Cursor core;
  private final DefensiveMixture tails;
  private final ConditionalMap map;
  private final BoundsLayer latentBounds;
  private final int[] boundedLatents;
  private final int size;
  private final double freedom;
  private final double logHeavyPeak;
  private final double[][] t;
  private final double[][] z;
  private final double[] logJacobians;
  private final double[] squares;
  private double[] widths = new double[0];

  /** The log densities of a block under the model, and under its heavy tails. */
  public record Logs(double[] model, double[] tails) {
    public Logs(int count) {
      this(new double[count], new double[count]);
    }
  }

  public LatentCursor(Conditional model, MixtureSampler.Cursor core, DefensiveMixture tails) {
    this.model = model;
    this.core = core;
    this.tails = tails;
    split = model.split();
    map = new ConditionalMap(model);
    Box box = split.latentBox();
    latentBounds = new BoundsLayer(box);
    size = box.dimension();
    boundedLatents =
        IntStream.range(0, size)
            .filter(j -> Double.isFinite(box.low(j)) || Double.isFinite(box.high(j)))
            .toArray();
    freedom = size + EXTRA_FREEDOM;
    logHeavyPeak =
        Gamma.logGamma((freedom + size) / 2)
            - Gamma.logGamma(freedom / 2)
            - size * Elementary.log(freedom * Math.PI) / 2;
    t = new double[split.hard().length][map.lanes()];
    z = new double[size][map.lanes()];
    logJacobians = new double[map.lanes()];
    squares = new double[map.lanes()];
  }

  /** Returns about how much memory this takes beside the core's cursor. */
  public long bytes() {
    return map.bytes() + (long) Double.BYTES * size * map.lanes();
  }

  /**
   * Writes i.i.d. draws, of which those out of reach are NaN.
   *
   * @param tailShare the probability that a draw comes from the heavy tails
   * @param logs if present, gains their densities
   */
  public void draw(
      IntFunction<Engine> engines,
      UniformRandomProvider random,
      double[][] axes,
      int count,
      double tailShare,
      @Nullable Logs logs) {
    double[][] hard = split.hardOf(axes);
    core.draw(engines, random, hard, count);
    widths = tailShare > 0 ? drawTails(random, hard, count, tailShare) : new double[0];
    if (logs != null) {
      weighCore(hard, count, logs);
    }
    var normal = ZigguratSampler.NormalizedGaussian.of(random);
    for (int first = 0; first < count; first += map.lanes()) {
      int points = Math.min(map.lanes(), count - first);
      for (double[] values : z) {
        for (int i = 0; i < points; i++) {
          values[i] = normal.sample();
        }
      }
      if (tailShare > 0) {
        System.arraycopy(widths, first, squares, 0, points);
        for (double[] values : z) {
          BatchMath.multiply(values, squares, points);
        }
      }
      measure(logs == null ? 0 : points);
      load(hard, first, points);
      map.toLatent(z, logJacobians);
      if (logs != null) {
        unstretch(points);
        weighLatent(first, points, logs);
      }
      store(axes, first, points);
    }
    dropOutOfReach(hard, count);
  }

  /**
   * Draws each row from a generator of its own.
   *
   * @param turn points the generator at a row
   */
  void drawEach(
      IntFunction<Engine> engines,
      UniformRandomProvider random,
      IntConsumer turn,
      double[][] axes,
      int count) {
    double[][] hard = split.hardOf(axes);
    core.drawEach(engines, random, turn, hard, count);
    var normal = ZigguratSampler.NormalizedGaussian.of(random);
    for (int first = 0; first < count; first += map.lanes()) {
      int points = Math.min(map.lanes(), count - first);
      for (int i = 0; i < points; i++) {
        turn.accept(first + i);
        for (double[] values : z) {
          values[i] = normal.sample();
        }
      }
      load(hard, first, points);
      map.toLatent(z, logJacobians);
      store(axes, first, points);
    }
    dropOutOfReach(hard, count);
  }

  /** Finishes draws whose latent variables hold normals. Those out of reach become NaN. */
  public void fromNormals(double[][] axes, int count) {
    double[][] hard = split.hardOf(axes);
    for (int first = 0; first < count; first += map.lanes()) {
      int points = Math.min(map.lanes(), count - first);
      for (int j = 0; j < size; j++) {
        System.arraycopy(axes[split.latent()[j]], first, z[j], 0, points);
      }
      load(hard, first, points);
      map.toLatent(z, logJacobians);
      store(axes, first, points);
    }
    dropOutOfReach(hard, count);
  }

  /** Returns the degrees of freedom of the latent variables' heavy tails. */
  public double freedom() {
    return freedom;
  }

  private void store(double[][] axes, int first, int points) {
    latentBounds.inverse(z, points, new double[0][]);
    for (int j = 0; j < size; j++) {
      System.arraycopy(z[j], 0, axes[split.latent()[j]], first, points);
    }
  }

  private void dropOutOfReach(double[][] hard, int count) {
    for (int i = 0; i < count; i++) {
      hard[0][i] = isInReach(hard, i) ? hard[0][i] : Double.NaN;
    }
  }

  /** Returns whether a row of the last draw came from the heavy tails. */
  public boolean isFromTails(int row) {
    return widths.length > 0 && widths[row] != 1;
  }

  /** Writes the densities of {@link #draw} at some points, which are never NaN. */
  public void logDensity(double[][] axes, int count, Logs logs) {
    double[][] hard = split.hardOf(axes);
    weighCore(hard, count, logs);
    double[] stretches = new double[map.lanes()];
    for (int first = 0; first < count; first += map.lanes()) {
      int points = Math.min(map.lanes(), count - first);
      for (int j = 0; j < size; j++) {
        System.arraycopy(axes[split.latent()[j]], first, z[j], 0, points);
      }
      Arrays.fill(stretches, 0);
      latentBounds.forward(z, points, stretches);
      load(hard, first, points);
      map.toNormal(z, logJacobians);
      BatchMath.addScaled(logJacobians, 1, stretches, points);
      measure(points);
      weighLatent(first, points, logs);
    }
    for (int i = 0; i < count; i++) {
      boolean sound =
          isInReach(hard, i)
              && logs.model[i] < Double.POSITIVE_INFINITY
              && logs.tails[i] < Double.POSITIVE_INFINITY;
      logs.model[i] = sound ? logs.model[i] : Double.NEGATIVE_INFINITY;
      logs.tails[i] = sound ? logs.tails[i] : Double.NEGATIVE_INFINITY;
    }
  }

  /** Replaces some rows by the core's tails, and returns the factor on each row's normals. */
  private double[] drawTails(
      UniformRandomProvider random, double[][] hard, int count, double share) {
    int[] rows = new int[count];
    int chosen = 0;
    for (int row = 0; row < count; row++) {
      rows[chosen] = row;
      chosen += random.nextDouble() < share ? 1 : 0;
    }
    double[][] drawn = new double[hard.length][chosen];
    tails.draw(random, drawn, chosen);
    double[] factors = new double[count];
    Arrays.fill(factors, 1);
    for (int i = 0; i < chosen; i++) {
      factors[rows[i]] = Math.sqrt(freedom / 2 / Draws.gamma(random, freedom / 2));
      for (int axis = 0; axis < hard.length; axis++) {
        hard[axis][rows[i]] = drawn[axis][i];
      }
    }
    return factors;
  }

  private void weighCore(double[][] hard, int count, Logs logs) {
    core.logDensity(hard, count, logs.model);
    tails.logDensity(hard, count, logs.tails);
  }

  private void weighLatent(int first, int points, Logs logs) {
    for (int i = 0; i < points; i++) {
      logs.model[first + i] += logJacobians[i] - (squares[i] + size * LOG_TWO_PI) / 2;
      logs.tails[first + i] +=
          logJacobians[i]
              + logHeavyPeak
              - (freedom + size) / 2 * Elementary.log(1 + squares[i] / freedom);
    }
  }

  private void load(double[][] hard, int first, int points) {
    for (int axis = 0; axis < t.length; axis++) {
      System.arraycopy(hard[axis], first, t[axis], 0, points);
    }
    map.condition(t, points);
  }

  private void measure(int points) {
    Arrays.fill(squares, 0, points, 0);
    for (double[] values : z) {
      BatchMath.addSquaredDistance(squares, 1, values, 0, points);
    }
  }

  private void unstretch(int points) {
    for (int j : boundedLatents) {
      for (int i = 0; i < points; i++) {
        logJacobians[i] -= latentBounds.logStretch(j, z[j][i]);
      }
    }
  }

  private boolean isInReach(double[][] hard, int row) {
    boolean inside = true;
    for (int axis = 0; axis < hard.length; axis++) {
      inside &=
          hard[axis][row] > model.reach().low(axis) && hard[axis][row] < model.reach().high(axis);
    }
    return inside;
  }
}
