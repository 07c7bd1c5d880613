package dev.psdflux.derive;

import dev.psdflux.api.FitOptions;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.fit.Fitter;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.numeric.Points;
import dev.psdflux.sample.stream.SampleReader;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.target.Density;
import dev.psdflux.warp.Warp;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import reactor.core.publisher.Mono;

/**
 * A marginal fitted to a numerical integral of the model, with a bound that includes its error.
 *
 * <p>Let r be the refit, and m(x, u) the integral with the lattice shifted by u. Then r(x) and m(x,
 * u) are both densities of x and u, whose marginals in x are the refit and the model's exact
 * marginal. So their distance bounds the one we want. Both can be sampled, the latter by laying the
 * lattice through a draw of the model, so mass that either one misses shows in the other's draws.
 */
final class IntegratedMarginal {
  private static final int[] LATTICE_SIZES = {13, 31, 61, 127, 251, 509};
  // The most noise, and distance, at which this may beat a fit to samples, for 1, 2, 3 and more
  // variables.
  private static final double[] MOST_NOISE = {0.002, 0.008, 0.02, 0.1};
  private static final double[] MOST_DISTANCE = {0.012, 0.03, 0.06, 0.3};
  private static final double NOISE_SHARE_OF_TOLERANCE = 0.2;
  private static final int TRAINING_DRAWS = 1 << 13;
  private static final int NOISE_DRAWS = 1 << 10;
  private static final int CHECK_DRAWS = 1 << 13;
  private static final double STANDARD_ERRORS = 3;
  // Nanoseconds of integration, and the least and most evaluations that a fit gets for them.
  private static final double WORK = 4e9;
  private static final int FEWEST_EVALUATIONS = 15_000;
  private static final int MOST_EVALUATIONS = 200_000;

  private final Fitted source;
  private final int[] kept;
  private final int[] dropped;
  private final FitOptions options;
  private final ModelDensity joint;
  private final Density.Evaluator evaluator;
  private final SampleReader draws;
  private final UniformRandomProvider random;

  private IntegratedMarginal(Fitted source, int[] kept, FitOptions options) {
    this.source = source;
    this.kept = kept;
    this.options = options;
    dropped =
        IntStream.range(0, source.box().dimension())
            .filter(axis -> Arrays.stream(kept).noneMatch(other -> other == axis))
            .toArray();
    joint = new ModelDensity(source);
    evaluator = joint.newEvaluator();
    draws = reader(source.showing(joint.names()), options.seed());
    // No sample stream uses a negative index.
    random = IndexedRandom.of(options.seed(), Long.MIN_VALUE);
  }

  /** Returns the refit, or nothing if it or every affordable lattice is too rough. */
  static Mono<Marginals.Approximation> of(Fitted source, List<String> names, FitOptions options) {
    List<String> axes = ModelDensity.axisNames(source);
    if (source.latent() != null || !axes.containsAll(names)) {
      return Mono.empty();
    }
    int[] kept = names.stream().mapToInt(axes::indexOf).toArray();
    return new IntegratedMarginal(source, kept, options).fit();
  }

  private Mono<Marginals.Approximation> fit() {
    double[][] rows = new double[TRAINING_DRAWS][];
    Arrays.setAll(rows, i -> draws.next());
    double[][] sample = Dense.transpose(rows);
    Optional<LatticeIntegral> chosen =
        choose(Autoregression.of(sample, source.box(), kept, dropped));
    if (chosen.isEmpty()) {
      return Mono.empty();
    }
    LatticeIntegral integral = chosen.get();
    double[][] keptSample = Arrays.stream(kept).mapToObj(k -> sample[k]).toArray(double[][]::new);
    FitOptions limited =
        options
            .withWarp(true)
            .withHints(Hints.among(keptSample, integral))
            .withMaxEvaluations((long) Math.min(MOST_EVALUATIONS, affordable(integral)));
    return Fitter.fit(integral, limited)
        // The model's marginal is a proper density, so any refusal is the lattice's doing.
        .onErrorResume(PsdFluxException.class, failure -> Mono.empty())
        .flatMap(refit -> Derivation.offThread(() -> Mono.just(judged(refit, integral))))
        .filter(
            result -> result.distance() <= Math.max(options.tolerance(), MOST_DISTANCE[kind()]));
  }

