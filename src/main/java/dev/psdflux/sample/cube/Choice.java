package dev.psdflux.sample.cube;

import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.List;

/**
 * The map of a mixture. Each part gets a slab of the cube along the first axis, as thick as its
 * weight, which is stretched to a whole cube. So the only jumps are at planes across that axis.
 */
final class Choice implements Transport {
  private final List<Transport> parts;
  private final double[] ends;

  /** Creates the map. The weights may have any scale. */
  Choice(double[] weights, List<Transport> parts) {
    this.parts = List.copyOf(parts);
    ends = new double[weights.length + 1];
    for (int part = 0; part < weights.length; part++) {
      ends[part + 1] = ends[part] + weights[part];
    }
    double total = ends[weights.length];
    Arrays.setAll(ends, part -> ends[part] / total);
  }

  @Override
  public void apply(double[][] axes, int count) {
    long[] order = new long[count];
    for (int row = 0; row < count; row++) {
      int part = partAt(axes[0][row]);
      axes[0][row] = Transport.inside((axes[0][row] - ends[part]) / (ends[part + 1] - ends[part]));
      order[row] = (long) part << Integer.SIZE | row;
    }
    Arrays.sort(order);
    for (int from = 0, to = 0; from < count; from = to) {
      int part = (int) (order[from] >> Integer.SIZE);
      while (to < count && order[to] >> Integer.SIZE == part) {
        to++;
      }
      int[] rows = Arrays.stream(order, from, to).mapToInt(pair -> (int) pair).toArray();
      double[][] own = Points.select(axes, rows);
      parts.get(part).apply(own, rows.length);
      for (int axis = 0; axis < axes.length; axis++) {
        for (int i = 0; i < rows.length; i++) {
          axes[axis][rows[i]] = own[axis][i];
        }
      }
    }
  }

  // The last slab that starts at or below the number, which is never an empty one.
  private int partAt(double uniform) {
    int low = 0;
    for (int high = parts.size(); high - low > 1; ) {
      int middle = (low + high) >>> 1;
      if (ends[middle] <= uniform) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
