package dev.psdflux.stan.multivariate;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.library.Draw;
import dev.psdflux.graph.library.Draws;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;

/** Standard random variates. The graph turns them into draws from each distribution. */
final class Variates {
  private Variates() {}

  static Value normals(Call call, int count) {
    return draw(call, (random, none, out) -> Arrays.setAll(out, at -> Draws.normal(random)), count);
  }

  /** Returns uniform variates, strictly between 0 and 1. */
  static Value uniforms(Call call, int count) {
    return draw(
        call, (random, none, out) -> Arrays.setAll(out, at -> Draws.uniform(random)), count);
  }

  /** Returns the logarithms of gamma variates of rate 1, which a tiny shape cannot underflow. */
  static Value logGammas(Call call, Value shapes) {
    return draw(
        call,
        (random, given, out) -> Arrays.setAll(out, at -> Draws.logGamma(random, given[at])),
        shapes.count(),
        shapes.elements());
  }

  /** Returns the square roots of chi-square variates. */
  static Value chis(Call call, Value degrees) {
    Graph graph = call.graph();
    return logGammas(call, degrees.map(nu -> graph.times(0.5, nu)))
        .map(log -> graph.times(Math.sqrt(2), graph.exp(graph.times(0.5, log))));
  }

  /** Returns how many of the trials fall in each category, given weights that need not sum to 1. */
  static Value counts(Call call, Value weights, Node trials) {
    Node[] parameters = Arrays.copyOf(weights.elements(), weights.count() + 1);
    parameters[weights.count()] = trials;
    return draw(call, Variates::multinomial, weights.count(), parameters).as(Type.INT.array());
  }

  private static Value draw(Call call, Draw draw, int count, Node... parameters) {
    Allowance.charge(Value.countOf(count));
    return count == 0 ? Value.vector() : Value.vector(call.draw(draw, count, List.of(parameters)));
  }

  private static void multinomial(UniformRandomProvider random, double[] given, double[] counts) {
    if (!Arrays.stream(given).allMatch(x -> x >= 0 && x <= Integer.MAX_VALUE)) {
      Arrays.fill(counts, Double.NaN);
      return;
    }
    // Until its count replaces it, each place holds the weight from there on.
    double rest = 0;
    for (int k = counts.length - 1; k >= 0; k--) {
      rest += given[k];
      counts[k] = rest;
    }
    int trials = (int) given[counts.length];
    for (int k = 0; k < counts.length; k++) {
      counts[k] = given[k] == 0 ? 0 : Draws.binomial(random, trials, given[k] / counts[k]);
      trials -= (int) counts[k];
    }
  }
}
