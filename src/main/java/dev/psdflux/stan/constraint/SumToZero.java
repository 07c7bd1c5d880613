package dev.psdflux.stan.constraint;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;

/**
 * A vector that sums to 0, or a matrix whose rows and columns all do, from its coordinates in the
 * Helmert basis. That is orthonormal, so the Jacobian against surface measure is 1.
 */
final class SumToZero extends AbstractConstraint {
  private final boolean matrix;
  private final int rows;
  private final int columns;

  SumToZero(int[] sizes) {
    super(
        Arrays.stream(sizes).reduce(1, (product, size) -> product * (size - 1)),
        sizes.length == 1 ? "must sum to 0" : "must have rows and columns that sum to 0",
        sizes);
    matrix = sizes.length == 2;
    rows = matrix ? sizes[0] : 1;
    columns = sizes[sizes.length - 1];
  }

  private int freeRows() {
    return matrix ? rows - 1 : 1;
  }

  @Override
  public Image constrain(Graph graph, Node[] free) {
    Node[] elements = zeros();
    for (int i = 0; i < freeRows(); i++) {
      System.arraycopy(free, i * (columns - 1), elements, i * columns, columns - 1);
      expand(graph, elements, i * columns, 1, columns);
    }
    for (int j = 0; matrix && j < columns; j++) {
      expand(graph, elements, j, columns, rows);
    }
    return image(elements, Node.ZERO);
  }

  /** Replaces the coordinates at the start of a line by the vector that they give. */
  private static void expand(Graph graph, Node[] line, int from, int stride, int length) {
    Node later = Node.ZERO;
    for (int k = length - 1; k > 0; k--) {
      Node weight = graph.times(1 / norm(k), line[from + (k - 1) * stride]);
      line[from + k * stride] = graph.plus(later, graph.times(-k, weight));
      later = graph.plus(later, weight);
    }
    line[from] = later;
  }

  private static void project(double[] line, int from, int stride, int length) {
    double earlier = line[from];
    for (int k = 1; k < length; k++) {
      double element = line[from + k * stride];
      line[from + (k - 1) * stride] = (earlier - k * element) / norm(k);
      earlier += element;
    }
  }

  /** Returns the length of the basis vector with k ones and then -k. */
  private static double norm(int k) {
    return Math.sqrt(k * (k + 1.0));
  }

  @Override
  public double[] unconstrain(double[] value) {
    double[] work = value.clone();
    for (int j = 0; matrix && j < columns; j++) {
      project(work, j, columns, rows);
    }
    double[] free = new double[freeCount()];
    for (int i = 0; i < freeRows(); i++) {
      project(work, i * columns, 1, columns);
      System.arraycopy(work, i * columns, free, i * (columns - 1), columns - 1);
    }
    return free;
  }

  @Override
  public Node holds(Graph graph, Value value) {
    return graph.both(
        Conditions.all(
            graph,
            rows,
            i -> Conditions.sumsTo(graph, Node.ZERO, columns, j -> value.get(i * columns + j))),
        Conditions.all(
            graph,
            matrix ? columns : 0,
            j -> Conditions.sumsTo(graph, Node.ZERO, rows, i -> value.get(i, j))));
  }
}
