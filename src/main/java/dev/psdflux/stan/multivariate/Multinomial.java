package dev.psdflux.stan.multivariate;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Reductions;
import dev.psdflux.stan.value.Value;
import java.util.function.BinaryOperator;
import java.util.function.IntFunction;

/** Counts of categories, the Dirichlet distribution of their chances, and the two compounded. */
final class Multinomial {
  private Multinomial() {}

  static void register(Library library) {
    library.define(
        "real multinomial_lpmf(array[] int y, vector theta)",
        call -> density(call, Categorical.simplex(call, 1).map(call.graph()::log)));
    library.define(
        "real multinomial_logit_lpmf(array[] int y, vector gamma)",
        call -> density(call, Reductions.logSoftmax(call.graph(), call.argument(1))));
    library.define(
        "real dirichlet_multinomial_lpmf(array[] int y, vector alpha)",
        call -> compound(library, call));
    library.define("real dirichlet_lpdf(vectors theta, vectors alpha)", Multinomial::dirichlet);
    library.define(
        "array[] int multinomial_rng(vector theta, int N)",
        call -> draw(call, Categorical.simplex(call, 0)));
    library.define(
        "array[] int multinomial_logit_rng(vector gamma, int N)",
        call -> draw(call, Categorical.softmax(call, 0)));
    library.define(
        "array[] int dirichlet_multinomial_rng(vector alpha, int N)",
        call -> draw(call, drawChances(call)));
    library.define("vector dirichlet_rng(vector alpha)", Multinomial::drawChances);
  }

  private static Value counts(Call call) {
    Graph graph = call.graph();
    Value y = call.argument(0);
    Checks.sameSize(call, "the counts", y.count(), "the categories", call.argument(1).count());
    call.require(
        Checks.all(graph, y, count -> graph.apply(Op.AT_MOST, Node.ZERO, count)),
        "the counts cannot be negative");
    return y;
  }

  /** Returns the logarithm of the product of the gamma functions over that of the sum. */
  private static Node logBeta(Graph graph, Value shapes, Node sum) {
    return graph.minus(
        Reductions.sum(graph, shapes.map(shape -> graph.apply(Op.LGAMMA, shape))),
        graph.apply(Op.LGAMMA, sum));
  }

  private static Value density(Call call, Value logChances) {
    Graph graph = call.graph();
    Value y = counts(call);
    Node trials = Reductions.sum(graph, y);
    return Value.real(
        graph.terms(
            Op.SUBTRACT,
            Batch.total(
                graph, y.count(), k -> graph.apply(Op.ZERO_TIMES, y.get(k), logChances.get(k))),
            logBeta(
                graph, y.map(count -> graph.plus(count, Node.ONE)), graph.plus(trials, Node.ONE))));
  }

  private static Value compound(Library library, Call call) {
    Graph graph = call.graph();
    Value y = counts(call);
    Value alpha = call.argument(1);
    Checks.positive(call, alpha, "the prior counts");
    // The logarithm of n B(a, n), which tends to 0 with n.
    BinaryOperator<Node> part =
        (shape, count) -> {
          Node some = graph.apply(Op.MAX, count, Node.ONE);
          return count.is(0)
              ? Node.ZERO
              : graph.choose(
                  graph.apply(Op.LESS, Node.ZERO, count),
                  graph.plus(graph.log(some), ForwardedCall.logBeta(library, call, shape, some)),
                  Node.ZERO);
        };
    return Value.real(
        graph.terms(
            Op.SUBTRACT,
            part.apply(Reductions.sum(graph, alpha), Reductions.sum(graph, y)),
            Batch.total(graph, y.count(), k -> part.apply(alpha.get(k), y.get(k)))));
  }

  private static Value dirichlet(Call call) {
    Batch batch = new Batch(call);
    IntFunction<Value> outcomes = batch.vectors(call.argument(0));
    IntFunction<Value> shapes = batch.vectors(call.argument(1));
    Checks.positive(call, call.argument(1), "the prior counts");
    return Value.real(
        Batch.total(
            call.graph(), batch.cases(), n -> dirichlet(call, outcomes.apply(n), shapes.apply(n))));
  }

  private static Node dirichlet(Call call, Value theta, Value alpha) {
    Graph graph = call.graph();
    Checks.sameSizes(call, theta, alpha);
    Checks.simplex(call, theta, "the outcome");
    Node kernel =
        Batch.total(
            graph,
            theta.count(),
            k ->
                graph.apply(
                    Op.ZERO_TIMES, graph.minus(alpha.get(k), Node.ONE), graph.log(theta.get(k))));
    return graph.terms(Op.SUBTRACT, kernel, logBeta(graph, alpha, Reductions.sum(graph, alpha)));
  }

  private static Value drawChances(Call call) {
    Value alpha = Checks.notEmpty(call, call.argument(0));
    Checks.positive(call, alpha, "the prior counts");
    return Reductions.softmax(call.graph(), Variates.logGammas(call, alpha));
  }

  private static Value draw(Call call, Value chances) {
    Node trials = call.scalar(1);
    call.require(
        call.graph().apply(Op.AT_MOST, Node.ZERO, trials), "the trials cannot be negative");
    return Variates.counts(call, chances, trials);
  }
}
