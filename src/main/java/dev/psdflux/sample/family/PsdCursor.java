package dev.psdflux.sample.family;

import dev.psdflux.family.PsdShape;
import dev.psdflux.numeric.RowRandom;
import dev.psdflux.sample.engine.ModelCursor;
import dev.psdflux.sample.engine.Stage;
import dev.psdflux.warp.BoundsLayer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One thread's access to a family's PSD shapes. It handles the rows of each shape together. */
final class PsdCursor {
  private final PsdShapes shapes;
  private final BoundsLayer walls;
  private final Map<PsdShape, ModelCursor> cursors = new HashMap<>();
  private final @Nullable PsdShape[] waiting;
  private final int[] rows;
  private final double[][] group;
  private final double[] logs;
  private final double[] logJacobians;

  PsdCursor(PsdShapes shapes, BoundsLayer walls, int capacity) {
    this.shapes = shapes;
    this.walls = walls;
    waiting = new PsdShape[capacity];
    rows = new int[capacity];
    group = new double[walls.box().dimension()][capacity];
    logs = new double[capacity];
    logJacobians = new double[capacity];
  }

  /** Enters a row for the next call, which leaves all others alone. */
  void enter(int row, PsdShape shape) {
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
      for (int axis = 0; axis < axes.length; axis++) {
        for (int i = 0; i < size; i++) {
          axes[axis][rows[i]] = Double.isFinite(logJacobians[i]) ? group[axis][i] : Double.NaN;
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

  private int collect(PsdShape shape, int first, int count) {
    int size = 0;
    for (int row = first; row < count; row++) {
      if (waiting[row] == shape) {
        waiting[row] = null;
        rows[size++] = row;
      }
    }
    return size;
  }

  private ModelCursor cursor(PsdShape shape) {
    return cursors.computeIfAbsent(
        shape, first -> new ModelCursor(first.fitted(), shapes.of(first)));
  }
}
