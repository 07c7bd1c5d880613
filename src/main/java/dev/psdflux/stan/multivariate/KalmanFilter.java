package dev.psdflux.stan.multivariate;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.stan.algebra.Cholesky;
import dev.psdflux.stan.algebra.Elementwise;
import dev.psdflux.stan.algebra.Products;
import dev.psdflux.stan.algebra.Triangular;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.container.Reductions;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.List;

/** The density of the observations of a Gaussian dynamic linear model. */
final class KalmanFilter {
  /** The share of its trace that makes a semidefinite matrix definite in spite of rounding. */
  private static final double JITTER = 1e-12;

  private KalmanFilter() {}

  static void register(Library library) {
    library.define(
        "real gaussian_dlm_obs_lpdf(matrix y, matrix F, matrix G, matrix|vector V, matrix W,"
            + " vector m0, matrix C0)",
        KalmanFilter::density);
  }

  private static Value density(Call call) {
    Graph graph = call.graph();
    Value y = call.argument(0);
    Value design = call.argument(1);
    Value dynamics = Checks.square(call, call.argument(2));
    Value given = call.argument(3);
    Value noise =
        semidefinite(call, given.type().equals(Type.VECTOR) ? Layout.diagonalMatrix(given) : given);
    Value drift = semidefinite(call, call.argument(4));
    Value mean = Layout.asMatrix(call.argument(5));
    Value covariance = semidefinite(call, call.argument(6));
    Checks.sameSize(call, "the columns of F", design.columns(), "the rows of y", y.rows());
    Checks.sameSize(call, "the size of V", noise.rows(), "the rows of y", y.rows());
    for (Value square : List.of(dynamics, drift, mean, covariance)) {
      Checks.sameSize(
          call, "the states of G, W, m0 and C0", square.rows(), "the rows of F", design.rows());
    }
    Value observe = Layout.transpose(design);
    Node total = Node.ZERO;
    for (int t = 0; t < y.columns(); t++) {
      mean = Products.multiply(graph, dynamics, mean);
      covariance = mapped(graph, Products.multiply(graph, dynamics, covariance), dynamics, drift);
      Value cross = Products.multiply(graph, observe, covariance);
      Value lower = Cholesky.factor(call, mapped(graph, cross, observe, noise));
      Value error =
          Elementwise.zip(
              Layout.column(y, t), Products.multiply(graph, observe, mean), graph::minus);
      Value score = Triangular.solve(graph, lower, error);
      Node logScale = Triangular.logDeterminant(graph, lower);
      total = Batch.add(graph, total, MultiNormal.logDensity(graph, score, 1, logScale));
      Value gain = Layout.transpose(Triangular.solve(graph, lower, cross));
      mean = Elementwise.zip(mean, Products.multiply(graph, gain, score), graph::plus);
      covariance = Elementwise.zip(covariance, Products.gram(graph, gain), graph::minus);
    }
    return Value.real(total);
  }

  /** Returns A C A' plus a covariance, given A C and A. */
  private static Value mapped(Graph graph, Value half, Value map, Value added) {
    Value product = Products.multiply(graph, half, Layout.transpose(map));
    return Layout.symmetric(map.rows(), (i, j) -> graph.plus(product.get(i, j), added.get(i, j)));
  }

  private static Value semidefinite(Call call, Value matrix) {
    Graph graph = call.graph();
    int size = Checks.square(call, matrix).rows();
    Node trace = Reductions.sum(graph, Layout.diagonal(matrix));
    Node jitter = graph.plus(graph.times(JITTER, trace), Node.of(Double.MIN_NORMAL));
    Cholesky.factor(
        call,
        Value.matrix(
            size, size, (i, j) -> graph.plus(matrix.get(i, j), i == j ? jitter : Node.ZERO)));
    return matrix;
  }
}
