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
import java.util.Optional;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * One thread's proposals for a stream that is corrected by rejection, with their density.
 *
 * <p>The stored bound holds for the model mixed with its heavy tails, and so for anything above
 * that mixture. Where a {@link CeilingGrid} is tight, it takes the model's place, and no kernel is
 * ever evaluated. Each component's tails lie behind its own warp, so one pass through it serves
 * both. A lone component needs no pass at all, since its draws begin on the model's side.
 */
public final class RejectionProposal {
  // With fewer centers, the model's value costs less than the draws that a ceiling wastes.
  private static final int LEAST_GRID_CENTERS = 6;
  private static final double LOOSEST_CEILING = 2;

  private final MixtureSampler sampler;
  private final int dimension;
  private final double tailShare;
  private final List<DefensiveMixture.Tail> tails;
  private final boolean tracked;
  private final Scratch scratch;
  private final double[][] warpScratch;
  private final int[] cells;
  private final double[] heavy = new double[Scratch.CHUNK];
  private final double[] sums = new double[Scratch.CHUNK];
  private final double[] logFactors = new double[Scratch.CHUNK];

  /** For each point, a density of {@code value} times e to the {@code logFactor}. */
  public record Densities(double[] value, double[] logFactor) {
    public Densities(int rows) {
      this(new double[rows], new double[rows]);
    }
  }

  /** Creates the proposals of a fit that they {@link #suit}, for blocks of up to this many rows. */
  public RejectionProposal(Fitted fitted, MixtureSampler sampler, int rows) {
    this.sampler = sampler;
    dimension = fitted.mixture().dimension();
    tailShare = fitted.bound().tailShare();
    tails = DefensiveMixture.tailsBehindWarps(fitted.mixture());
    tracked =
        tails.size() == 1
            && sampler.components().get(0).warp().layers().stream().allMatch(Layer::tracksInverse);
    scratch = sampler.newScratch();
    warpScratch = new double[Warp.SCRATCH_ARRAYS][rows];
    cells = new int[rows];
  }

  /** Returns whether a fit's tails are those of its own components, all of which have weight. */
  public static boolean suit(Fitted fitted) {
    Mixture mixture = fitted.mixture();
    return fitted.latent() == null
        && mixture.guides().equals(mixture.components())
        && mixture.components().stream().allMatch(part -> part.weight() > 0);
  }

  /** Returns whether {@link #draw} applies. If not, draw from the model and {@link #evaluate}. */
  public boolean tracksItsDraws() {
    return tracked;
  }

  /** Returns the integral of the density, which is above 1 under a ceiling. */
  public double mass(Stage stage) {
    return tailShare + (1 - tailShare) * grid(stage).map(CeilingGrid::relativeMass).orElse(1.0);
  }

  /**
   * Writes draws from all but the tails, and the whole density. It is wrong where rounding pins
   * one.
   */
  public void draw(
      Stage stage, UniformRandomProvider random, double[][] axes, int count, Densities out) {
    Optional<CeilingGrid> grid = grid(stage);
    UnitModel model = sampler.engines(0).model();
    if (grid.isPresent()) {
      grid.get().draw(random, axes, count, cells, out.value);
      model.toModel(axes, count);
    } else {
      sampler.fastEngines(stage).apply(0).draw(random, axes, count, scratch);
      for (int first = 0; first < count; first += Scratch.CHUNK) {
        int size = load(axes, first, count);
        weighModel(0, grid, size);
        System.arraycopy(sums, 0, out.value, first, size);
      }
    }
    tails.get(0).decay(axes, count, warpScratch[0], warpScratch[1]);
    BatchMath.addScaled(out.value, tailPeak(0), warpScratch[0], count);
    Arrays.fill(out.logFactor, 0, count, logScale(0));
    sampler.components().get(0).warp().inverse(axes, count, warpScratch, out.logFactor);
  }

  /** Writes the density at any points, and leaves them unchanged. */
  public void evaluate(Stage stage, double[][] axes, int count, Densities out) {
    Arrays.fill(out.value, 0, count, 0);
    Arrays.fill(out.logFactor, 0, count, -Double.MAX_VALUE);
    for (int first = 0; first < count; first += Scratch.CHUNK) {
      for (int index = 0; index < tails.size(); index++) {
        int size = load(axes, first, count);
        Arrays.fill(logFactors, 0, size, logScale(index));
        sampler.components().get(index).warp().forward(scratch.points, size, logFactors);
        tails.get(index).decay(scratch.points, size, heavy, sums);
        weighModel(index, grid(stage), size);
        BatchMath.addScaled(sums, tailPeak(index), heavy, size);
        add(size, out, first);
      }
    }
  }

  /** Returns about how much memory this takes. */
  public long bytes() {
    return scratch.bytes() + Double.BYTES * 3L * (Scratch.CHUNK + cells.length);
  }

  // A grid repays its making only in a long stream.
  private Optional<CeilingGrid> grid(Stage stage) {
    boolean suits =
        tracked
            && stage != Stage.FIRST
            && dimension <= CeilingGrid.MAX_DIMENSION
            && sampler.engines(0).model().size >= LEAST_GRID_CENTERS;
    return suits
        ? Optional.of(sampler.engines(0).ceilingGrid())
            .filter(grid -> grid.relativeMass() > 0 && grid.relativeMass() < LOOSEST_CEILING)
        : Optional.empty();
  }

  private int load(double[][] axes, int first, int count) {
    int size = Math.min(Scratch.CHUNK, count - first);
    for (int axis = 0; axis < dimension; axis++) {
      System.arraycopy(axes[axis], first, scratch.points[axis], 0, size);
    }
    return size;
  }

  /**
   * Returns the log of what turns a component's value in its units into its part of the density.
   */
  private double logScale(int index) {
    return Elementary.log((1 - tailShare) * sampler.components().get(index).weight())
        + sampler.engines(index).model().logNormaliser;
  }

  /** Returns the highest density of a component's tails, in those units. */
  private double tailPeak(int index) {
    return Elementary.exp(Elementary.log(tailShare) + tails.get(index).logPeak() - logScale(index));
  }

  /** Puts a component's values, or its ceiling's, at the scratch's points into the sums. */
  private void weighModel(int index, Optional<CeilingGrid> grid, int count) {
    UnitModel model = sampler.engines(index).model();
    double[] outside = scratch.levels;
    Arrays.fill(outside, 0, count, 0);
    model.fromModel(scratch.points, count, outside);
    if (grid.isPresent()) {
      grid.get().evaluate(scratch.points, count, scratch.values);
    } else {
      scratch.evaluate(model, count);
    }
    for (int i = 0; i < count; i++) {
      sums[i] = outside[i] < 0 ? 0 : scratch.values[i];
    }
  }

  private void add(int count, Densities out, int first) {
    for (int i = 0, row = first; i < count; i++, row++) {
      // A point outside the warp's domain has no density here.
      if (!Double.isFinite(logFactors[i] + sums[i])) {
        continue;
      }
      double gap = logFactors[i] - out.logFactor[row];
      double smaller = Elementary.exp(-Math.abs(gap));
      out.value[row] =
          gap > 0 ? smaller * out.value[row] + sums[i] : out.value[row] + smaller * sums[i];
      out.logFactor[row] = Math.max(out.logFactor[row], logFactors[i]);
    }
  }
}
