package dev.psdflux.fit.latent;

import dev.psdflux.latent.SparseCholesky;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.Stream;

/** Which pairs of variables meet in a density's Hessian. */
final class Sparsity {
  private static final int POINTS_PER_TASK = 64;

  /** Each variable's neighbours, without itself. */
  final BitSet[] neighbours;

  /** Some variables in an order of elimination, and the pattern of their factor. */
  record Elimination(int[] order, SparseCholesky pattern) {}

  Sparsity(BitSet[] neighbours) {
    this.neighbours = neighbours;
  }

  /** Moves each variable in turn at a few points, and sees which derivatives change at all. */
  static Sparsity of(FreeDensity density, double[][] points, double[] steps) {
    int size = density.dimension;
    BitSet[] changed = Stream.generate(BitSet::new).limit(size).toArray(BitSet[]::new);
    for (double[] point : points) {
      double[] before = density.gradientsAt(point)[0];
      density.forEach(
          (size + POINTS_PER_TASK - 1) / POINTS_PER_TASK,
          task -> {
            int first = task * POINTS_PER_TASK;
            double[][] moved = new double[Math.min(POINTS_PER_TASK, size - first)][];
            for (int j = 0; j < moved.length; j++) {
              moved[j] = point.clone();
              moved[j][first + j] += 0.1 * steps[first + j];
            }
            double[][] after = density.gradientsAt(moved);
            for (int j = 0; j < moved.length; j++) {
              for (int other = 0; other < size; other++) {
                // A change of under 1e-9 deviations is rounding, as where a variable cancels out.
                if (Math.abs(after[j][other] - before[other]) * steps[other] > 1e-10) {
                  changed[first + j].set(other);
                }
              }
            }
          });
    }
    for (int axis = 0; axis < size; axis++) {
      changed[axis].clear(axis);
      for (int other : changed[axis].stream().toArray()) {
        changed[other].set(axis);
      }
    }
    return new Sparsity(changed);
  }

  /** Orders some variables by the least degree first, which keeps the factor sparse. */
  Elimination eliminate(BitSet variables) {
    BitSet left = (BitSet) variables.clone();
    BitSet[] graph = within(variables);
    int[] degrees = Arrays.stream(graph).mapToInt(BitSet::cardinality).toArray();
    int[] order = new int[variables.cardinality()];
    int[] ranks = new int[graph.length];
    for (int rank = 0; rank < order.length; rank++) {
      int chosen = left.nextSetBit(0);
      for (int axis = chosen; axis >= 0; axis = left.nextSetBit(axis + 1)) {
        chosen = degrees[axis] < degrees[chosen] ? axis : chosen;
      }
      left.clear(chosen);
      order[rank] = chosen;
      ranks[chosen] = rank;
      for (int other = graph[chosen].nextSetBit(0);
          other >= 0;
          other = graph[chosen].nextSetBit(other + 1)) {
        graph[other].or(graph[chosen]);
        graph[other].clear(other);
        graph[other].clear(chosen);
        degrees[other] = graph[other].cardinality();
      }
    }
    return new Elimination(
        order,
        new SparseCholesky(
            Arrays.stream(order)
                .mapToObj(
                    axis -> graph[axis].stream().map(other -> ranks[other]).sorted().toArray())
                .toArray(int[][]::new)));
  }

  /** Returns copies of the neighbours among some variables, and none for the rest. */
  BitSet[] within(BitSet variables) {
    BitSet[] graph = new BitSet[neighbours.length];
    for (int axis = 0; axis < graph.length; axis++) {
      graph[axis] = variables.get(axis) ? (BitSet) neighbours[axis].clone() : new BitSet();
      graph[axis].and(variables);
    }
    return graph;
  }
}
