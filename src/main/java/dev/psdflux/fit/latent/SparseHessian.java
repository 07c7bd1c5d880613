package dev.psdflux.fit.latent;

import dev.psdflux.latent.SparseCholesky;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Precision matrices by differences of gradients. Variables that share no neighbour move together
 * (Curtis, Powell and Reid, 1974). The most connected ones move alone, and symmetry gives their
 * rows.
 */
final class SparseHessian {
  private static final int COLOURS_PER_BLOCK = 128;

  // With this many colours, differences are one-sided, over this share of the usual step.
  private static final int MANY_COLOURS = 32;
  private static final double ONE_SIDED_SHARE = 0.05;

  /** The variables, in the order of the matrix. */
  final int[] axes;

  final SparseCholesky pattern;

  private final FreeDensity density;
  private final List<int[]> groups = new ArrayList<>();

  // For each variable: the rows that its own move reveals, and their places in the matrix.
  private final int[][] rows;
  private final int[][] places;

  SparseHessian(FreeDensity density, Sparsity sparsity, BitSet variables) {
    this.density = density;
    Sparsity.Elimination elimination = sparsity.eliminate(variables);
    axes = elimination.order();
    pattern = elimination.pattern();
    BitSet[] graph = sparsity.within(variables);
    int[] byDegree =
        variables.stream()
            .boxed()
            .sorted(Comparator.comparingInt(axis -> -graph[axis].cardinality()))
            .mapToInt(axis -> axis)
            .toArray();
    int hubs = bestHubCount(graph, byDegree);
    int[] ranks = new int[graph.length];
    IntStream.range(0, axes.length).forEach(rank -> ranks[axes[rank]] = rank);
    rows = new int[graph.length][];
    places = new int[graph.length][];
    BitSet done = new BitSet();
    for (int j = 0; j < byDegree.length; j++) {
      int axis = byDegree[j];
      graph[axis].andNot(done);
      graph[axis].set(axis);
      done.set(axis, j < hubs);
      rows[axis] = graph[axis].stream().toArray();
      places[axis] =
          Arrays.stream(rows[axis])
              .map(
                  row ->
                      pattern.place(
                          Math.max(ranks[row], ranks[axis]), Math.min(ranks[row], ranks[axis])))
              .toArray();
    }
    Arrays.stream(byDegree, 0, hubs).forEach(axis -> groups.add(new int[] {axis}));
    colour(graph, Arrays.copyOfRange(byDegree, hubs, byDegree.length));
  }

  /** Returns the gradients that one matrix takes. */
  int gradients() {
    return groups.size() < MANY_COLOURS ? 2 * groups.size() : groups.size() + 1;
  }

  /**
   * Returns minus the Hessian at a point, in the pattern's places.
   *
   * @param deviations about each variable's standard deviation given the others, by axis
   */
  double[] precision(double[] point, double[] deviations) {
    double[] matrix = new double[pattern.entries()];
    for (int first = 0; first < groups.size(); first += COLOURS_PER_BLOCK) {
      List<int[]> part = groups.subList(first, Math.min(groups.size(), first + COLOURS_PER_BLOCK));
      boolean central = groups.size() < MANY_COLOURS;
      double share = LatentTuning.HESSIAN_STEP * (central ? 1 : ONE_SIDED_SHARE);
      double[][] moved = new double[part.size() + (central ? part.size() : 1)][];
      Arrays.setAll(moved, j -> point.clone());
      for (int j = 0; j < (central ? moved.length : part.size()); j++) {
        for (int axis : part.get(j % part.size())) {
          moved[j][axis] +=
              (j < part.size() ? 1 : -1)
                  * Math.max(share * deviations[axis], 64 * Math.ulp(point[axis]));
        }
      }
      double[][] slopes = density.gradientsAt(moved);
      for (int j = 0; j < part.size(); j++) {
        int back = part.size() + (central ? j : 0);
        for (int axis : part.get(j)) {
          double step = moved[j][axis] - moved[back][axis];
          for (int at = 0; at < rows[axis].length; at++) {
            matrix[places[axis][at]] =
                (slopes[back][rows[axis][at]] - slopes[j][rows[axis][at]]) / step;
          }
        }
      }
    }
    return matrix;
  }

  /** Counts each hub as a colour, and the rest as needing one more than their largest degree. */
  private static int bestHubCount(BitSet[] graph, int[] byDegree) {
    int[] degrees = Arrays.stream(graph).mapToInt(BitSet::cardinality).toArray();
    int best = 0;
    int fewest = Integer.MAX_VALUE;
    for (int hubs = 0; hubs < byDegree.length && hubs < fewest; hubs++) {
      int colours =
          hubs
              + 1
              + Arrays.stream(byDegree, hubs, byDegree.length)
                  .map(axis -> degrees[axis])
                  .max()
                  .orElse(0);
      if (colours < fewest) {
        fewest = colours;
        best = hubs;
      }
      graph[byDegree[hubs]].stream().forEach(other -> degrees[other]--);
    }
    return best;
  }

  private void colour(BitSet[] revealed, int[] variables) {
    List<BitSet> covered = new ArrayList<>();
    List<IntStream.Builder> members = new ArrayList<>();
    for (int axis : variables) {
      int colour = 0;
      while (colour < covered.size() && covered.get(colour).intersects(revealed[axis])) {
        colour++;
      }
      if (colour == covered.size()) {
        covered.add(new BitSet());
        members.add(IntStream.builder());
      }
      covered.get(colour).or(revealed[axis]);
      members.get(colour).add(axis);
    }
    members.forEach(group -> groups.add(group.build().toArray()));
  }
}
