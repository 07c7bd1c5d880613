package dev.psdflux.graph.library;

import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.special.GammaFunctions;
import org.apache.commons.math3.util.FastMath;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.AhrensDieterMarsagliaTsangGammaSampler;
import org.apache.commons.rng.sampling.distribution.PoissonSampler;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/** Single draws from standard distributions. Each is NaN for invalid parameters. */
public final class Draws {
  // Stan's limit, which keeps a count within an int.
  private static final double LARGEST_RATE = 1 << 30;
  private static final int FEW_TRIALS = 16;

  private Draws() {}

  /** Returns a uniform number strictly between 0 and 1. */
  public static double uniform(UniformRandomProvider random) {
    return ((random.nextLong() >>> 12) + 0.5) * 0x1p-52;
  }

  public static double normal(UniformRandomProvider random) {
    return ZigguratSampler.NormalizedGaussian.of(random).sample();
  }

  public static double exponential(UniformRandomProvider random) {
    return -Elementary.log(uniform(random));
  }

  /** Returns a gamma variable with rate 1. */
  public static double gamma(UniformRandomProvider random, double shape) {
    if (!(shape > 0 && shape < Double.POSITIVE_INFINITY)) {
      return Double.NaN;
    }
    // The library's method for small shapes returns a Math.pow, whose bits depend on the JVM.
    return shape < 1
        ? Elementary.exp(logGamma(random, shape))
        : AhrensDieterMarsagliaTsangGammaSampler.of(random, shape, 1).sample();
  }

  /** Returns the logarithm of a gamma variable, which for a small shape would underflow. */
  public static double logGamma(UniformRandomProvider random, double shape) {
    return shape > 0 && shape < 1
        ? Elementary.log(gamma(random, shape + 1)) - exponential(random) / shape
        : Elementary.log(gamma(random, shape));
  }

  public static double beta(UniformRandomProvider random, double alpha, double beta) {
    return 1 / (1 + Elementary.exp(logGamma(random, beta) - logGamma(random, alpha)));
  }

  /** Returns a count, or NaN from a rate of 2^30 on. */
  public static double poisson(UniformRandomProvider random, double rate) {
    if (!(rate > 0 && rate < LARGEST_RATE - 1)) {
      return rate == 0 ? 0 : Double.NaN;
    }
    return PoissonSampler.of(random, rate).sample();
  }

  /** Counts the uniforms below a chance, halving them at a drawn median while they are many. */
  public static double binomial(UniformRandomProvider random, int trials, double chance) {
    if (!(trials >= 0 && chance >= 0 && chance <= 1)) {
      return Double.NaN;
    }
    int count = 0;
    int left = trials;
    double share = chance;
    while (left > FEW_TRIALS) {
      int rank = left / 2 + 1;
      double median = beta(random, rank, left - rank + 1);
      if (median < share) {
        count += rank;
        left -= rank;
        share = (share - median) / (1 - median);
      } else {
        left = rank - 1;
        share /= median;
      }
    }
    for (; left > 0; left--) {
      count += uniform(random) < share ? 1 : 0;
    }
    return count;
  }

  /** Inverts outwards from the mode, in about as many steps as the standard deviation. */
  static double hypergeometric(UniformRandomProvider random, double draws, double a, double b) {
    if (draws > a + b) {
      return Double.NaN;
    }
    double mode = Math.floor((draws + 1) * (a + 1) / (a + b + 2));
    mode = Math.max(draws - b, Math.min(mode, Math.min(draws, a)));
    double up =
        Elementary.exp(logChoose(a, mode) + logChoose(b, draws - mode) - logChoose(a + b, draws));
    double down = up;
    double rest = uniform(random) - up;
    for (double step = 1; rest > 0 && up + down > 1e-20; step++) {
      double high = mode + step;
      up *= (a - high + 1) * (draws - high + 1) / (high * (b - draws + high));
      double low = mode - step;
      down *= (low + 1) * (b - draws + low + 1) / ((a - low) * (draws - low));
      rest -= up + down;
      if (rest <= 0) {
        return rest + down <= 0 ? high : low;
      }
    }
    return mode;
  }

  /** Returns an angle about 0, by rejection from a normal or, for a small kappa, a uniform. */
  static double vonMises(UniformRandomProvider random, double kappa) {
    while (true) {
      // Within half a turn, sin(t / 2) is at least t / pi.
      double z = kappa < 1 ? 0 : normal(random);
      double angle = Math.PI * (kappa < 1 ? 2 * uniform(random) - 1 : 0.5 * z / Math.sqrt(kappa));
      double sine = FastMath.sin(0.5 * angle);
      if (Math.abs(angle) <= Math.PI
          && exponential(random) >= 2 * (kappa * sine) * sine - 0.5 * z * z) {
        return angle;
      }
    }
  }

  private static double logChoose(double n, double k) {
    double fewer = Math.min(k, n - k);
    return GammaFunctions.logGammaRise(n - fewer + 1, fewer) - GammaFunctions.logGamma(fewer + 1);
  }
}
