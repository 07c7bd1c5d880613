package dev.psdflux.io.plot;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A smoothed histogram of two columns, and its highest-density regions. A region's level is set by
 * counting the samples inside, so smoothing changes its shape but not the share that it holds.
 */
final class PairDensity {
  // Beyond this correlation the grid is sheared to follow the line, which cells would blur.
  private static final double NARROW_CORRELATION = 0.95;
  // The kernel's widths in cells. Each region takes the least that steadies its outline.
  private static final double[] BANDWIDTHS = {0.5, 0.8, 1.2, 1.8, 2.7, 4};
  private static final double STEADY_SAMPLES = 1500;
  // An empty cell where this many samples were due lies outside the support.
  private static final double SURELY_EMPTY = 14;
  // A density whose 95 % level is this close to its 50 % level has only noise for contours.
  private static final double FLAT_RATIO = 0.8;

  private final int cells;
  private final double[] counts;
  private final int total;
  private final double efficiency;
  private final double slope;
  private final Range residuals;
  private final double[] @Nullable [] smoothed = new double[BANDWIDTHS.length][];

  private record Level(double[] grid, double height) {}

  /**
   * Counts pairs, each given as its shares of the way along two axes.
   *
   * @param efficiency how many independent samples each is worth
   */
  PairDensity(double[] across, double[] up, int cells, double efficiency) {
    this.cells = cells;
    this.efficiency = efficiency;
    total = across.length;
    int[] shown = IntStream.range(0, total).filter(i -> shows(across[i]) && shows(up[i])).toArray();
    slope = narrowSlope(across, up, shown);
    double[] rest = Arrays.stream(shown).mapToDouble(i -> up[i] - slope * across[i]).toArray();
    Range unit = new Range(0, 1);
    residuals = slope == 0 ? unit : Range.of(Arrays.stream(rest).sorted().toArray());
    counts = new double[cells * cells];
    for (int k = 0; k < shown.length; k++) {
      int row = residuals.bin(rest[k], cells);
      if (row >= 0) {
        counts[row * cells + unit.bin(across[shown[k]], cells)]++;
      }
    }
  }

  /** Returns the share of the upright axis that the grid spans, which is small along a line. */
  double thickness() {
    return residuals.width();
  }

  /** Returns whether the density is so even that no region is denser than another. */
  boolean isFlat() {
    double[] grid = smoothed(BANDWIDTHS.length / 2);
    return heightHolding(grid, 0.95) > FLAT_RATIO * heightHolding(grid, 0.5);
  }

  /**
   * Returns the outline of the densest region with this share of all the samples, in shares of the
   * axes. It is empty if the axes show less than that.
   */
  List<double[]> region(double share) {
    Level level = steadyLevel(share);
    List<double[]> loops =
        level.height > 0 ? Contours.of(level.grid, cells, level.height) : List.of();
    for (double[] loop : loops) {
      for (int at = 0; at < loop.length; at += 2) {
        loop[at + 1] = residuals.low() + loop[at + 1] * residuals.width() + slope * loop[at];
      }
    }
    return loops;
  }

  private Level steadyLevel(double share) {
    for (int rung = 0; ; rung++) {
      double height = heightHolding(smoothed(rung), share);
      // A Gaussian kernel averages over 4 pi sigma^2 cells.
      double samples = efficiency * height * 4 * Math.PI * BANDWIDTHS[rung] * BANDWIDTHS[rung];
      if (samples >= STEADY_SAMPLES || rung == BANDWIDTHS.length - 1) {
        return new Level(smoothed(rung), height);
      }
    }
  }

  /** Returns the greatest height whose cells hold this share, or 0 if all of them hold less. */
  private double heightHolding(double[] grid, double share) {
    double[] heights = grid.clone();
    Arrays.sort(heights);
    int holds = -1;
    int fails = heights.length;
    while (fails - holds > 1) {
      int middle = (holds + fails) / 2;
      double held = 0;
      for (int cell = 0; cell < grid.length; cell++) {
        held += grid[cell] >= heights[middle] ? counts[cell] : 0;
      }
      if (held >= share * total) {
        holds = middle;
      } else {
        fails = middle;
      }
    }
    return holds < 0 ? 0 : heights[holds];
  }

  private double[] smoothed(int rung) {
    double[] grid = smoothed[rung];
    if (grid == null) {
      grid = blurredAndTurned(blurredAndTurned(counts, BANDWIDTHS[rung]), BANDWIDTHS[rung]);
      for (int cell = 0; cell < grid.length; cell++) {
        if (counts[cell] == 0 && efficiency * grid[cell] > SURELY_EMPTY) {
          grid[cell] = 0;
        }
      }
      smoothed[rung] = grid;
    }
    return grid;
  }

  /** Blurs the rows and transposes. Weights are renormalised at the ends, which may be bounds. */
  private double[] blurredAndTurned(double[] grid, double bandwidth) {
    int reach = (int) Math.ceil(3 * bandwidth);
    double[] kernel = new double[reach + 1];
    Arrays.setAll(kernel, k -> StrictMath.exp(-0.5 * k * k / (bandwidth * bandwidth)));
    double[] turned = new double[grid.length];
    for (int row = 0; row < cells; row++) {
      for (int column = 0; column < cells; column++) {
        double sum = 0;
        double weight = 0;
        for (int k = Math.max(0, column - reach); k <= Math.min(cells - 1, column + reach); k++) {
          sum += kernel[Math.abs(k - column)] * grid[row * cells + k];
          weight += kernel[Math.abs(k - column)];
        }
        turned[column * cells + row] = sum / weight;
      }
    }
    return turned;
  }

  private static boolean shows(double share) {
    return share >= 0 && share <= 1;
  }

  /** Returns the slope of the line that the pairs hug, or 0 if they hug none. */
  private static double narrowSlope(double[] across, double[] up, int[] shown) {
    double meanAcross = Arrays.stream(shown).mapToDouble(i -> across[i]).average().orElse(0);
    double meanUp = Arrays.stream(shown).mapToDouble(i -> up[i]).average().orElse(0);
    double xx = 0;
    double xy = 0;
    double yy = 0;
    for (int i : shown) {
      xx += (across[i] - meanAcross) * (across[i] - meanAcross);
      xy += (across[i] - meanAcross) * (up[i] - meanUp);
      yy += (up[i] - meanUp) * (up[i] - meanUp);
    }
    return Math.abs(xy) > NARROW_CORRELATION * Math.sqrt(xx * yy) ? xy / xx : 0;
  }
}
