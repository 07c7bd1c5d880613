package dev.psdflux.stan.constraint;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.stan.value.Value;
import java.util.stream.IntStream;

/** A square or tall Cholesky factor, from its diagonal and then the entries below, row by row. */
final class CovarianceFactor extends AbstractConstraint {
  private final int rows;
  private final int columns;

  CovarianceFactor(int rows, int columns) {
    super(
        rows * columns - triangle(columns),
        "must be lower triangular, with a positive diagonal",
        rows,
        columns);
    this.rows = rows;
    this.columns = columns;
  }

  @Override
  public double low(int coordinate) {
    return coordinate < columns ? 0 : Double.NEGATIVE_INFINITY;
  }

  /** Returns the place in the matrix of each free coordinate. */
  private IntStream places() {
    return IntStream.concat(
        IntStream.range(0, columns).map(j -> j * columns + j),
        IntStream.range(0, rows * columns).filter(at -> at % columns < at / columns));
  }

  @Override
  public Image constrain(Graph graph, Node[] free) {
    Node[] elements = zeros();
    int[] places = places().toArray();
    for (int k = 0; k < places.length; k++) {
      elements[places[k]] = free[k];
    }
    return image(elements, Node.ZERO);
  }

  @Override
  public double[] unconstrain(double[] value) {
    return places().mapToDouble(at -> value[at]).toArray();
  }

  @Override
  public Node holds(Graph graph, Value value) {
    return Conditions.choleskyFactor(graph, value);
  }
}
