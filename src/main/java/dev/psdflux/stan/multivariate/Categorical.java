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

/** The distribution of one of several categories, which count from 1. */
final class Categorical {
  private Categorical() {}

  static void register(Library library) {
    library.define(
        "real categorical_lpmf(ints y, vector theta)",
        call -> density(call, simplex(call, 1).map(call.graph()::log)));
    library.define(
        "real categorical_logit_lpmf(ints y, vector beta)",
        call -> density(call, Reductions.logSoftmax(call.graph(), call.argument(1))));
    library.define(
        "int categorical_rng(vector theta)",
        call -> Value.scalar(Type.INT, draw(call, simplex(call, 0))));
    library.define(
        "int categorical_logit_rng(vector beta)",
        call -> Value.scalar(Type.INT, draw(call, softmax(call, 0))));
  }

  /** Returns an argument, which it requires to be a simplex. */
  static Value simplex(Call call, int argument) {
    Checks.simplex(call, call.argument(argument), "the probabilities");
    return call.argument(argument);
  }

  /** Returns the probabilities for an argument of log odds. */
  static Value softmax(Call call, int argument) {
    Value chances =
        Reductions.softmax(call.graph(), Checks.notEmpty(call, call.argument(argument)));
    call.require(Checks.isFinite(call.graph(), chances.get(0)), "the log odds must be finite");
    return chances;
  }

  /** Returns the choice that an outcome names, which it requires to be one of the categories. */
  static Node select(Call call, Node outcome, int categories, IntFunction<Node> choice) {
    Graph graph = call.graph();
    Node valid =
        graph.both(
            graph.apply(Op.AT_MOST, Node.ONE, outcome),
            graph.apply(Op.AT_MOST, outcome, Node.of(categories)));
    if (valid.is(1)) {
      return choice.apply((int) outcome.constant() - 1);
    }
    call.require(valid, "the outcome must be between 1 and " + categories);
    Allowance.work(categories);
    Node chosen = Node.of(Double.NEGATIVE_INFINITY);
    for (int k = 0; k < categories; k++) {
      chosen =
          graph.choose(graph.apply(Op.EQUAL, outcome, Node.of(k + 1)), choice.apply(k), chosen);
    }
    return chosen;
  }

  private static Value density(Call call, Value logChances) {
    Graph graph = call.graph();
    Value y = call.argument(0);
    return Value.real(
        Batch.total(
            graph, y.count(), n -> select(call, y.get(n), logChances.count(), logChances::get)));
  }

  /** Draws a category, by weights that need not sum to 1. */
  static Node draw(Call call, Value weights) {
    Graph graph = call.graph();
    Node level = graph.times(Variates.uniforms(call, 1).node(), Reductions.sum(graph, weights));
    Node below = Node.ZERO;
    Node category = Node.ONE;
    for (int k = 0; k < weights.count() - 1; k++) {
      below = graph.plus(below, weights.get(k));
      category = graph.plus(category, graph.apply(Op.AT_MOST, below, level));
    }
    return category;
  }
}
