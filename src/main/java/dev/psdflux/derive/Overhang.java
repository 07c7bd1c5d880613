package dev.psdflux.derive;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Counts the draws of a refit that lie beyond an edge of the source's support. They form a layer
 * far thinner than a cell, which the cells' counts hide. So in each cell, and along each of several
 * directions, this counts those that lie further out than all of the source's draws.
 */
final class Overhang {
  // Between equal distributions, a count reaches n with the probability 2^-n.
  private static final int LEAST_COUNT = 20;
  // The largest entry of a direction, by the number of variables: 2, 16 and 26 directions.
  private static final int[] LARGEST_ENTRY = {1, 2, 1};

  private final CellTree tree;
  private final double[][] directions;
  private final double[][] furthest;
  private final int[][] beyond;
  private final double[] whitened;

  Overhang(CellTree tree, int dimension) {
    this.tree = tree;
    int largest = LARGEST_ENTRY[dimension - 1];
    double[][] grid = {{}};
    for (int k = 0; k < dimension; k++) {
      grid =
          Arrays.stream(grid)
              .flatMap(
                  start ->
                      IntStream.rangeClosed(-largest, largest).mapToObj(end -> join(start, end)))
              .toArray(double[][]::new);
    }
    directions =
        Arrays.stream(grid)
            .filter(entries -> Arrays.stream(entries).anyMatch(entry -> Math.abs(entry) == 1))
            .toArray(double[][]::new);
    // Two sibling cells share a frame, and count as one.
    furthest = new double[tree.size() / 2][directions.length];
    Arrays.stream(furthest).forEach(cell -> Arrays.fill(cell, Double.NEGATIVE_INFINITY));
    beyond = new int[furthest.length][directions.length];
    whitened = new double[dimension];
  }

  private static double[] join(double[] start, double end) {
    double[] joined = Arrays.copyOf(start, start.length + 1);
    joined[start.length] = end;
    return joined;
  }

  /** Takes draws of the source, with their cells. All of them come before the refit's. */
  void addSource(double[][] block, int[] cells) {
    for (int i = 0; i < cells.length; i++) {
      tree.whiten(block, i, cells[i], whitened);
      double[] most = furthest[cells[i] / 2];
      for (int j = 0; j < most.length; j++) {
        double reach = along(directions[j]);
        if (reach > most[j]) {
          most[j] = reach;
        }
      }
    }
  }

  void addRefit(double[][] block, int[] cells) {
    for (int i = 0; i < cells.length; i++) {
      tree.whiten(block, i, cells[i], whitened);
      double[] most = furthest[cells[i] / 2];
      for (int j = 0; j < most.length; j++) {
        if (along(directions[j]) > most[j]) {
          beyond[cells[i] / 2][j]++;
        }
      }
    }
  }

  /** Returns how many of the refit's draws overhang, beyond what chance explains. */
  long count() {
    return Arrays.stream(beyond)
        .mapToLong(cell -> Arrays.stream(cell).max().orElseThrow())
        .filter(count -> count >= LEAST_COUNT)
        .sum();
  }

  private double along(double[] direction) {
    double sum = 0;
    for (int k = 0; k < direction.length; k++) {
      sum += direction[k] * whitened[k];
    }
    return sum;
  }
}
