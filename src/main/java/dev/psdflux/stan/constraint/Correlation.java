package dev.psdflux.stan.constraint;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Value;
import org.ejml.data.DMatrixRMaj;

/** A correlation matrix, from the coordinates of its Cholesky factor. */
final class Correlation extends AbstractConstraint {
  private final int size;
  private final CorrelationFactor factor;

  Correlation(int size) {
    super(
        triangle(size),
        "must be symmetric and positive definite, with a diagonal of ones",
        size,
        size);
    this.size = size;
    factor = new CorrelationFactor(size);
  }

  @Override
  public Image constrain(Graph graph, Node[] free) {
    Allowance.work((long) size * size * size / 3);
    Value lower = factor.constrain(graph, free).value();
    Node[] elements = zeros();
    Node logJacobian = Node.ZERO;
    for (int i = 0, at = 0; i < size; i++) {
      elements[i * size + i] = Node.ONE;
      for (int j = 0; j < i; j++, at++) {
        Node product = Node.ZERO;
        for (int k = 0; k <= j; k++) {
          product = graph.plus(product, graph.times(lower.get(i, k), lower.get(j, k)));
        }
        elements[i * size + j] = product;
        elements[j * size + i] = product;
        // The factor's power i - j + 1, and one for each of the size - 1 - i entries below (i, i).
        Node logSech = CorrelationFactor.logSech(graph, free[at]);
        logJacobian = graph.plus(logJacobian, graph.times(size - j, logSech));
      }
    }
    return image(elements, logJacobian);
  }

  /** Also takes a covariance matrix, and gives the coordinates of its correlations. */
  @Override
  public double[] unconstrain(double[] value) {
    DMatrixRMaj matrix = new DMatrixRMaj(size, size, true, value);
    if (size > 0 && !PositiveDefinite.factor(matrix)) {
      matrix.fill(Double.NaN);
    }
    return factor.unconstrain(matrix.data);
  }

  @Override
  public Node holds(Graph graph, Value value) {
    return graph.both(
        Conditions.all(graph, size, i -> Conditions.near(graph, value.get(i, i), Node.ONE)),
        Conditions.symmetricPositiveDefinite(graph, value));
  }
}
