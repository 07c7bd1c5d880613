package dev.psdflux.sample.engine;

import dev.psdflux.mixture.DefensiveMixture;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.warp.Layer;
import dev.psdflux.warp.Warp;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * One thread's bounds on the density of a corrected stream's proposal: the model mixed with its
 * heavy tails. They are rigorous, and decide nearly every rejection at a fraction of the exact
 * cost.
 *
 * <p>Each component's tails lie behind its own warp, so one pass through it serves both. A lone
 * component needs no pass at all, since its draws begin on the model's side.
 */
public final class ProposalBounds {
  // With fewer centers, the model's value costs less than a grid's bounds.
  private static final int LEAST_SQUEEZED_CENTERS = 6;

  private final MixtureSampler sampler;
  private final int dimension;
  private final double tailShare;
  private final List<DefensiveMixture.Tail> tails;
  private final Scratch scratch;
  private final double[][] warpScratch;
  private final double[] heavy = new double[Scratch.CHUNK];
  private final double[] low = new double[Scratch.CHUNK];
  private final double[] high = new double[Scratch.CHUNK];
  private final double[] logFactors = new double[Scratch.CHUNK];

  /**
   * For each point, a density from {@code low} to {@code high} times e to the {@code logFactor}.
   */
  public record Range(double[] low, double[] high, double[] logFactor) {
    public Range(int rows) {
      this(new double[rows], new double[rows], new double[rows]);
    }

    /** Leaves a row's density open, so that it must be computed. */
    public void forget(int row) {
      low[row] = 0;
      high[row] = Double.POSITIVE_INFINITY;
      logFactor[row] = 0;
    }
  }

  /** Creates the bounds of a fit that they {@link #suit}, for blocks of up to this many rows. */
  public ProposalBounds(Fitted fitted, MixtureSampler sampler, int rows) {
    this.sampler = sampler;
    dimension = fitted.mixture().dimension();
    tailShare = fitted.bound().tailShare();
    tails = DefensiveMixture.tailsBehindWarps(fitted.mixture());
    scratch = sampler.newScratch();
    warpScratch = new double[Warp.SCRATCH_ARRAYS][rows];
  }

  /** Returns whether a fit's tails are those of its own components, all of which have weight. */
  public static boolean suit(Fitted fitted) {
    Mixture mixture = fitted.mixture();
    return fitted.latent() == null
        && mixture.guides().equals(mixture.components())
        && mixture.components().stream().allMatch(part -> part.weight() > 0);
  }

  /** Returns whether {@link #draw} applies. */
  public boolean boundsItsDraws() {
    return tails.size() == 1
        && sampler.components().get(0).warp().layers().stream().allMatch(Layer::tracksInverse);
  }

  /**
   * Writes draws from the model, and their bounds. Those do not hold where rounding pins a draw.
   */
  public void draw(
      Stage stage, UniformRandomProvider random, double[][] axes, int count, Range out) {
    sampler.fastEngines(stage).apply(0).draw(random, axes, count, scratch);
    for (int first = 0; first < count; first += Scratch.CHUNK) {
      int size = load(axes, first, count);
      weigh(stage, 0, size);
      System.arraycopy(low, 0, out.low, first, size);
      System.arraycopy(high, 0, out.high, first, size);
    }
    Arrays.fill(out.logFactor, 0, count, logScale(0));
    sampler.components().get(0).warp().inverse(axes, count, warpScratch, out.logFactor);
  }

  /** Writes the bounds at any points, and leaves them unchanged. */
  public void bound(Stage stage, double[][] axes, int count, Range out) {
    Arrays.fill(out.low, 0, count, 0);
    Arrays.fill(out.high, 0, count, 0);
    Arrays.fill(out.logFactor, 0, count, -Double.MAX_VALUE);
    for (int first = 0; first < count; first += Scratch.CHUNK) {
      for (int index = 0; index < tails.size(); index++) {
        int size = load(axes, first, count);
        Arrays.fill(logFactors, 0, size, logScale(index));
        sampler.components().get(index).warp().forward(scratch.points, size, logFactors);
        weigh(stage, index, size);
        add(size, out, first);
      }
    }
  }

  /** Returns about how much memory this takes. */
  public long bytes() {
    return scratch.bytes()
        + Double.BYTES * (4L * Scratch.CHUNK + (long) warpScratch.length * warpScratch[0].length);
  }

  private int load(double[][] axes, int first, int count) {
    int size = Math.min(Scratch.CHUNK, count - first);
    for (int axis = 0; axis < dimension; axis++) {
      System.arraycopy(axes[axis], first, scratch.points[axis], 0, size);
    }
    return size;
  }

  /**
   * Returns the log of what turns a component's value in its units into its part of the proposal.
   */
  private double logScale(int index) {
    return Elementary.log((1 - tailShare) * sampler.components().get(index).weight())
        + sampler.engines(index).model().logNormaliser;
  }

  /** Bounds a component with its tails, at the scratch's points on the model's side. */
  private void weigh(Stage stage, int index, int count) {
    FastEngines engines = sampler.engines(index);
    UnitModel model = engines.model();
    DefensiveMixture.Tail tail = tails.get(index);
    tail.decay(scratch.points, count, heavy, low);
    double[] inside = scratch.levels;
    Arrays.fill(inside, 0, count, 0);
    model.fromModel(scratch.points, count, inside);
    // A grid repays its making only in a long stream. It changes no decision.
    if (stage != Stage.FIRST
        && dimension <= SqueezeGrid.MAX_DIMENSION
        && model.size >= LEAST_SQUEEZED_CENTERS) {
      engines.squeezeGrid().bound(scratch.points, count, low, high);
    } else {
      scratch.evaluate(model, count);
      System.arraycopy(scratch.values, 0, low, 0, count);
      System.arraycopy(scratch.values, 0, high, 0, count);
    }
    for (int i = 0; i < count; i++) {
      if (inside[i] < 0) {
        low[i] = 0;
        high[i] = 0;
      }
    }
    double peak = Elementary.exp(Elementary.log(tailShare) + tail.logPeak() - logScale(index));
    BatchMath.addScaled(low, peak, heavy, count);
    BatchMath.addScaled(high, peak, heavy, count);
  }

  private void add(int count, Range out, int first) {
    for (int i = 0, row = first; i < count; i++, row++) {
      double gap = logFactors[i] - out.logFactor[row];
      // A point outside the warp's domain has no density here.
      if (!Double.isFinite(logFactors[i])) {
        continue;
      }
      double smaller = Elementary.exp(-Math.abs(gap));
      double old = gap > 0 ? smaller : 1;
      double fresh = gap > 0 ? 1 : smaller;
      out.low[row] = old * out.low[row] + fresh * low[i];
      out.high[row] = old * out.high[row] + fresh * high[i];
      out.logFactor[row] = Math.max(out.logFactor[row], logFactors[i]);
    }
  }
}
