package dev.psdflux.stan.multivariate;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.algebra.Products;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.container.Reductions;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.function.IntFunction;

/**
 * The distribution of Lewandowski, Kurowicka and Joe, of a correlation matrix or of its Cholesky
 * factor. Each density is over the cells below the diagonal.
 */
final class Lkj {
  private Lkj() {}

  static void register(Library library) {
    library.define(
        "real lkj_corr_lpdf(matrix y, real eta)", call -> density(call, Scale.COVARIANCE));
    library.define(
        "real lkj_corr_cholesky_lpdf(matrix L, real eta)", call -> density(call, Scale.CHOLESKY));
    library.define("matrix lkj_corr_cholesky_rng(int K, real eta)", Lkj::drawFactor);
    library.define(
        "matrix lkj_corr_rng(int K, real eta)",
        call -> {
          Value matrix = Products.gram(call.graph(), drawFactor(call));
          return Layout.symmetric(matrix.rows(), (i, j) -> i == j ? Node.ONE : matrix.get(i, j));
        });
  }

  private static Value density(Call call, Scale scale) {
    Graph graph = call.graph();
    Value lower = scale.factor(call, call.argument(0));
    Node eta = call.scalar(1);
    Checks.positive(call, call.argument(1), "the shape");
    if (scale == Scale.COVARIANCE) {
      call.require(
          Checks.all(
              graph, Layout.diagonal(call.argument(0)), x -> Checks.isClose(graph, x, Node.ONE)),
          "a correlation matrix must have ones on its diagonal");
    }
    int size = lower.rows();
    Node power = graph.times(2, graph.minus(eta, Node.ONE));
    IntFunction<Node> logGamma = k -> graph.apply(Op.LGAMMA, graph.plus(eta, Node.of(0.5 * k)));
    return Value.real(
        Batch.total(
            graph,
            Math.max(0, size - 1),
            row -> {
              int k = row + 1;
              Node jacobian = Node.of(scale == Scale.CHOLESKY ? size - 1 - k : 0);
              Node constant =
                  graph.minus(
                      graph.minus(logGamma.apply(size - 1), logGamma.apply(size - 1 - k)),
                      Node.of(0.5 * k * Wishart.LOG_PI));
              return Batch.add(
                  graph,
                  Products.term(graph, graph.plus(power, jacobian), graph.log(lower.get(k, k))),
                  constant);
            }));
  }

  /** The correlations of a standard Wishart matrix with 2 eta + K - 1 degrees have this law. */
  private static Value drawFactor(Call call) {
    Graph graph = call.graph();
    int size = call.integer(0);
    Checks.positive(call, call.argument(1), "the shape");
    Value rows =
        Wishart.bartlett(
            call, size, i -> graph.plus(graph.times(2, call.scalar(1)), Node.of(size - 1 - i)));
    Value lengths =
        Value.list(
            Type.VECTOR,
            size,
            i -> graph.apply(Op.SQRT, Reductions.sumOfSquares(graph, rows.element(i))));
    return Value.matrix(
        size,
        size,
        (i, j) ->
            j > i ? Node.ZERO : i == 0 ? Node.ONE : graph.over(rows.get(i, j), lengths.get(i)));
  }
}
