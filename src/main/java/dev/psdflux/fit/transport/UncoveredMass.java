package dev.psdflux.fit.transport;

import static dev.psdflux.fit.transport.MixtureTuning.LEAST_UNCOVERED_ERROR_SHARE;
import static dev.psdflux.fit.transport.MixtureTuning.UNCOVERED_POINTS_PER_VARIABLE;
import static dev.psdflux.fit.transport.MixtureTuning.UNCOVERED_RATIO;

import dev.psdflux.fit.importance.HellingerEstimate;
import dev.psdflux.fit.importance.ImportanceSample;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import dev.psdflux.warp.Whitening;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The part of a target that lies far above a mixture, such as a thin bridge between two maps.
 *
 * @param map an untrained map with that part's mean and covariance
 * @param share its share of the target's mass
 */
record UncoveredMass(TransportMap map, double share) {

  /**
   * Returns that part within a support, if it holds much of the error and enough points show it.
   *
   * @param logMixture the mixture's log density at each point, in the target's units
   */
  static Optional<UncoveredMass> of(ImportanceSample sample, double[] logMixture, Support support) {
    double[][] free = Dense.copy(sample.axes());
    double[] logStretch = new double[sample.size()];
    support.warp().forward(free, sample.size(), logStretch);
    double logRatio = Elementary.log(UNCOVERED_RATIO);
    int[] uncovered =
        IntStream.range(0, sample.size())
            .filter(i -> sample.logTarget()[i] - logMixture[i] > logRatio)
            .filter(i -> Double.isFinite(logStretch[i]))
            .toArray();
    HellingerEstimate estimate = HellingerEstimate.of(sample, logMixture);
    double error = Arrays.stream(Points.select(estimate.gaps(), uncovered)).sum();
    if (!(error > LEAST_UNCOVERED_ERROR_SHARE * estimate.squaredDistance())) {
      return Optional.empty();
    }
    double[] weights = Points.select(Points.shares(sample.logWeights(), 1), uncovered);
    double share = Arrays.stream(weights).sum();
    if (Points.effectiveSize(Points.scaled(1 / share, weights))
        < UNCOVERED_POINTS_PER_VARIABLE * free.length) {
      return Optional.empty();
    }
    Whitening whitening =
        Whitening.robust(
            Points.select(free, uncovered), weights, Whitening.naturalOrder(free.length));
    return Optional.of(
        new UncoveredMass(new TransportMap(support, whitening.layer(), List.of()), share));
  }
}
