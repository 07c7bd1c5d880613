package dev.psdflux.query;

import dev.psdflux.api.Estimate;

/** A weighted mean and its standard error, from sums that are taken about the first value. */
final class RunningMean {
  private long count;
  private double origin;
  private double least = Double.POSITIVE_INFINITY;
  private double most = Double.NEGATIVE_INFINITY;
  private double weights;
  private double sum;
  private double squaredWeights;
  private double crossSum;
  private double squares;

  void add(double value, double weight) {
    if (count++ == 0) {
      origin = value;
    }
    least = value < least ? value : least;
    most = value > most ? value : most;
    double term = weight * (value - origin);
    weights += weight;
    sum += term;
    squaredWeights += weight * weight;
    crossSum += weight * term;
    squares += term * term;
  }

  /** Returns the standard deviation of the values, if their weights are equal. */
  double spread() {
    return Math.sqrt(scatter() / squaredWeights);
  }

  Estimate estimate() {
    // One unseen value a full range away is allowed for, so that a rare event never reads 0 +- 0.
    double range = most > least ? most - least : 1;
    double unseen = range * range * squaredWeights / count;
    return new Answer(origin + sum / weights, Math.sqrt(scatter() + unseen) / weights, count);
  }

  private double scatter() {
    double mean = sum / weights;
    return Math.max(0, squares - mean * (2 * crossSum - mean * squaredWeights));
  }
}
