package dev.psdflux.graph;

import dev.psdflux.graph.op.Op;
import dev.psdflux.numeric.BatchMath;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Sums the squares of a term that is linear in what depends on the point, as a regression's
 * residual is, without a pass over the rows. With the rows' factors in a matrix A = QR, the sum is
 * |Rv|^2.
 */
final class LinearSquares {
  private static final int MOST_TERMS = 40;
  private static final int MOST_VISITS = 400;
  // Nearer to dependent columns, as of timestamps, R would lose digits that each row's own
  // subtraction keeps.
  private static final double LEAST_INDEPENDENT_SHARE = 1e-4;
  // Farther from 1, the squares of the factors could leave the range of doubles.
  private static final double LARGEST_NORM = 1e100;

  private final Graph graph;
  // For each factor that depends on the row alone, its factor that does not.
  private final Map<Node, Node> terms = new LinkedHashMap<>();
  private int visits;

  private LinearSquares(Graph graph) {
    this.graph = graph;
  }

  /** Returns the sum of a term's squares over the rows, if it has this form and that saves work. */
  static Optional<Node> of(Graph graph, Node term) {
    // A scale stays outside, so that it costs one product and does not round what then cancels.
    boolean scaled = term.op == Op.MULTIPLY && !term.argument(1).byRow;
    LinearSquares squares = new LinearSquares(graph);
    boolean linear = squares.add(scaled ? term.argument(0) : term, Node.ONE, Node.ONE);
    return linear && graph.table.rows() >= 2 * squares.terms.size()
        ? squares.sum(scaled ? term.argument(1) : Node.ONE)
        : Optional.empty();
  }

  /** Adds a node times two factors, and returns whether it is linear. */
  private boolean add(Node node, Node byRow, Node byPoint) {
    if (++visits > MOST_VISITS) {
      return false;
    }
    if (!node.isMixed()) {
      terms.merge(
          node.byRow ? graph.times(byRow, node) : byRow,
          node.byRow ? byPoint : graph.times(byPoint, node),
          graph::plus);
      return terms.size() <= MOST_TERMS;
    }
    if (node.op == Op.ADD || node.op == Op.SUBTRACT) {
      return add(node.argument(0), byRow, byPoint)
          && add(node.argument(1), byRow, node.op == Op.ADD ? byPoint : graph.negate(byPoint));
    }
    if (node.op != Op.MULTIPLY && node.op != Op.DIVIDE) {
      return false;
    }
    int side = node.op == Op.MULTIPLY && node.argument(1).isMixed() ? 0 : 1;
    Node factor = node.argument(side);
    if (factor.isMixed()) {
      return false;
    }
    Node old = factor.byRow ? byRow : byPoint;
    Node product = node.op == Op.MULTIPLY ? graph.times(old, factor) : graph.over(old, factor);
    return add(
        node.argument(1 - side), factor.byRow ? product : byRow, factor.byRow ? byPoint : product);
  }

  private Optional<Node> sum(Node scale) {
    List<Node> values = List.copyOf(terms.values());
    double[][] triangle = triangle(terms.keySet().stream().map(graph.table::column).toList());
    Node total = Node.ZERO;
    for (int row = 0; row < triangle.length; row++) {
      int column = row;
      double norm =
          Math.sqrt(
              Arrays.stream(triangle)
                  .mapToDouble(entries -> entries[column] * entries[column])
                  .sum());
      if (!(triangle[row][row] > LEAST_INDEPENDENT_SHARE * norm
          && norm < LARGEST_NORM
          && norm > 1 / LARGEST_NORM)) {
        return Optional.empty();
      }
      Node part = Node.ZERO;
      for (int k = row; k < triangle.length; k++) {
        part = graph.plus(part, graph.times(triangle[row][k], values.get(k)));
      }
      total = graph.plus(total, graph.square(graph.times(part, scale)));
    }
    return Optional.of(total);
  }

  /** Returns R by modified Gram-Schmidt, whose R is as accurate as Householder's. It spoils A. */
  private static double[][] triangle(List<double[]> columns) {
    double[][] triangle = new double[columns.size()][columns.size()];
    for (int j = 0; j < triangle.length; j++) {
      double[] pivot = columns.get(j);
      double square = BatchMath.dot(pivot, pivot, pivot.length);
      triangle[j][j] = Math.sqrt(square);
      for (int k = j + 1; k < triangle.length; k++) {
        double product = BatchMath.dot(pivot, columns.get(k), pivot.length);
        triangle[j][k] = product / triangle[j][j];
        BatchMath.addScaled(columns.get(k), -product / square, pivot, pivot.length);
      }
    }
    return triangle;
  }
}
