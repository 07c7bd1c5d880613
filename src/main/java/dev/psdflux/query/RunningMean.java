package dev.psdflux.query;

import dev.psdflux.api.Estimate;

/**
 * A weighted mean and its standard error. The sums are taken about a value of high weight, since a
 * weighted stream's heavy tails bring enormous values that weigh next to nothing.
 */
final class RunningMean {
  private long count;
  private double origin;
  private double originWeight;
  private double largestTerm;
  private double weights;
  private double sum;
  private double squaredWeights;
  private double crossSum;
  private double squares;

  void add(double value, double weight) {
    count++;
    if (weight == 0) {
      return;
    }
    if (weight > 2 * originWeight) {
      moveOrigin(value, weight);
    }
    double term = weight * (value - origin);
    largestTerm = Math.abs(term) > largestTerm ? Math.abs(term) : largestTerm;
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
    return new Answer(origin + sum / weights, error(scatter()), count);
  }

  /** Returns the standard error, given the variance of the weighted sum about the mean. */
  double error(double variance) {
    // One more term like the largest is allowed for, so that a rare event never reads 0 +- 0.
    double unseen = largestTerm > 0 ? largestTerm * largestTerm : squaredWeights / count;
    return Math.sqrt(variance + unseen) / weights;
  }

  /** Returns the weighted sum of these values about the mean of a whole that they are part of. */
  double residual(RunningMean whole) {
    return sum + weights * (origin - whole.origin - whole.sum / whole.weights);
  }

  private void moveOrigin(double value, double weight) {
    double shift = value - origin;
    squares -= shift * (2 * crossSum - shift * squaredWeights);
    crossSum -= shift * squaredWeights;
    sum -= shift * weights;
    largestTerm = Math.max(largestTerm, Math.abs(shift) * originWeight);
    origin = value;
    originWeight = weight;
  }

  private double scatter() {
    double mean = sum / weights;
    return Math.max(0, squares - mean * (2 * crossSum - mean * squaredWeights));
  }
}
