package dev.psdflux.stan.multivariate;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.algebra.Triangular;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.container.Reductions;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.List;

/** The multivariate Student t distribution. */
final class MultiStudent {
  private MultiStudent() {}

  static void register(Library library) {
    for (Scale scale : List.of(Scale.COVARIANCE, Scale.CHOLESKY)) {
      String name = "multi_student_t" + scale.suffix;
      library.define(
          "real " + name + "_lpdf(vectors y, real nu, vectors mu, " + scale.parameter + ")",
          call -> density(library, call, scale));
      MultiNormal.generators(library, name + "_rng(real nu, ", scale, call -> draw(call, scale));
    }
  }

  private static Value density(Library library, Call call, Scale scale) {
    Graph graph = call.graph();
    Node nu = call.scalar(1);
    Checks.positive(call, call.argument(1), "the degrees of freedom");
    Value lower = scale.factor(call, call.argument(3));
    Value residuals = MultiNormal.residuals(call, call.argument(0), call.argument(2), lower.rows());
    if (residuals.count() == 0) {
      return Value.real(Node.ZERO);
    }
    Value scores = Triangular.solve(graph, lower, residuals);
    Node halfSize = Node.of(0.5 * lower.rows());
    Node halfNu = graph.times(0.5, nu);
    Node power = graph.negate(graph.plus(halfNu, halfSize));
    Node kernel =
        Batch.total(
            graph,
            scores.columns(),
            n -> {
              Node distance = Reductions.sumOfSquares(graph, Layout.column(scores, n));
              return graph.times(power, graph.apply(Op.LOG1P, graph.over(distance, nu)));
            });
    Node logGammaRatio =
        graph.minus(
            graph.apply(Op.LGAMMA, halfSize),
            ForwardedCall.logBeta(library, call, halfNu, halfSize));
    Node logVolume =
        graph.plus(
            graph.times(halfSize, graph.log(graph.times(Math.PI, nu))),
            Triangular.logDeterminant(graph, lower));
    return Value.real(
        Batch.add(
            graph, kernel, graph.times(scores.columns(), graph.minus(logGammaRatio, logVolume))));
  }

  private static Value draw(Call call, Scale scale) {
    Graph graph = call.graph();
    Node nu = call.scalar(0);
    Value mu = call.argument(1);
    Checks.positive(call, call.argument(0), "the degrees of freedom");
    int cases = mu.type().depth() == 0 ? 1 : mu.size(0);
    Value multiples =
        Variates.chis(call, Value.list(Type.VECTOR, cases, at -> nu))
            .map(chi -> graph.over(graph.apply(Op.SQRT, nu), chi));
    return MultiNormal.draw(call, scale, 1, multiples::get);
  }
}
