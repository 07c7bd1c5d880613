package dev.psdflux.sample.cube;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.graph.library.Draws;
import dev.psdflux.mixture.Component;
import dev.psdflux.mixture.DefensiveMixture;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.numeric.Lazy;
import dev.psdflux.warp.Warp;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.apache.commons.rng.UniformRandomProvider;

/** The maps of the parts that models are made of. */
final class Transports {
  private static final int PAIR_BYTES = 20;
  private static final long MOST_PAIRS = 1 << 23;

  private Transports() {}

  /** Fails with {@code too-large} if the maps of these mixtures would not fit in memory. */
  static void requireRoom(List<Mixture> mixtures) {
    long pairs = pairs(mixtures);
    if (pairs > MOST_PAIRS) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE,
          "this model is too large for a map from the unit cube, and so for quasi-random points: it needs "
              + pairs
              + " pairs of kernels, and the limit is "
              + MOST_PAIRS
              + "; use its ordinary samples, or fit with a larger tolerance");
    }
  }

  /** Returns about how much memory the maps of these mixtures may take. */
  static long bytes(List<Mixture> mixtures) {
    return PAIR_BYTES * Math.min(MOST_PAIRS, pairs(mixtures));
  }

  /** Returns the map of a mixture, which tabulates each component when it is first met. */
  static Transport of(Mixture mixture) {
    return new Choice(
        mixture.components().stream().mapToDouble(Component::weight).toArray(),
        mixture.components().stream()
            .map(
                part ->
                    unwarped(lazy(() -> new PsdRosenblatt(part)), part.warp(), mixture.dimension()))
            .toList());
  }

  /** Returns the map of a mixture's heavy tails. It takes one more uniform. */
  static Transport tailsOf(Mixture mixture) {
    List<DefensiveMixture.Part> parts = DefensiveMixture.tailsOf(mixture).parts();
    int dimension = mixture.dimension();
    return new Choice(
        parts.stream().mapToDouble(DefensiveMixture.Part::weight).toArray(),
        parts.stream()
            .map(
                part ->
                    unwarped(
                        student(dimension, 2, part.components().get(0).width()),
                        part.warp(),
                        dimension))
            .toList());
  }

  /** Returns the map of a spherical Student's t with at least 2 degrees of freedom. */
  static Transport student(int dimension, double freedom, double width) {
    return (axes, count) -> {
      for (int row = 0; row < count; row++) {
        // A gamma variable is an exponential one plus a gamma variable of a shape less by 1.
        double uniform = axes[dimension][row];
        double gamma =
            -Elementary.log(uniform)
                + (freedom > 2 ? Draws.gamma(seededBy(uniform, 0), freedom / 2 - 1) : 0);
        for (int axis = 0; axis < dimension; axis++) {
          axes[axis][row] =
              width * Math.sqrt(freedom / 2 / gamma) * Transport.normal(axes[axis][row]);
        }
      }
    };
  }

  /** Returns one of the generators that a uniform stands for. */
  static UniformRandomProvider seededBy(double uniform, int which) {
    return IndexedRandom.of(Double.doubleToLongBits(uniform), which);
  }

  static Transport lazy(Supplier<Transport> builder) {
    Supplier<Transport> built = new Lazy<>(builder);
    return (axes, count) -> built.get().apply(axes, count);
  }

  private static long pairs(List<Mixture> mixtures) {
    return mixtures.stream()
        .flatMap(mixture -> mixture.components().stream())
        .mapToLong(part -> PsdRosenblatt.pairs(part.model()))
        .sum();
  }

  private static Transport unwarped(Transport inner, Warp warp, int dimension) {
    return (axes, count) -> {
      inner.apply(axes, count);
      warp.inverse(Arrays.copyOf(axes, dimension), count, new double[Warp.SCRATCH_ARRAYS][count]);
    };
  }
}
