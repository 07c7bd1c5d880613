package dev.psdflux.stan.ode;

import java.util.Arrays;

/** The points that a method is still working on, packed into the first lanes of each row. */
final class Lanes {
  final int[] point;
  final double[] time;

  /** The size to try next. */
  final double[] step;

  final double[][] state;
  final double[][] slope;
  final double[][] parameters;
  int count;

  private final double[][] rows;

  Lanes(VectorField field, int width) {
    int size = field.size;
    point = new int[width];
    rows = new double[2 + 2 * size + field.parameters][width];
    time = rows[0];
    step = rows[1];
    state = Arrays.copyOfRange(rows, 2, 2 + size);
    slope = Arrays.copyOfRange(rows, 2 + size, 2 + 2 * size);
    parameters = Arrays.copyOfRange(rows, 2 + 2 * size, rows.length);
  }

  /** Drops a lane. The last takes its place. */
  void remove(int lane) {
    copy(--count, this, lane);
  }

  void appendTo(Lanes other, int lane) {
    copy(lane, other, other.count++);
  }

  private void copy(int lane, Lanes other, int place) {
    other.point[place] = point[lane];
    for (int row = 0; row < rows.length; row++) {
      other.rows[row][place] = rows[row][lane];
    }
  }

  long bytes() {
    return Rows.bytes(rows);
  }
}