  private int kind() {
    return Math.min(kept.length, MOST_NOISE.length) - 1;
  }

  private static double affordable(LatticeIntegral integral) {
    return WORK * Density.PESSIMISM / integral.cost();
  }

  private Optional<LatticeIntegral> choose(Warp warp) {
    Optional<LatticeIntegral> best = Optional.empty();
    double enough = NOISE_SHARE_OF_TOLERANCE * options.tolerance();
    double least = Math.max(enough, MOST_NOISE[kind()]);
    for (int size : dropped.length == 0 ? new int[] {1} : LATTICE_SIZES) {
      LatticeIntegral integral = new LatticeIntegral(joint, warp, kept, dropped, size);
      if (affordable(integral) < FEWEST_EVALUATIONS) {
        break;
      }
      double noise = noise(integral);
      FitRun.trace("a lattice of {} nodes has a noise of {}", size, noise);
      if (noise <= least) {
        best = Optional.of(integral);
        least = noise;
        if (noise <= enough) {
          break;
        }
      }
    }
    return best;
  }

  /** Returns about the distance that the lattice's error amounts to. */
  private double noise(LatticeIntegral integral) {
    double sum = 0;
    for (int i = 0; i < NOISE_DRAWS; i++) {
      double[] draw = draws.next();
      double[] point = Points.select(draw, kept);
      sum +=
          disagreement(
              integral.logAt(point, integral.through(draw), evaluator), shifted(integral, point));
    }
    return Math.sqrt(sum / NOISE_DRAWS);
  }

  private Marginals.Approximation judged(Fitted refit, LatticeIntegral integral) {
    Density.Evaluator own = new ModelDensity(refit).newEvaluator();
    SampleReader ownDraws = reader(refit, options.seed() + 1);
    double sum = 0;
    double squares = 0;
    for (int i = 0; i < CHECK_DRAWS; i++) {
      double[] draw = draws.next();
      double[] theirs = Points.select(draw, kept);
      double[] ours = ownDraws.next();
      double term =
          disagreement(integral.logAt(theirs, integral.through(draw), evaluator), at(own, theirs))
              + disagreement(shifted(integral, ours), at(own, ours));
      sum += term;
      squares += term * term;
    }
    double error = Math.sqrt(Math.max(0, squares - sum * sum / CHECK_DRAWS));
    // So few draws can miss a small region that is all wrong, which the fit's own check may see.
    double distance =
        Math.max(
            Math.sqrt((sum + STANDARD_ERRORS * error) / CHECK_DRAWS), refit.report().hellinger());
    return new Marginals.Approximation(refit.mixture(), distance);
  }

  private double shifted(LatticeIntegral integral, double[] point) {
    double[] shift = random.doubles(dropped.length).toArray();
    return integral.logAt(point, integral.nodes(shift), evaluator);
  }

  private static double at(Density.Evaluator density, double[] point) {
    double[] log = new double[1];
    density.values(Points.single(point), 1, log);
    return log[0];
  }

  /** Returns (sqrt p - sqrt q)^2 / (p + q), whose means under p and under q add up to H^2. */
  private static double disagreement(double first, double second) {
    double root = Elementary.exp(-Math.abs(first - second) / 2);
    return Double.isNaN(first - second) ? 1 : (1 - root) * (1 - root) / (1 + root * root);
  }

  private static SampleReader reader(Fitted fitted, long seed) {
    return new SampleStreams(fitted).reader(SampleOptions.ofSeed(seed));
  }
}
