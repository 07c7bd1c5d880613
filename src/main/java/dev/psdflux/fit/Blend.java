package dev.psdflux.fit;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.sample.Bell;
import dev.psdflux.sample.WarpedBells;
import dev.psdflux.warp.Warp;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A mixture of flows, one per hill: the fit's picture of the target before any kernel is placed.
 *
 * @param weights one per flow, summing to 1
 */
record Blend(List<Flow> flows, double[] weights) {
  private static final List<Bell> NORMAL = List.of(new Bell(1, 1, false));
  private static final List<Bell> HEAVY = List.of(new Bell(1, 1, true));
  private static final double UNIFORM_SHARE = 0.04;
  private static final double GUARD_SHARE = 0.1;

  int size() {
    return flows.size();
  }

  /**
   * Returns a proposal that is wider than the blend. Some of it ignores the curves or all tuned
   * layers, and some covers the whole box, so that a flow cannot hide its own mistakes.
   */
  Proposal proposal(Box box) {
    List<Bell> widened =
        List.of(
            new Bell(0.4, 1, false),
            new Bell(0.45, 1 + 1 / Math.sqrt(box.dimension()), false),
            new Bell(0.15, 1.2, true));
    List<WarpedBells.Part> parts = new ArrayList<>();
    for (int c = 0; c < size(); c++) {
      double share = (weights[c] + 1.0 / size()) / 2;
      Flow flow = flows.get(c);
      parts.add(new WarpedBells.Part(share * (1 - 2 * GUARD_SHARE), flow.warp(), widened));
      parts.add(new WarpedBells.Part(share * GUARD_SHARE, flow.withoutCurves(), widened));
      parts.add(new WarpedBells.Part(share * GUARD_SHARE, flow.fixed(), HEAVY));
    }
    Proposal proposal = Proposal.of(Source.of(new WarpedBells(box.dimension(), parts)));
    boolean measurable =
        Arrays.stream(Whitening.naturalOrder(box.dimension()))
            .allMatch(axis -> Double.isFinite(box.high(axis) - box.low(axis)));
    return measurable ? proposal.mixedWith(Source.uniform(box), UNIFORM_SHARE) : proposal;
  }

  /** Returns how the flows divide a cloud's points among them. */
  Division divide(FitRun run, Cloud cloud) {
    double[][] logParts = new double[size()][];
    double[] logTotal = new double[cloud.size()];
    Arrays.fill(logTotal, Double.NEGATIVE_INFINITY);
    for (int c = 0; c < size(); c++) {
      double[] logs = logDensity(run, cloud, weights[c], flows.get(c).warp());
      Arrays.setAll(
          logTotal,
          i ->
              logs[i] > logTotal[i] - 40
                  ? Elementary.logAddExp(logTotal[i], logs[i])
                  : logTotal[i]);
      logParts[c] = logs;
    }
    run.spend(60.0 * run.dimension * size() * cloud.size());
    return new Division(logParts, logTotal, weights);
  }

  private static double[] logDensity(FitRun run, Cloud cloud, double weight, Warp warp) {
    List<WarpedBells.Part> part = List.of(new WarpedBells.Part(weight, warp, NORMAL));
    return Source.of(new WarpedBells(run.dimension, part)).logDensity(run, cloud.axes());
  }

  /** The log density of each weighted flow, and of their sum, at each point of a cloud. */
  record Division(double[][] logParts, double[] logTotal, double[] weights) {
    /** Returns the log of the share of the target at a point that falls to one flow. */
    double logShare(int flow, int index) {
      return logTotal[index] == Double.NEGATIVE_INFINITY
          ? Elementary.log(weights[flow])
          : logParts[flow][index] - logTotal[index];
    }

    /** Returns the cloud with the target cut down to one flow's share, less the far points. */
    Cloud portion(int flow, Cloud cloud) {
      if (weights.length == 1) {
        return cloud;
      }
      double[] logTarget = new double[cloud.size()];
      Arrays.setAll(logTarget, i -> cloud.logTarget()[i] + logShare(flow, i));
      Cloud cut =
          new Cloud(
              cloud.axes(), logTarget, cloud.logProposal(), cloud.negative(), cloud.excluded());
      double[] target = Points.shares(cut.logWeights(), 1);
      double logWeight = Elementary.log(weights[flow]);
      // A point stays if it weighs something under the portion or the flow, or if nobody else has
      // it.
      int[] near =
          IntStream.range(0, cloud.size())
              .filter(
                  i ->
                      target[i] > 1e-12
                          || logParts[flow][i] - logWeight - cloud.logProposal()[i] > -14
                          || logShare(flow, i) > -1)
              .toArray();
      Cloud kept = cut.select(near);
      // Sums are divided by the cloud's size, so the proposal grows by the share that was dropped.
      double logKept = Elementary.log(near.length / (double) cloud.size());
      Arrays.setAll(kept.logProposal(), i -> kept.logProposal()[i] - logKept);
      return kept;
    }
  }
}
