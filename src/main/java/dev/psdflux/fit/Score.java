package dev.psdflux.fit;

import dev.psdflux.sample.Mixture;

/**
 * How a model compares with the target on a cloud.
 *
 * @param squaredDistance the estimate of the squared Hellinger distance
 * @param squaredDistanceError its standard error
 * @param logRatio the log of the target's integral over the model's, where samples are allowed
 * @param logRatioError its standard error
 * @param effectiveSize how many independent draws from the target the cloud is worth
 * @param gaps each point's part in the squared distance; negative where the model is too high
 */
record Score(
    double squaredDistance,
    double squaredDistanceError,
    double logRatio,
    double logRatioError,
    double effectiveSize,
    double[] gaps) {

  /**
   * Both densities are normalised on the same points, so the errors shrink with the distance
   * itself.
   */
  static Score of(Cloud cloud, double[] logModel) {
    double[] targetLogs = cloud.logWeights();
    double[] modelLogs = cloud.logWeightsOf(logModel);
    double[] target = Points.shares(targetLogs, 1);
    double[] model = Points.shares(modelLogs, 1);
    double[] gaps = new double[target.length];
    double distance = 0;
    double distanceVariance = 0;
    double ratioVariance = 0;
    for (int i = 0; i < target.length; i++) {
      double gap = Math.sqrt(target[i]) - Math.sqrt(model[i]);
      gaps[i] = gap * Math.abs(gap);
      distance += gap * gap;
      distanceVariance += gaps[i] * gaps[i];
      ratioVariance += (target[i] - model[i]) * (target[i] - model[i]);
    }
    double logRatio = Points.logSumExp(targetLogs) - Points.logSumExp(modelLogs);
    return new Score(
        Double.isFinite(logRatio) ? distance : 2,
        Math.sqrt(distanceVariance),
        logRatio,
        Math.sqrt(ratioVariance),
        Points.effectiveSize(target),
        gaps);
  }

  static Score onHeldOut(FitRun run, Cloud cloud, Mixture mixture) {
    Cloud heldOut = cloud.heldOut();
    return of(heldOut, Source.of(mixture).logDensity(run, heldOut.axes()));
  }

  double massWhereTargetIsZero(Cloud cloud) {
    double mass = 0;
    for (int i = 0; i < gaps.length; i++) {
      mass -= cloud.logTarget()[i] == Double.NEGATIVE_INFINITY ? gaps[i] : 0;
    }
    return mass;
  }

  double distance() {
    return Math.sqrt(squaredDistance);
  }

  /** Returns a distance that the true one is unlikely to exceed. */
  double upperDistance() {
    return Math.sqrt(Math.min(2, squaredDistance + 3 * squaredDistanceError));
  }
}
