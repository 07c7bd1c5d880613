package dev.psdflux.io.plot;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;

/** The outline of the cells of a square grid that reach a level, by marching squares. */
final class Contours {
  private final double[] values;
  private final int cells;
  private final double level;
  // The nodes are the cells' centers, and a ring outside that is below every level.
  private final int nodes;
  // For each crossed edge, the next along its loop. Edge 2n leaves node n rightward, 2n + 1 upward.
  private final int[] next;

  private Contours(double[] values, int cells, double level) {
    this.values = values;
    this.cells = cells;
    this.level = level;
    nodes = cells + 2;
    next = new int[2 * nodes * nodes];
    Arrays.fill(next, -1);
  }

  /**
   * Returns closed loops as x, y, x, y, ... in the unit square.
   *
   * @param values the grid, row by row from y = 0
   */
  static List<double[]> of(double[] values, int cells, double level) {
    Contours contours = new Contours(values, cells, level);
    for (int row = 0; row <= cells; row++) {
      for (int column = 0; column <= cells; column++) {
        contours.link(row * contours.nodes + column);
      }
    }
    return contours.loops();
  }

  /** Goes round a square, and joins each edge that leaves the region to the next that enters it. */
  private void link(int node) {
    int[] corners = {node, node + 1, node + 1 + nodes, node + nodes};
    int[] edges = {2 * node, 2 * (node + 1) + 1, 2 * (node + nodes), 2 * node + 1};
    for (int side = 0; side < 4; side++) {
      if (value(corners[side]) >= level && value(corners[(side + 1) % 4]) < level) {
        int entry = side + 1;
        while (value(corners[(entry + 1) % 4]) < level) {
          entry++;
        }
        next[edges[side]] = edges[entry % 4];
      }
    }
  }

  private List<double[]> loops() {
    List<double[]> loops = new ArrayList<>();
    for (int first = 0; first < next.length; first++) {
      if (next[first] >= 0) {
        DoubleStream.Builder loop = DoubleStream.builder();
        int edge = first;
        while (edge >= 0) {
          addCrossing(edge, loop);
          int following = next[edge];
          next[edge] = -1;
          edge = following;
        }
        loops.add(loop.build().toArray());
      }
    }
    return loops;
  }

  private void addCrossing(int edge, DoubleStream.Builder loop) {
    int node = edge / 2;
    boolean upward = edge % 2 == 1;
    double from = value(node);
    double to = value(upward ? node + nodes : node + 1);
    double along = Double.isInfinite(from + to) ? 0.5 : (level - from) / (to - from);
    int row = node / nodes;
    loop.add((node % nodes - 0.5 + (upward ? 0 : along)) / cells);
    loop.add((row - 0.5 + (upward ? along : 0)) / cells);
  }

  private double value(int node) {
    int row = node / nodes - 1;
    int column = node % nodes - 1;
    return row < 0 || column < 0 || row >= cells || column >= cells
        ? Double.NEGATIVE_INFINITY
        : values[row * cells + column];
  }
}
