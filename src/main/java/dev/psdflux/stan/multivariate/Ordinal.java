package dev.psdflux.stan.multivariate;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Reductions;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.function.IntFunction;

/** Ordered categories: the interval between cutpoints in which a noisy predictor falls. */
enum Ordinal {
  LOGISTIC("ordered_logistic") {
    @Override
    Node logBelow(Graph graph, Node bound, Node eta) {
      return graph.negate(graph.apply(Op.LOG_ADD_EXP, Node.ZERO, graph.minus(eta, bound)));
    }

    @Override
    Node logBetween(Graph graph, Node low, Node high, Node eta) {
      // The difference of two logistic functions factors, so nothing cancels.
      return Batch.add(
          graph,
          Batch.add(graph, logBelow(graph, high, eta), logBelow(graph, eta, low)),
          logOneMinusExp(graph, graph.minus(low, high)));
    }

    @Override
    Node noise(Call call) {
      Graph graph = call.graph();
      Node uniform = Variates.uniforms(call, 1).node();
      return graph.log(graph.over(uniform, graph.minus(Node.ONE, uniform)));
    }
  },

  PROBIT("ordered_probit") {
    @Override
    Node logBelow(Graph graph, Node bound, Node eta) {
      return graph.apply(Op.LOG_PHI, graph.minus(bound, eta));
    }

    @Override
    Node logBetween(Graph graph, Node low, Node high, Node eta) {
      // An interval above the mean is mirrored into the lower tail, which keeps its digits.
      Node from = graph.minus(low, eta);
      Node to = graph.minus(high, eta);
      Node larger = graph.apply(Op.LOG_PHI, graph.apply(Op.MIN, to, graph.negate(from)));
      Node smaller = graph.apply(Op.LOG_PHI, graph.apply(Op.MIN, from, graph.negate(to)));
      return graph.plus(larger, logOneMinusExp(graph, graph.minus(smaller, larger)));
    }

    @Override
    Node noise(Call call) {
      return Variates.normals(call, 1).node();
    }
  };

  private final String distribution;

  Ordinal(String distribution) {
    this.distribution = distribution;
  }

  static void register(Library library) {
    for (Ordinal link : values()) {
      library.define(
          "real " + link.distribution + "_lpmf(ints k, reals eta, vectors c)", link::density);
      library.define("int " + link.distribution + "_rng(real eta, vector c)", link::draw);
    }
  }

  /** Returns the log probability that eta plus the noise, which is symmetric, is below a bound. */
  abstract Node logBelow(Graph graph, Node bound, Node eta);

  abstract Node logBetween(Graph graph, Node low, Node high, Node eta);

  abstract Node noise(Call call);

  private static Node logOneMinusExp(Graph graph, Node x) {
    return graph.log(graph.negate(graph.apply(Op.EXPM1, x)));
  }

  private static void requireOrdered(Call call, Value cutpoints) {
    Graph graph = call.graph();
    Allowance.work(cutpoints.count());
    Node ordered = Node.ONE;
    for (int at = 1; at < cutpoints.count(); at++) {
      if (at % Batch.length(cutpoints) > 0) {
        ordered =
            graph.both(ordered, graph.apply(Op.LESS, cutpoints.get(at - 1), cutpoints.get(at)));
      }
    }
    call.require(ordered, "the cutpoints must increase");
  }

  private Value density(Call call) {
    Graph graph = call.graph();
    Batch batch = new Batch(call);
    IntFunction<Node> outcomes = batch.scalars(call.argument(0));
    IntFunction<Node> predictors = batch.scalars(call.argument(1));
    IntFunction<Value> cutpoints = batch.vectors(call.argument(2));
    requireOrdered(call, call.argument(2));
    int categories = Batch.length(call.argument(2)) + 1;
    return Value.real(
        Batch.total(
            graph,
            batch.cases(),
            n ->
                Categorical.select(
                    call,
                    outcomes.apply(n),
                    categories,
                    k -> logChance(graph, k, predictors.apply(n), cutpoints.apply(n)))));
  }

  private Node logChance(Graph graph, int category, Node eta, Value cutpoints) {
    if (category == 0) {
      return cutpoints.count() == 0 ? Node.ZERO : logBelow(graph, cutpoints.get(0), eta);
    }
    Node low = cutpoints.get(category - 1);
    return category == cutpoints.count()
        ? logBelow(graph, eta, low)
        : logBetween(graph, low, cutpoints.get(category), eta);
  }

  private Value draw(Call call) {
    Graph graph = call.graph();
    Value cutpoints = call.argument(1);
    Checks.finite(call, call.argument(0), "the predictor");
    requireOrdered(call, cutpoints);
    Node latent = graph.plus(call.scalar(0), noise(call));
    Node passed = Reductions.sum(graph, cutpoints.map(cut -> graph.apply(Op.LESS, cut, latent)));
    return Value.scalar(Type.INT, graph.plus(passed, Node.ONE));
  }
}
