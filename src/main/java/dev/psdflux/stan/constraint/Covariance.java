package dev.psdflux.stan.constraint;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;

/**
 * A covariance matrix, from its standard deviations and then the coordinates of its correlations.
 * Unlike the entries of a Cholesky factor, those do not spread as the deviations grow.
 */
final class Covariance extends AbstractConstraint {
  private final int size;
  private final Correlation correlation;

  Covariance(int size) {
    super(size + triangle(size), "must be symmetric and positive definite", size, size);
    this.size = size;
    correlation = new Correlation(size);
  }

  @Override
  public double low(int coordinate) {
    return coordinate < size ? 0 : Double.NEGATIVE_INFINITY;
  }

  @Override
  public Image constrain(Graph graph, Node[] free) {
    Image unit = correlation.constrain(graph, Arrays.copyOfRange(free, size, free.length));
    Node[] elements = zeros();
    // A deviation s gives a factor 2 s on the diagonal, and s in each of its size - 1 covariances.
    Node logJacobian = graph.plus(unit.logJacobian(), Node.of(size * Elementary.log(2)));
    for (int i = 0; i < size; i++) {
      logJacobian = graph.plus(logJacobian, graph.times(size, graph.log(free[i])));
      for (int j = 0; j <= i; j++) {
        elements[i * size + j] = graph.times(graph.times(free[i], free[j]), unit.value().get(i, j));
        elements[j * size + i] = elements[i * size + j];
      }
    }
    return image(elements, logJacobian);
  }

  @Override
  public double[] unconstrain(double[] value) {
    double[] partials = correlation.unconstrain(value);
    double[] free = new double[freeCount()];
    Arrays.setAll(free, k -> k < size ? Math.sqrt(value[k * size + k]) : partials[k - size]);
    return free;
  }

  @Override
  public Node holds(Graph graph, Value value) {
    return Conditions.symmetricPositiveDefinite(graph, value);
  }
}
