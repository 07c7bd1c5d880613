package dev.psdflux.stan.multivariate;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.algebra.Elementwise;
import dev.psdflux.stan.algebra.Products;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.container.Reductions;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;

/** Hidden Markov models, by the forward algorithm with each step's probabilities normalised. */
final class HiddenMarkov {
  private static final String PARAMETERS = "(matrix log_omega, matrix Gamma, vector rho)";

  private final Call call;
  private final Graph graph;
  private final Value transitions;
  private final int states;
  private final int steps;

  /** Each step's state probabilities, given the observations before it, and given its own too. */
  private final Value[] predicted;

  private final Value[] filtered;
  private Node logMarginal = Node.ZERO;

  private HiddenMarkov(Call call) {
    this.call = call;
    graph = call.graph();
    Value logDensities = call.argument(0);
    transitions = Checks.square(call, call.argument(1));
    Value initial = call.argument(2);
    states = logDensities.rows();
    steps = logDensities.columns();
    Checks.sameSize(call, "the rows of log_omega", states, "those of Gamma", transitions.rows());
    Checks.sameSize(call, "the rows of log_omega", states, "the size of rho", initial.count());
    Checks.simplex(call, initial, "the initial probabilities");
    for (int i = 0; i < states; i++) {
      Checks.simplex(call, transitions.element(i), "each row of the transition matrix");
    }
    predicted = new Value[steps];
    filtered = new Value[steps];
    Value forward = Layout.transpose(transitions);
    for (int t = 0; t < steps; t++) {
      predicted[t] = t == 0 ? initial : times(forward, filtered[t - 1]);
      filtered[t] = observe(predicted[t], Layout.column(logDensities, t));
    }
  }

  static void register(Library library) {
    library.define(
        "real hmm_marginal" + PARAMETERS, call -> Value.real(new HiddenMarkov(call).logMarginal));
    library.define(
        "matrix hmm_hidden_state_prob" + PARAMETERS, call -> new HiddenMarkov(call).smoothed());
    library.define(
        "array[] int hmm_latent_rng" + PARAMETERS, call -> new HiddenMarkov(call).path());
  }

  private Value times(Value matrix, Value vector) {
    return Layout.narrow(Products.multiply(graph, matrix, vector), Type.VECTOR);
  }

  private Value observe(Value prior, Value logDensities) {
    // The largest density among the states that can occur is scaled to 1, so the sum is not 0.
    Value possible =
        Elementwise.zip(
            prior,
            logDensities,
            (p, log) ->
                graph.choose(graph.apply(Op.HOLDS, p), log, Node.of(Double.NEGATIVE_INFINITY)));
    Node shift =
        Arrays.stream(possible.elements())
            .reduce(Node.of(-Double.MAX_VALUE), (a, b) -> graph.apply(Op.MAX, a, b));
    Value joint =
        Elementwise.zip(
            prior, possible, (p, log) -> graph.times(p, graph.exp(graph.minus(log, shift))));
    Node total = Reductions.sum(graph, joint);
    logMarginal = Batch.add(graph, logMarginal, graph.plus(graph.log(total), shift));
    return joint.map(p -> ratio(p, total));
  }

  /** Returns a quotient in which 0 / 0 is 0. */
  private Node ratio(Node above, Node below) {
    return graph.over(above, graph.apply(Op.MAX, below, Node.of(Double.MIN_VALUE)));
  }

  private Value smoothed() {
    Value[] chances = filtered.clone();
    for (int t = steps - 2; t >= 0; t--) {
      Value gain = Elementwise.zip(chances[t + 1], predicted[t + 1], this::ratio);
      chances[t] = Elementwise.zip(filtered[t], times(transitions, gain), graph::times);
    }
    return Value.matrix(states, steps, (k, t) -> chances[t].get(k));
  }

  /** Draws the states backwards, each given the next. */
  private Value path() {
    Node[] path = new Node[steps];
    for (int t = steps - 1; t >= 0; t--) {
      Value weights = filtered[t];
      if (t < steps - 1) {
        Node next = path[t + 1];
        Value arrivals =
            Value.list(
                Type.VECTOR,
                states,
                i -> Categorical.select(call, next, states, transitions.element(i)::get));
        weights = Elementwise.zip(weights, arrivals, graph::times);
      }
      path[t] = Categorical.draw(call, weights);
    }
    return Value.vector(path).as(Type.INT.array());
  }
}
