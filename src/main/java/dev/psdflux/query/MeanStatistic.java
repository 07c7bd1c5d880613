package dev.psdflux.query;

import dev.psdflux.api.Estimate;
import java.util.Arrays;

/** The weighted mean. */
final class MeanStatistic implements Statistic {
  private final RunningMean all = new RunningMean();
  private final RunningMean[] groups;

  MeanStatistic(int count) {
    groups = new RunningMean[count > 1 ? count : 0];
    Arrays.setAll(groups, group -> new RunningMean());
  }

  @Override
  public void add(int group, double[] values, double[] weights) {
    for (int i = 0; i < weights.length; i++) {
      all.add(values[i], weights[i]);
    }
    for (int i = 0; i < weights.length && groups.length > 0; i++) {
      groups[group].add(values[i], weights[i]);
    }
  }

  @Override
  public Reading read() {
    Estimate plain = all.estimate();
    if (groups.length == 0) {
      return new Reading(plain.value(), plain.standardError(), all.spread());
    }
    double[] residuals = Arrays.stream(groups).mapToDouble(own -> own.residual(all)).toArray();
    return new Reading(plain.value(), all.error(Statistic.varianceOf(residuals)), all.spread());
  }
}
