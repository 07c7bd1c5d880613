package dev.psdflux.stan.multivariate;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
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
import java.util.function.IntFunction;

/** The Wishart distribution and its inverse, of a matrix or of its Cholesky factor. */
final class Wishart {
  static final double LOG_PI = 1.1447298858494002;
  private static final double LOG_TWO = 0.6931471805599453;

  private Wishart() {}

  static void register(Library library) {
    for (Scale scale : List.of(Scale.COVARIANCE, Scale.CHOLESKY)) {
      for (boolean inverse : new boolean[] {false, true}) {
        String name = (inverse ? "inv_wishart" : "wishart") + scale.suffix;
        library.define(
            "real " + name + "_lpdf(matrix W, real nu, " + scale.parameter + ")",
            call -> density(call, scale, inverse));
        library.define(
            "matrix " + name + "_rng(real nu, " + scale.parameter + ")",
            call -> draw(call, scale, inverse));
      }
    }
  }

  /** Returns the factor of the scale, which is the last argument, and checks the one before it. */
  private static Value scaleFactor(Call call, Scale scale) {
    Value lower = scale.factor(call, Checks.notEmpty(call, call.argument(call.count() - 1)));
    call.require(
        call.graph().apply(Op.LESS, Node.of(lower.rows() - 1), call.scalar(call.count() - 2)),
        "the degrees of freedom must be more than " + (lower.rows() - 1));
    return lower;
  }

  private static Value density(Call call, Scale scale, boolean inverse) {
    Graph graph = call.graph();
    Checks.sameSizes(call, call.argument(0), call.argument(2));
    Value outcome = scale.factor(call, call.argument(0));
    Value spread = scaleFactor(call, scale);
    Node nu = call.scalar(1);
    int size = spread.rows();
    Value above = inverse ? spread : outcome;
    Value below = inverse ? outcome : spread;
    Node logRatio =
        graph.minus(
            Triangular.logDeterminant(graph, above), Triangular.logDeterminant(graph, below));
    Node trace = Reductions.sumOfSquares(graph, Triangular.solve(graph, below, above));
    Node kernel =
        graph.minus(
            graph.minus(graph.times(nu, logRatio), graph.times(0.5, trace)),
            graph.times(size + 1, Triangular.logDeterminant(graph, outcome)));
    Node logGammas =
        Reductions.sum(
            graph,
            size,
            k -> graph.apply(Op.LGAMMA, graph.times(0.5, graph.minus(nu, Node.of(k)))));
    Node constant =
        graph.plus(
            graph.plus(logGammas, Node.of(0.25 * size * (size - 1) * LOG_PI)),
            graph.times(0.5 * size * LOG_TWO, nu));
    Node density = graph.terms(Op.SUBTRACT, kernel, constant);
    if (scale == Scale.COVARIANCE) {
      return Value.real(density);
    }
    Node logJacobian =
        Reductions.sum(graph, size, k -> graph.times(size - k, graph.log(outcome.get(k, k))));
    return Value.real(Batch.add(graph, density, graph.plus(logJacobian, Node.of(size * LOG_TWO))));
  }

  /** Returns Bartlett's lower triangle: normal variates under a diagonal of chi variates. */
  static Value bartlett(Call call, int size, IntFunction<Node> degrees) {
    Value normals = Variates.normals(call, (Value.countOf(size, size) - size) / 2);
    Value chis = Variates.chis(call, Value.list(Type.VECTOR, size, degrees));
    return Value.matrix(
        size,
        size,
        (i, j) -> j > i ? Node.ZERO : i == j ? chis.get(i) : normals.get(i * (i - 1) / 2 + j));
  }

  private static Value draw(Call call, Scale scale, boolean inverse) {
    Graph graph = call.graph();
    Value spread = scaleFactor(call, scale);
    int size = spread.rows();
    // With the degrees in reverse it is B' B that is Wishart, whose inverse has the factor B^-1.
    Value standard =
        bartlett(call, size, i -> graph.minus(call.scalar(0), Node.of(inverse ? size - 1 - i : i)));
    Value lower =
        Layout.lower(
            Products.multiply(
                graph, spread, inverse ? Triangular.inverse(graph, standard) : standard));
    return scale == Scale.CHOLESKY ? lower : Products.gram(graph, lower);
  }
}
