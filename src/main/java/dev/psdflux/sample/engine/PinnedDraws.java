package dev.psdflux.sample.engine;

import dev.psdflux.api.Box;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.numeric.Points;
import dev.psdflux.warp.BoundsLayer;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds the draws that rounding has taken out of the model. A warp's far tail can lie nearer to a
 * wall than doubles resolve, and is pinned to the last few before it. At a pole that is right. But
 * if other variables depended on the lost distance, the model has no density at the pinned point,
 * and validation cannot see the draw's error, so it is refused.
 */
public final class PinnedDraws {
  private static final double COARSE_STEPS = 1 << 20;

  private final double[][] walls;

  /** Collects the walls of this mixture's warps. */
  public PinnedDraws(Mixture mixture) {
    List<Box> boxes =
        mixture.components().stream()
            .flatMap(part -> part.warp().layers().stream())
            .flatMap(
                layer ->
                    layer instanceof BoundsLayer bounds ? Stream.of(bounds.box()) : Stream.empty())
            .toList();
    walls = new double[mixture.dimension()][];
    Arrays.setAll(
        walls,
        axis ->
            boxes.stream()
                .flatMapToDouble(box -> DoubleStream.of(box.low(axis), box.high(axis)))
                .filter(Double::isFinite)
                .distinct()
                .toArray());
  }

  /** Turns such draws into NaN, which lies in no box. */
  public void discard(double[][] axes, int count, MixtureSampler.Cursor cursor) {
    IntStream.Builder beside = IntStream.builder();
    forEachBesideWall(axes, count, beside);
    int[] rows = beside.build().toArray();
    if (rows.length > 0) {
      double[] logs = new double[rows.length];
      cursor.logDensity(Points.select(Arrays.copyOf(axes, walls.length), rows), rows.length, logs);
      for (int j = 0; j < rows.length; j++) {
        axes[0][rows[j]] = logs[j] == Double.NEGATIVE_INFINITY ? Double.NaN : axes[0][rows[j]];
      }
    }
  }

  /** Tells the rows that are so near a wall that doubles hardly resolve their distance. */
  public void forEachBesideWall(double[][] axes, int count, IntConsumer found) {
    for (int axis = 0; axis < walls.length; axis++) {
      for (double wall : walls[axis]) {
        for (int i = nextBeside(wall, axes[axis], 0, count);
            i < count;
            i = nextBeside(wall, axes[axis], i + 1, count)) {
          found.accept(i);
        }
      }
    }
  }

  /** Returns whether a point is so near a wall that doubles hardly resolve its distance. */
  public boolean isBesideWall(double[][] axes, int row) {
    for (int axis = 0; axis < walls.length; axis++) {
      for (double wall : walls[axis]) {
        if (nextBeside(wall, axes[axis], row, row + 1) == row) {
          return true;
        }
      }
    }
    return false;
  }

  private static int nextBeside(double wall, double[] values, int from, int count) {
    double reach = Math.max(COARSE_STEPS * Math.ulp(wall), Double.MIN_NORMAL);
    for (int i = from; i < count; i++) {
      if (Math.abs(values[i] - wall) < reach) {
        return i;
      }
    }
    return count;
  }
}
