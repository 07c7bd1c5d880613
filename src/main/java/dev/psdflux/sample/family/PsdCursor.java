package dev.psdflux.sample.family;

import dev.psdflux.family.Affine;
import dev.psdflux.family.PsdShape;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.RowRandom;
import dev.psdflux.sample.engine.ModelCursor;
import dev.psdflux.sample.engine.Stage;
import dev.psdflux.warp.BoundsLayer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One thread's access to a family's PSD shapes. It handles the rows of each shape together. */
final class PsdCursor {
  private final PsdShapes shapes;
  private final BoundsLayer walls;
  private final Map<PsdShape, ModelCursor> cursors = new HashMap<>();
  private final @Nullable PsdShape[] waiting;
  private final Affine[] maps;
  private final int[] rows;
  private final double[] point;
  private final double[][] group;
  private final double[] logs;
  private final double[] logJacobians;

  PsdCursor(PsdShapes shapes, BoundsLayer walls, int capacity) {
    this.shapes = shapes;
    this.walls = walls;
    waiting = new PsdShape[capacity];
    maps = new Affine[capacity];
    rows = new int[capacity];
    point = new double[walls.box().dimension()];
    group = new double[walls.box().dimension()][capacity];
    logs = new double[capacity];
    logJacobians = new double[capacity];
  }

  /**
   * Enters a row for the next call, which leaves all others alone.
   *
   * @param map what a draw is taken through
   */
  void enter(int row, PsdShape shape, Affine map) {
    maps[row] = map;
    waiting[row] = shape;
  }

  /** Writes a draw for each row entered, without walls. One that lay outside them is NaN. */
  void draw(RowRandom random, double[][] axes, int count) {
    for (int first = 0; first < count; first++) {
      PsdShape shape = waiting[first];
      if (shape == null) {
        continue;
      }
      int size = collect(shape, first, count);
      cursor(shape)
          .drawEach(
              shapes.of(shape).fastEngines(Stage.FIRST),
              random,
              i -> random.use(rows[i]),
              group,
              size);
      Arrays.fill(logJacobians, 0, size, 0);
      walls.forward(group, size, logJacobians);
      map(size);
      for (int i = 0; i < size; i++) {
        group[0][i] = Double.isFinite(logJacobians[i]) ? group[0][i] : Double.NaN;
      }
      for (int axis = 0; axis < axes.length; axis++) {
        for (int i = 0; i < size; i++) {
          axes[axis][rows[i]] = group[axis][i];
        }
      }
    }
  }

  /** Writes the log density of such a draw, for each row entered. */
  void logDensity(double[][] axes, int count, double[] out) {
    for (int first = 0; first < count; first++) {
      PsdShape shape = waiting[first];
      if (shape == null) {
        continue;
      }
      int size = collect(shape, first, count);
      Arrays.fill(logJacobians, 0, size, 0);
      for (int axis = 0; axis < axes.length; axis++) {
        for (int i = 0; i < size; i++) {
          group[axis][i] = axes[axis][rows[i]];
          logJacobians[i] += walls.logStretch(axis, group[axis][i]);
        }
      }
      walls.inverse(group, size, new double[0][]);
      cursor(shape).logDensity(group, size, logs);
      for (int i = 0; i < size; i++) {
        out[rows[i]] = logs[i] + logJacobians[i];
      }
    }
  }

  long bytes() {
    return Double.BYTES * (group.length + 3L) * rows.length
        + cursors.values().stream().mapToLong(ModelCursor::bytes).sum();
  }

  // At a fixed value a few maps serve all the rows, which then go through them together.
  private void map(int size) {
    if (size >= BatchMath.SHORTEST_VECTOR
        && IntStream.range(0, size).allMatch(i -> maps[rows[i]] == maps[rows[0]])) {
      maps[rows[0]].apply(group, size, logs);
      return;
    }
    for (int i = 0; i < size; i++) {
      for (int axis = 0; axis < point.length; axis++) {
        point[axis] = group[axis][i];
      }
      maps[rows[i]].apply(point);
      for (int axis = 0; axis < point.length; axis++) {
        group[axis][i] = point[axis];
      }
    }
  }

  /**
   * Lists the rows of one shape. If many of them share the first one's map, it lists just those.
   */
  private int collect(PsdShape shape, int first, int count) {
    int size = 0;
    for (int row = first; row < count; row++) {
      rows[size] = row;
      size += waiting[row] == shape && maps[row] == maps[first] ? 1 : 0;
    }
    if (size < BatchMath.SHORTEST_VECTOR) {
      size = 0;
      for (int row = first; row < count; row++) {
        rows[size] = row;
        size += waiting[row] == shape ? 1 : 0;
      }
    }
    for (int i = 0; i < size; i++) {
      waiting[rows[i]] = null;
    }
    return size;
  }

  private ModelCursor cursor(PsdShape shape) {
    return cursors.computeIfAbsent(
        shape, first -> new ModelCursor(first.fitted(), shapes.of(first)));
  }
}
