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
  private static final double WORK_SHARE = 0.5;
  private static final double LARGER_WORK_SHARE = 0.8;
  private static final int MOST_ROUNDS = 14;
  private static final int MOST_POINTS = 60_000;
  private static final double LEAST_WEIGHT = 1e-8;

  private final FitRun run;
  private final Landscape landscape;
  private Outcome latest;
  private Outcome best;
  private int round;
  private int ladders;
  private int idleRounds;

  /**
   * A blend, assessed.
   *
   * @param cloud points that took no part in fitting the blend
   * @param score the blend's score on them
   */
  record Outcome(Blend blend, Cloud cloud, Blend.Division division, Score score) {}

  Adaptation(FitRun run, Landscape landscape, Blend seeds) {
    this.run = run;
    this.landscape = landscape;
    latest = assess(seeds);
    best = latest;
  }

  /**
   * Returns the share of the allowed arithmetic that warps may use. In many dimensions kernels gain
   * little.
   */
  static double workShare(FitRun run) {
    return run.dimension >= 7 ? LARGER_WORK_SHARE : WORK_SHARE;
  }

  Outcome best() {
    return best;
  }

  /** Returns whether the latest cloud covers the target well enough to fit it without tempering. */
  boolean isInformed() {
    return latest.score().effectiveSize() >= wantedSize(latest.cloud());
  }

  boolean isOver() {
    return latest.score().upperDistance() < run.aim()
        || latest.score().effectiveSize() == 0
        || idleRounds >= (isInformed() ? 2 : 5)
        || round == MOST_ROUNDS
        || run.oracle.remaining() < 0.8 * run.oracle.used()
        || run.spent() > (isGainingFromAfar() ? LARGER_WORK_SHARE : workShare(run));
  }

  // Kernels cannot make up for a warp that is still this far off, so the work is better spent here.
  private boolean isGainingFromAfar() {
    return idleRounds == 0 && best.score().upperDistance() > 0.08;
  }

  /** Runs one round. */
  void advance() {
    boolean rebuild = ladders < 2 || (ladders == 2 && idleRounds == 1);
    ladders += rebuild && isInformed() ? 1 : 0;
    Blend blend = refit(latest.blend(), latest.cloud(), latest.division(), rebuild);
    round++;
    latest = assess(blend);
    double distance = latest.score().upperDistance();
    idleRounds = distance < 0.9 * best.score().upperDistance() ? 0 : idleRounds + 1;
    // Scores this poor rest on a few points, and the later blend has travelled further.
    if (distance <= best.score().upperDistance() || best.score().distance() > 0.9) {
      best = latest;
    }
  }

  private Outcome assess(Blend blend) {
    Cloud cloud = blend.proposal(landscape.walls()).draw(run, cloudSize(blend));
    Blend.Division division = blend.divide(run, cloud);
    Score score = Score.of(cloud, division.logTotal());
    FitRun.trace(
        "round {}: {} flows, {} points worth {}, distance {}, work {}",
        round,
        blend.size(),
        cloud.size(),
        score.effectiveSize(),
        score.distance(),
        run.spent());
    run.reached(score.distance());
    run.report("warp", 0.2 + 0.4 * Math.max(run.spent() / workShare(run), round / (round + 3.0)));
    return new Outcome(blend, cloud, division, score);
  }

  private int cloudSize(Blend blend) {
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
        previous.stages().isEmpty() ? trainer.judge(previous) : trainer.train(previous);
    boolean untuned = previous.stages().isEmpty();
    if (trained.loss() > (untuned ? 1 : 5) * reachable
        && (untuned || (run.spent() < workShare(run) && (rebuild || power < 1)))) {
      Trained fresh =
          new WarpLadder(run, cloud, reachable, power < 1)
              .climb(new Walls(run, cloud).candidates(landscape.walls()));
      FitRun.trace(
          "at power {}, the old flow loses {} and a new one {}",
          power,
          trained.loss(),
          fresh.loss());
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
