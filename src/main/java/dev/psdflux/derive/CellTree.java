package dev.psdflux.derive;

import dev.psdflux.fit.run.Workers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/**
 * A binary partition of space that follows a sample. Each cell is cut through its mean, across each
 * of its own whitened axes in turn. So correlations and units do not matter, and tails and gaps get
 * more cells than medians would give them.
 */
final class CellTree {
  private final int dimension;
  private final int depth;
  // For each node in heap order, the normal of its cut and then a point on it.
  private final double[] cuts;
  // For each node, the matrix that whitens its points, or else its parent's.
  private final double[][][] frames;
  private final List<List<Normal>> levels = new ArrayList<>();

  CellTree(double[][] sample, int depth) {
    this.depth = depth;
    dimension = sample.length;
    cuts = new double[2 * dimension * (1 << depth)];
    frames = new double[1 << depth][][];
    frames[0] = new double[dimension][dimension];
    int[] nodes = new int[sample[0].length];
    Arrays.fill(nodes, 1);
    for (int level = 0; level < depth; level++) {
      Workers.checkCancelled();
      int first = 1 << level;
      MomentSums[] cells = newSums(first);
      for (int i = 0; i < nodes.length; i++) {
        cells[nodes[i] - first].add(sample, i);
      }
      List<Normal> normals = new ArrayList<>();
      for (int cell = 0; cell < first; cell++) {
        Normal normal = cells[cell].normal();
        frames[first + cell] = normal == null ? frames[(first + cell) / 2] : normal.whitening();
        if (normal != null) {
          normals.add(normal);
          int at = 2 * dimension * (first + cell);
          System.arraycopy(frames[first + cell][level % dimension], 0, cuts, at, dimension);
          System.arraycopy(normal.mean(), 0, cuts, at + dimension, dimension);
        }
      }
      levels.add(normals);
      descend(sample, nodes);
    }
  }

  /** Returns the sample's moments in each cell of a level, which is less than the depth. */
  List<Normal> level(int level) {
    return levels.get(level);
  }

  /** Returns the number of the finest cells. */
  int size() {
    return 1 << depth;
  }

  /** Returns how many points lie in each of the finest cells, and tells each block's cells. */
  int[] counts(Stream<double[][]> blocks, BiConsumer<double[][], int[]> listener) {
    int[] counts = new int[size()];
    blocks.forEach(
        block -> {
          int[] cells = nodes(block, depth);
          for (int i = 0; i < cells.length; i++) {
            cells[i] -= counts.length;
            counts[cells[i]]++;
          }
          listener.accept(block, cells);
        });
    return counts;
  }

  /** Writes a point, up to a shift, in coordinates in which its cell's parent is round. */
  void whiten(double[][] block, int index, int cell, double[] out) {
    double[][] frame = frames[(size() + cell) / 2];
    for (int j = 0; j < dimension; j++) {
      out[j] = 0;
      for (int k = 0; k <= j; k++) {
        out[j] += frame[j][k] * block[k][index];
      }
    }
  }

  /** Returns the moments of these blocks in each cell of a level that has enough points. */
  List<Normal> moments(Stream<double[][]> blocks, int level) {
    MomentSums[] cells = newSums(1 << level);
    blocks.forEach(
        block -> {
          int[] nodes = nodes(block, level);
          for (int i = 0; i < nodes.length; i++) {
            cells[nodes[i] - cells.length].add(block, i);
          }
        });
    return Arrays.stream(cells).map(MomentSums::normal).filter(Objects::nonNull).toList();
  }

  private MomentSums[] newSums(int count) {
    return Stream.generate(() -> new MomentSums(dimension)).limit(count).toArray(MomentSums[]::new);
  }

  private int[] nodes(double[][] block, int level) {
    int[] nodes = new int[block[0].length];
    Arrays.fill(nodes, 1);
    for (int step = 0; step < level; step++) {
      descend(block, nodes);
    }
    return nodes;
  }

  private void descend(double[][] block, int[] nodes) {
    // In one dimension a cut is a threshold.
    if (dimension == 1) {
      double[] values = block[0];
      for (int i = 0; i < nodes.length; i++) {
        int at = 2 * nodes[i];
        nodes[i] = at + signBit(cuts[at] * (values[i] - cuts[at + 1]));
      }
      return;
    }
    for (int i = 0; i < nodes.length; i++) {
      int at = 2 * dimension * nodes[i];
      double side = 0;
      for (int k = 0; k < dimension; k++) {
        side += cuts[at + k] * (block[k][i] - cuts[at + dimension + k]);
      }
      nodes[i] = 2 * nodes[i] + signBit(side);
    }
  }

  // A branch here would be mispredicted half of the time. Adding 0 turns -0 into 0.
  private static int signBit(double value) {
    return (int) (Double.doubleToRawLongBits(value + 0.0) >>> (Long.SIZE - 1));
  }
}
