package dev.psdflux.numeric;

import java.util.Arrays;

/**
 * The upper tail of a set of importance weights.
 *
 * <p>A generalised Pareto distribution is fitted to the largest weights, by the estimator of Zhang
 * and Stephens (2009), "A new and efficient estimation method for the generalized Pareto
 * distribution", which the R package loo uses for the same purpose. Its shape ignores the weights'
 * scale, so it calls weights of 1.001, 1.01 and 1.1 heavy-tailed. While the largest weight is mild,
 * the shape is therefore capped by the mean log ratio of the tail to its threshold, which estimates
 * the same number for a true power law.
 *
 * @param shape Pareto k: the weights have moments only below the order 1/k
 * @param largest the largest weight over the mean
 */
public record ParetoTail(double shape, double largest) {
  /**
   * Above this shape, neither an estimate from the weights nor its standard error can be trusted.
   */
  public static final double UNRELIABLE_SHAPE = 0.7;

  // Weights within this factor of their mean cannot sway an estimate from thousands of them.
  private static final double MILD_WEIGHT = 20;
  private static final int LEAST_TAIL = 5;
  private static final int LEAST_GRID = 30;

  /** Returns how many of this many weights make up the tail, with its threshold. */
  public static int length(long count) {
    return (int) Math.min(count / 5.0, 3 * Math.sqrt((double) count)) + 1;
  }

  /** Returns the tail of these weights, which are 0 or more. */
  public static ParetoTail of(double[] weights) {
    double[] rising = Points.select(weights, Points.largest(weights, length(weights.length)));
    Arrays.sort(rising);
    return ofLargest(rising, Arrays.stream(weights).sum() / weights.length);
  }

  /** Returns the tail, given the {@link #length} largest weights in rising order and the mean. */
  public static ParetoTail ofLargest(double[] rising, double mean) {
    if (rising.length == 0 || !(mean > 0)) {
      return new ParetoTail(0, 0);
    }
    double threshold = rising[0];
    double largest = rising[rising.length - 1] / mean;
    double[] excesses =
        Arrays.stream(rising).map(weight -> weight - threshold).filter(x -> x > 0).toArray();
    if (excesses.length < LEAST_TAIL) {
      return new ParetoTail(largest < MILD_WEIGHT ? 0 : 1, largest);
    }
    double shape = fitShape(excesses);
    if (largest < MILD_WEIGHT && threshold > 0) {
      shape = Math.min(shape, meanLog1p(1 / threshold, excesses));
    }
    return new ParetoTail(Double.isFinite(shape) ? shape : 1, largest);
  }

  /** Returns whether estimates from these weights can be trusted. */
  public boolean isReliable() {
    return shape <= UNRELIABLE_SHAPE;
  }

  // With rate = shape / scale, the likeliest shape has a closed form. The rate is averaged over a
  // grid, by its profile likelihood.
  private static double fitShape(double[] excesses) {
    int count = excesses.length;
    double[] rates = new double[LEAST_GRID + (int) Math.sqrt(count)];
    double[] logLikelihoods = new double[rates.length];
    double quartile = excesses[(count - 2) / 4];
    for (int j = 0; j < rates.length; j++) {
      rates[j] =
          (Math.sqrt(rates.length / (j + 0.5)) - 1) / (3 * quartile) - 1 / excesses[count - 1];
      double shape = meanLog1p(rates[j], excesses);
      double log = count * (Elementary.log(rates[j] / shape) - shape - 1);
      logLikelihoods[j] = Double.isFinite(log) ? log : Double.NEGATIVE_INFINITY;
    }
    return meanLog1p(
        BatchMath.dot(Points.shares(logLikelihoods, 1), rates, rates.length), excesses);
  }

  private static double meanLog1p(double rate, double[] excesses) {
    double sum = 0;
    for (double excess : excesses) {
      sum += Elementary.log(1 + rate * excess);
    }
    return sum / excesses.length;
  }
}
