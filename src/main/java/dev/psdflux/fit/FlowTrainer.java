package dev.psdflux.fit;

import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Turns the knobs of flows that share their fixed part, by Levenberg-Marquardt steps. */
final class FlowTrainer {
  private static final int RETRIES = 6;
  private static final int MOST_STEPS = 30;

  private final FlowLoss training;
  private final FlowLoss heldOut;
  private final double scalePrice;
  private final double goal;
  private final boolean refusals;

  /** A flow with its loss on the held-out points. */
  record Trained(Flow flow, double loss) {}

  /** Creates a trainer that stops once the loss is well under the goal. */
  FlowTrainer(FitRun run, Flow template, Cloud cloud, double goal) {
    this.goal = goal;
    training =
        new FlowLoss(
            run,
            template.fixed(),
            cloud,
            IntStream.range(0, cloud.size()).filter(i -> !Cloud.isHeldOut(i)).toArray());
    heldOut =
        new FlowLoss(
            run,
            template.fixed(),
            cloud,
            IntStream.range(0, cloud.size()).filter(Cloud::isHeldOut).toArray());
    refusals = run.density.constrained() || !Walls.covers(template.walls(), run.density.box());
    // A scale c above 1 means mass away from the points. That must stay cheap: the next cloud
    // exposes
    // such mass if it is wrong, but nothing exposes a flow that has cut itself off at the last
    // point.
    scalePrice = run.aim() * run.aim();
  }

  /** Returns whether there are enough points to tune a flow with this many knobs. */
  boolean canAfford(Flow flow) {
    return training.size() >= 3 * flow.knobs().length;
  }

  Trained judge(Flow flow) {
    double logScale = -training.logWeight(flow);
    double loss = heldOut.value(flow, -heldOut.logWeight(flow)) + price(logScale);
    // Refused draws cost time in every sample, so a flow with many must be all the better.
    loss *= refusals ? Elementary.exp(0.7 * Math.max(0, logScale)) : 1;
    return new Trained(flow, Double.isNaN(loss) ? Double.POSITIVE_INFINITY : loss);
  }

  Trained train(Flow start) {
    Flow flow = start;
    double logScale = -training.logWeight(flow);
    double loss = training.value(flow, logScale) + price(logScale);
    double damping = 0.1;
    Trained best = judge(flow);
    int idleSteps = 0;
    for (int step = 0;
        step < MOST_STEPS && Double.isFinite(loss) && loss > goal / 20 && idleSteps < 2;
        step++) {
      FlowLoss.Model model = training.linearise(flow, logScale);
      int last = model.descent().length - 1;
      model.curvature()[last][last] += scalePrice * Elementary.exp(logScale);
      model.descent()[last] -= scalePrice * (Elementary.exp(logScale) - 1);
      double before = loss;
      for (int retry = 0; retry < RETRIES && loss == before; retry++) {
        // Damping in proportion to the loss lets an exact fit converge quadratically.
        double[] move =
            Dense.solve(model.curvature(), damping * Math.min(loss, 1) + 1e-12, model.descent());
        damping *= 8;
        if (move != null) {
          Flow moved = flow.withKnobs(Points.step(flow.knobs(), 1, Arrays.copyOf(move, last)));
          double movedLoss =
              training.value(moved, logScale + move[last]) + price(logScale + move[last]);
          if (movedLoss < loss) {
            flow = moved;
            logScale += move[last];
            loss = movedLoss;
            damping = Math.max(damping / 32, 0.003);
          }
        }
      }
      Trained now = judge(flow);
      // Gains that the held-out points do not share are overfitting.
      boolean gained =
          loss < 0.95 * before && (now.loss() < 0.97 * best.loss() || loss < 0.6 * before);
      idleSteps = loss == before ? 2 : gained ? 0 : idleSteps + 1;
      best = now.loss() < best.loss() ? now : best;
    }
    return best;
  }

  /** Drops the terms and curves that hardly matter, since each costs time in every sample. */
  Trained prune(Trained trained) {
    Flow flow = trained.flow();
    double[] knobs = flow.knobs();
    double[][] curvature = training.linearise(flow, -training.logWeight(flow)).curvature();
    double slack = 0.05 * Math.max(goal, trained.loss());
    for (double least = slack; least > slack / 1000; least /= 10) {
      boolean[] idle = new boolean[knobs.length];
      for (int j = 0; j < idle.length; j++) {
        idle[j] = knobs[j] * knobs[j] * curvature[j][j] < least;
      }
      Trained pruned = judge(flow.without(idle));
      if (pruned.loss() < trained.loss() + slack) {
        return pruned;
      }
    }
    return trained;
  }

  private double price(double logScale) {
    return scalePrice * (Elementary.exp(logScale) - 1 - logScale);
  }
}
