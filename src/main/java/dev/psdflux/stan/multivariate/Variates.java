package dev.psdflux.stan.multivariate;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.library.Draw;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/** Standard random variates. The graph turns them into draws from each distribution. */
final class Variates {
  /** Up to this many trials are run one by one. */
  private static final int FEW_TRIALS = 32;

  private Variates() {}

  static Value normals(Call call, int count) {
    return draw(
        call,
        (random, none, out) -> {
          ZigguratSampler.NormalizedGaussian normal = ZigguratSampler.NormalizedGaussian.of(random);
          Arrays.setAll(out, at -> normal.sample());
        },
        count);
  }

  /** Returns uniform variates, strictly between 0 and 1. */
  static Value uniforms(Call call, int count) {
    return draw(call, (random, none, out) -> Arrays.setAll(out, at -> uniform(random)), count);
  }

  /** Returns the logarithms of gamma variates of rate 1, which a tiny shape cannot underflow. */
  static Value logGammas(Call call, Value shapes) {
    return draw(
        call,
        (random, given, out) -> Arrays.setAll(out, at -> logGamma(random, given[at])),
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

  private static double uniform(UniformRandomProvider random) {
    return ((random.nextLong() >>> 12) + 0.5) * 0x1p-52;
  }

  /** Marsaglia and Tsang's method. The library's own calls Math.pow, whose bits may vary. */
  private static double logGamma(UniformRandomProvider random, double shape) {
    if (!(shape > 0 && Double.isFinite(shape))) {
      return Double.NaN;
    }
    if (shape < 1) {
      return logGamma(random, shape + 1) + Elementary.log(uniform(random)) / shape;
    }
    ZigguratSampler.NormalizedGaussian normal = ZigguratSampler.NormalizedGaussian.of(random);
    double d = shape - 1.0 / 3;
    while (true) {
      double z = normal.sample();
      double t = z / (3 * Math.sqrt(d));
      double logCube = 3 * Elementary.log1p(t);
      double excess = t * (3 + t * (3 + t));
      if (t > -1 && Elementary.log(uniform(random)) < 0.5 * z * z + d * (logCube - excess)) {
        return Elementary.log(d) + logCube;
      }
    }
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
      int count = given[k] == 0 ? 0 : binomial(random, trials, given[k] / counts[k]);
      counts[k] = count;
      trials -= count;
    }
  }

  /** Halves the trials at their median uniform variate, which has a beta distribution. */
  private static int binomial(UniformRandomProvider random, int trials, double chance) {
    if (chance >= 1) {
      return trials;
    }
    if (trials <= FEW_TRIALS) {
      int count = 0;
      for (int trial = 0; trial < trials; trial++) {
        count += uniform(random) < chance ? 1 : 0;
      }
      return count;
    }
    int rank = trials / 2;
    double logOdds = logGamma(random, rank) - logGamma(random, trials - rank + 1);
    double median = 1 / (1 + Elementary.exp(-logOdds));
    return median < chance
        ? rank + binomial(random, trials - rank, (chance - median) / (1 - median))
        : binomial(random, rank - 1, chance / median);
  }
}
