package dev.psdflux.fit;

import dev.psdflux.fit.FlowTrainer.Trained;
import dev.psdflux.numeric.Elementary;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Improves a blend by rounds of importance sampling. Each round draws a cloud from the widened
 * blend, scores the blend on it, and then refits each flow to its portion of the target.
 */
final class Adaptation {
  /** The share of the allowed arithmetic that warps may use. */
  static final double WORK_SHARE = 0.5;

  private static final int MOST_ROUNDS = 14;
  private static final int MOST_POINTS = 60_000;
  private static final double LEAST_WEIGHT = 1e-8;

  private final FitRun run;
  private final Landscape landscape;

  /**
   * The best blend.
   *
   * @param cloud points that took no part in fitting the blend
   * @param score the blend's score on them
   */
  record Outcome(Blend blend, Cloud cloud, Score score) {}

  Adaptation(FitRun run, Landscape landscape) {
    this.run = run;
    this.landscape = landscape;
  }

  Outcome adapt(Blend seeds) {
    Blend blend = seeds;
    Outcome best = null;
    int ladders = 0;
    int idleRounds = 0;
    for (int round = 0; ; round++) {
      Cloud cloud = blend.proposal(landscape.walls()).draw(run, cloudSize(blend, round));
      Blend.Division division = blend.divide(run, cloud);
      Score score = Score.of(cloud, division.logTotal());
      FitRun.trace(
          "round {} n={} comps={} H={} ({}) ess={} used={} spent={}",
          round,
          cloud.size(),
          blend.size(),
          score.distance(),
          score.upperDistance(),
          score.effectiveSize(),
          run.oracle.used(),
          run.spent());
      boolean informed = score.effectiveSize() >= wantedSize(cloud);
      boolean gained = best == null || score.upperDistance() < 0.9 * best.score().upperDistance();
      idleRounds = gained ? 0 : idleRounds + 1;
      if (best == null
          || score.upperDistance() <= best.score().upperDistance()
          || (!informed && best.score().distance() > 0.7)) {
        best = new Outcome(blend, cloud, score);
      }
      run.reached(score.distance());
      run.report("warp", 0.2 + 0.4 * Math.max(run.spent() / WORK_SHARE, round / (round + 3.0)));
      boolean stalled = idleRounds >= (informed ? 2 : 5);
      boolean poor = run.oracle.remaining() < 0.8 * run.oracle.used() || run.spent() > WORK_SHARE;
      if (score.upperDistance() < run.aim()
          || stalled
          || poor
          || round == MOST_ROUNDS
          || score.effectiveSize() == 0) {
        return best;
      }
      blend = refit(blend, cloud, division, ladders < 2 || idleRounds == 1);
      ladders += informed ? 1 : 0;
    }
  }

  private int cloudSize(Blend blend, int round) {
    double perFlow = Math.max(2400, 800 * run.dimension) * (round < 2 ? 1 : 1.5);
    double flows = blend.size() <= 2 ? blend.size() : 1.2 + 0.4 * blend.size();
    return Math.max(4, run.afford((long) Math.min(MOST_POINTS, perFlow * flows), 0.12));
  }

  private double wantedSize(Cloud cloud) {
    return Math.min(0.15 * cloud.size(), Math.max(0.03 * cloud.size(), 25 * run.dimension));
  }

  private Blend refit(Blend blend, Cloud cloud, Blend.Division division, boolean rebuild) {
    double logTotal = Points.logSumExp(cloud.logWeights()) - Elementary.log(cloud.size());
    List<Flow> flows = new ArrayList<>();
    List<Double> logWeights = new ArrayList<>();
    for (int c = 0; c < blend.size(); c++) {
      Cloud portion = division.portion(c, cloud);
      double logMass = Points.logSumExp(portion.logWeights()) - Elementary.log(portion.size());
      double weight = Elementary.exp(logMass - logTotal);
      if (weight > LEAST_WEIGHT) {
        // The divergence is about twice the squared distance, and light flows may be rougher.
        double goal = 0.7 * run.aim() * run.aim() / Math.min(1, weight * blend.size());
        Flow flow = refit(blend.flows().get(c), portion, goal, rebuild);
        flows.add(flow);
        logWeights.add(logScale(flow, portion));
      }
    }
    double[] weights =
        Points.shares(logWeights.stream().mapToDouble(Double::doubleValue).toArray(), 1);
    int[] kept = IntStream.range(0, weights.length).filter(c -> weights[c] > 0).toArray();
    return kept.length == 0
        ? blend
        : new Blend(
            Arrays.stream(kept).mapToObj(flows::get).toList(), Points.select(weights, kept));
  }

  /** Returns the log of the factor that matches the flow to its portion where samples may lie. */
  private double logScale(Flow flow, Cloud portion) {
    Blend alone = new Blend(List.of(flow), new double[] {1});
    double logRatio = Score.of(portion, alone.divide(run, portion).logTotal()).logRatio();
    return Double.isFinite(logRatio) ? logRatio : Double.NEGATIVE_INFINITY;
  }

  private Flow refit(Flow previous, Cloud portion, double goal, boolean rebuild) {
    double power = temper(portion);
    Cloud cloud = tempered(portion, power);
    double reachable = power < 1 ? Math.max(goal, 0.02) : goal;
    FlowTrainer trainer = new FlowTrainer(run, previous, cloud, reachable);
    Trained trained =
        previous.stages().isEmpty() ? trainer.judge(previous) : trainer.train(previous, 10);
    if (trained.loss() > reachable && (rebuild || power < 1 || previous.stages().isEmpty())) {
      Trained fresh =
          new WarpLadder(run, cloud, reachable)
              .climb(new Walls(run, cloud).candidates(landscape.walls()));
      FitRun.trace(
          "  power={} previous={} fresh={} knobs={} {} {}",
          power,
          trained.loss(),
          fresh.loss(),
          fresh.flow().knobs().length,
          fresh.flow().warp().layers().stream().map(l -> l.kind()).toList(),
          fresh.flow().walls().equals(landscape.walls()));
      if (fresh.loss() < trained.loss()) {
        trained = fresh;
        trainer = new FlowTrainer(run, fresh.flow(), cloud, reachable);
      }
    }
    return trained.loss() < reachable && power == 1
        ? trainer.prune(trained).flow()
        : trained.flow();
  }

  /** Returns the largest power of the weights, up to 1, that leaves enough points counting. */
  private double temper(Cloud cloud) {
    double[] logWeights = cloud.logWeights();
    long alive = Arrays.stream(logWeights).filter(Double::isFinite).count();
    double wanted = Math.min(wantedSize(cloud), 0.3 * alive);
    double power = 1;
    while (power > 1e-9 && Points.effectiveSize(Points.shares(logWeights, power)) < wanted) {
      power *= 0.8;
    }
    return power;
  }

  /** Returns the cloud for a target part of the way from the proposal to the real one. */
  private static Cloud tempered(Cloud cloud, double power) {
    if (power == 1) {
      return cloud;
    }
    double[] logTarget = cloud.logTarget().clone();
    for (int i = 0; i < logTarget.length; i++) {
      if (logTarget[i] > Double.NEGATIVE_INFINITY) {
        logTarget[i] = power * logTarget[i] + (1 - power) * cloud.logProposal()[i];
      }
    }
    return new Cloud(
        cloud.axes(), logTarget, cloud.logProposal(), cloud.negative(), cloud.excluded());
  }
}
