package dev.psdflux.fit;

import dev.psdflux.api.Box;
import dev.psdflux.fit.FlowTrainer.Trained;
import dev.psdflux.numeric.Dense;
import dev.psdflux.warp.BoundsLayer;
import dev.psdflux.warp.Layer;
import dev.psdflux.warp.Tunable;
import dev.psdflux.warp.TunableMarginals;
import dev.psdflux.warp.TunableRadial;
import dev.psdflux.warp.TunableTriangle;
import dev.psdflux.warp.TunableTriangle.Shape;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Chooses a flow for one hill. It tries richer and richer warps, keeps one only if the held-out
 * loss gains, and stops at the first that meets the goal.
 */
final class WarpLadder {
  private static final double WORTHWHILE = 0.85;

  private final FitRun run;
  private final Cloud cloud;
  private final double[] shares;
  private final double goal;
  private final int mostKnobs;
  private @Nullable Rung best;

  private record Rung(FlowTrainer trainer, Trained trained, int[] order) {
    Flow flow() {
      return trained.flow();
    }

    double loss() {
      return trained.loss();
    }
  }

  /** A tempered target is only a step on the way, so it gets no flow that is costly to train. */
  WarpLadder(FitRun run, Cloud cloud, double goal, boolean tempered) {
    mostKnobs = tempered ? Math.max(200, 2 * run.dimension * run.dimension) : Integer.MAX_VALUE;
    this.run = run;
    this.cloud = cloud;
    this.goal = goal;
    shares = Points.shares(cloud.logWeights(), 1);
  }

  /** Returns the best flow over these choices of walls. */
  Trained climb(List<Box> wallChoices) {
    List<int[]> orders = List.of();
    for (Box walls : wallChoices) {
      if (!isDone()) {
        List<int[]> ownOrders = orders(walls);
        tryWalls(walls, ownOrders.get(0));
        orders = best().flow().walls().equals(walls) ? ownOrders : orders;
      }
    }
    Box walls = best().flow().walls();
    for (int[] order : orders) {
      if (!isDone() && run.dimension > 1) {
        Rung curved = extend(start(walls, order, Shape.CURVED), flow -> flow);
        extend(extend(curved, this::withEarlyMarginals), this::withMarginals);
        if (order != orders.get(0)) {
          extend(curved, this::withMarginals);
        }
      }
    }
    enrich();
    return best().trained();
  }

  private void enrich() {
    int[] order = best().order();
    if (run.dimension > 2) {
      extend(best(), flow -> widened(flow, Shape.TWISTED));
    }
    if (run.dimension > 1
        && best().flow().stages().stream().noneMatch(TunableRadial.class::isInstance)) {
      extend(best(), flow -> widened(flow, Shape.CURVED).then(TunableRadial.of(run.dimension)));
    }
    if (run.dimension > 1) {
      int[] reversed =
          IntStream.range(0, order.length).map(j -> order[order.length - 1 - j]).toArray();
      extend(best(), flow -> flow.then(TunableTriangle.of(reversed, Shape.CURVED)));
    }
    if (run.dimension <= 3) {
      extend(best(), flow -> flow.then(TunableMarginals.of(run.dimension, 0.5)));
    }
  }

  private void tryWalls(Box walls, int[] order) {
    Rung affine = extend(start(walls, order, Shape.AFFINE), flow -> flow);
    extend(affine, this::withMarginals);
    if (run.dimension > 1) {
      extend(extend(affine, flow -> widened(flow, Shape.CURVED)), this::withMarginals);
      extend(affine, flow -> flow.then(TunableRadial.of(run.dimension)));
    }
  }

  private Rung start(Box walls, int[] order, Shape shape) {
    Flow flow =
        Flow.of(walls, Whitening.robust(mapped(walls), shares, order))
            .then(TunableTriangle.of(order, shape));
    FlowTrainer trainer = new FlowTrainer(run, flow, cloud, goal);
    Rung rung = new Rung(trainer, trainer.judge(flow), order);
    best = best == null ? rung : best;
    return rung;
  }

  /** Trains a changed flow, notes it if it is the best so far, and returns it. */
  private Rung extend(Rung from, UnaryOperator<Flow> change) {
    Flow flow = change.apply(from.flow());
    if (isDone() || flow.knobs().length > mostKnobs || !from.trainer().canAfford(flow)) {
      return from;
    }
    Rung rung = new Rung(from.trainer(), from.trainer().train(flow), from.order());
    FitRun.trace(
        "  {} with {} knobs, order {}: loss {}",
        flow.warp().layers().stream().map(Layer::kind).toList(),
        flow.knobs().length,
        Arrays.toString(rung.order()),
        rung.loss());
    boolean richer =
        flow.knobs().length > best().flow().knobs().length
            || !flow.walls().equals(best().flow().walls());
    if (rung.loss() < (richer ? WORTHWHILE : 1) * best().loss()) {
      best = rung;
    }
    return rung;
  }

  private boolean isDone() {
    return best != null && (best.loss() < goal || run.spent() > Adaptation.workShare(run));
  }

  private Rung best() {
    return Objects.requireNonNull(best);
  }

  private Flow withMarginals(Flow flow) {
    return flow.then(TunableMarginals.of(run.dimension, 1));
  }

  private Flow withEarlyMarginals(Flow flow) {
    return flow.inserting(0, TunableMarginals.of(run.dimension, 1));
  }

  private static Flow widened(Flow flow, Shape shape) {
    return flow.withStages(
        flow.stages().stream()
            .<Tunable>map(
                stage ->
                    stage instanceof TunableTriangle triangle ? triangle.widened(shape) : stage)
            .toList());
  }

  private List<int[]> orders(Box walls) {
    if (run.dimension == 1) {
      return List.of(Whitening.naturalOrder(1));
    }
    int[] weighty =
        IntStream.range(0, shares.length).filter(i -> shares[i] > 0.01 / shares.length).toArray();
    run.spend(0.3 * weighty.length * StrictMath.pow(run.dimension + 2, 4));
    return new Orders(Points.select(mapped(walls), weighty), Points.select(shares, weighty))
        .candidates(walls);
  }

  private double[][] mapped(Box walls) {
    double[][] axes = Dense.copy(cloud.axes());
    new BoundsLayer(walls).forward(axes, cloud.size(), new double[cloud.size()]);
    for (double[] values : axes) {
      Arrays.setAll(values, i -> shares[i] > 0 ? values[i] : 0);
    }
    return axes;
  }
}
