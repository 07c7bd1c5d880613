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
    // One more term like the largest is allowed for, so that a rare event never reads 0 +- 0.
    double unseen = largestTerm > 0 ? largestTerm * largestTerm : squaredWeights / count;
    return new Answer(origin + sum / weights, Math.sqrt(scatter() + unseen) / weights, count);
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
