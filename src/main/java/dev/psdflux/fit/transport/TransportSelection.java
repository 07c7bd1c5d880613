package dev.psdflux.fit.transport;

import static dev.psdflux.fit.transport.TransportTuning.COARSE_DETAIL;
import static dev.psdflux.fit.transport.TransportTuning.FINE_DETAIL;
import static dev.psdflux.fit.transport.TransportTuning.HOPELESS_SUPPORT_RATIO;
import static dev.psdflux.fit.transport.TransportTuning.LEAST_ORDERING_WEIGHT;
import static dev.psdflux.fit.transport.TransportTuning.LEAST_PRODUCT_THINNESS;
import static dev.psdflux.fit.transport.TransportTuning.LEAST_UNMIXED_THINNESS;
import static dev.psdflux.fit.transport.TransportTuning.MOST_FINE_VARIABLES;
import static dev.psdflux.fit.transport.TransportTuning.ORDERING_COST;
import static dev.psdflux.fit.transport.TransportTuning.RICHER_MAP_GAIN;
import static dev.psdflux.fit.transport.TransportTuning.TEMPERED_PARAMETERS;
import static dev.psdflux.fit.transport.TransportTuning.TEMPERED_PARAMETERS_PER_PAIR;

import dev.psdflux.fit.importance.ImportanceSample;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.transport.TransportTrainer.Trained;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import dev.psdflux.warp.Layer;
import dev.psdflux.warp.Term;
import dev.psdflux.warp.TrainableMarginals;
import dev.psdflux.warp.TrainableRadial;
import dev.psdflux.warp.TrainableTriangle;
import dev.psdflux.warp.TrainableTriangle.Shape;
import dev.psdflux.warp.TriangularLayer;
import dev.psdflux.warp.Whitening;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the layers of a transport map by forward selection. It tries ever richer maps, keeps one
 * only if the held-out loss falls, and stops at the first that meets the goal.
 */
final class TransportSelection {

  private final FitRun run;
  private final ImportanceSample sample;
  private final double[] weights;
  private final double goal;
  private final int mostParameters;
  private @Nullable Candidate best;

  /** A trained map, with its order of variables and a trainer that can extend it. */
  private record Candidate(TransportTrainer trainer, Trained trained, int[] order) {
    TransportMap map() {
      return trained.map();
    }

    double loss() {
      return trained.loss();
    }
  }

  /** A tempered target is only a step on the way, so it gets no map that is costly to train. */
  TransportSelection(FitRun run, ImportanceSample sample, double goal, boolean tempered) {
    mostParameters =
        tempered
            ? Math.max(
                TEMPERED_PARAMETERS, TEMPERED_PARAMETERS_PER_PAIR * run.dimension * run.dimension)
            : Integer.MAX_VALUE;
    this.run = run;
    this.sample = sample;
    this.goal = goal;
    weights = Points.shares(sample.logWeights(), 1);
  }

  /** Returns the best map over these choices of bounds to send to infinity. */
  Trained select(List<Support> boundChoices) {
    List<int[]> orders = List.of();
    for (Support bounds : boundChoices) {
      if (!isDone()) {
        List<int[]> ownOrders = orders(bounds);
        if (!bounds.cuts().isEmpty()) {
          tryProduct(bounds, ownOrders.get(0));
        }
        tryBounds(bounds, ownOrders.get(0));
        if (best().map().support().equals(bounds)) {
          orders = ownOrders;
          tryUnmixed(bounds, orders.get(0));
        }
      }
    }
    Support bounds = best().map().support();
    for (int[] order : orders) {
      if (!isDone() && run.dimension > 1) {
        Candidate quadratic = extend(start(bounds, order, Shape.QUADRATIC), map -> map);
        // The simpler map goes first: two curves that undo each other can leave erratic tails.
        if (order != orders.get(0)) {
          extend(quadratic, this::withMarginals);
        }
        extend(extend(quadratic, this::withEarlyMarginals), this::withMarginals);
      }
    }
    enrich();
    return best().trained();
  }

  /** Tries the costlier layers, each on the best map so far. */
  private void enrich() {
    int[] order = best().order();
    if (run.dimension > 2) {
      extend(best(), map -> map.widened(Shape.FULL_QUADRATIC));
    }
    if (run.dimension > 1
        && best().map().stages().stream().noneMatch(TrainableRadial.class::isInstance)) {
      extend(best(), map -> map.widened(Shape.QUADRATIC).then(TrainableRadial.of(run.dimension)));
    }
    if (run.dimension > 1) {
      int[] reversed = VariableOrders.reversed(order);
      extend(best(), map -> map.then(TrainableTriangle.of(reversed, Shape.QUADRATIC)));
    }
    if (run.dimension <= MOST_FINE_VARIABLES) {
      extend(best(), map -> map.then(TrainableMarginals.of(run.dimension, FINE_DETAIL)));
    }
  }

  private void tryBounds(Support bounds, int[] order) {
    Candidate affine = extend(start(bounds, order, Shape.AFFINE), map -> map);
    // No curve makes up for a box that misses the faces, and trying them all is costly.
    if (!best().map().support().cuts().isEmpty()
        && bounds.cuts().isEmpty()
        && affine.loss() > HOPELESS_SUPPORT_RATIO * best().loss()) {
      return;
    }
    extend(affine, this::withMarginals);
    if (run.dimension > 1) {
      extend(extend(affine, map -> map.widened(Shape.QUADRATIC)), this::withMarginals);
      extend(affine, map -> map.then(TrainableRadial.of(run.dimension)));
    }
  }

  /** Tries a curve for each variable alone, since stick-breaking makes a Dirichlet a product. */
  private void tryProduct(Support bounds, int[] order) {
    Whitening moments = Whitening.robust(unconstrained(bounds), weights, order);
    if (moments.thinness() > LEAST_PRODUCT_THINNESS) {
      TrainableTriangle triangle = TrainableTriangle.of(order, Shape.AFFINE);
      List<Term> terms = triangle.layer().terms();
      boolean[] mixing = new boolean[terms.size()];
      IntStream.range(0, mixing.length).forEach(j -> mixing[j] = terms.get(j).first() != Term.NONE);
      TransportMap map =
          new TransportMap(
              bounds,
              TriangularLayer.standardising(moments.mean(), moments.extents()),
              List.of(triangle.without(mixing)));
      extend(extend(start(map, order), this::withMarginals), this::withMarginals);
    }
  }

  /**
   * Tries maps whose curves and squares see the variables themselves. Whitening mixes them, if only
   * by noise, and then hides a simple form such as independent skewed variables or y near x^2.
   */
  private void tryUnmixed(Support bounds, int[] order) {
    if (isDone() || run.dimension == 1) {
      return;
    }
    double[][] axes = unconstrained(bounds);
    Whitening moments = Whitening.robust(axes, weights, order);
    if (moments.thinness() > LEAST_UNMIXED_THINNESS) {
      TriangularLayer standardising =
          TriangularLayer.standardising(moments.mean(), moments.extents());
      standardising.forward(axes, sample.size(), new double[sample.size()]);
      Map<Term, Double> whitening = new HashMap<>();
      for (Term term : Whitening.robust(axes, weights, order).layer().terms()) {
        whitening.put(
            new Term(term.axis(), term.scales(), term.first(), term.second(), 0),
            term.coefficient());
      }
      TrainableTriangle triangle = TrainableTriangle.of(order, Shape.AFFINE);
      double[] coefficients =
          triangle.layer().terms().stream()
              .mapToDouble(term -> whitening.getOrDefault(term, 0.0))
              .toArray();
      Candidate affine =
          start(
              new TransportMap(
                  bounds, standardising, List.of(triangle.withParameters(coefficients))),
              order);
      extend(affine, this::withEarlyMarginals);
      extend(extend(affine, map -> map.widened(Shape.QUADRATIC)), this::withMarginals);
    }
  }

  private Candidate start(Support bounds, int[] order, Shape shape) {
    TransportMap map =
        new TransportMap(
            bounds,
            Whitening.robust(unconstrained(bounds), weights, order).layer(),
            List.of(TrainableTriangle.of(order, shape)));
    return start(map, order);
  }

  private Candidate start(TransportMap map, int[] order) {
    TransportTrainer trainer = new TransportTrainer(run, map, sample, goal);
    Candidate candidate = new Candidate(trainer, trainer.evaluate(map), order);
    best = best == null ? candidate : best;
    return candidate;
  }

  /** Trains a changed map, notes it if it is the best so far, and returns it. */
  private Candidate extend(Candidate from, UnaryOperator<TransportMap> change) {
    TransportMap map = change.apply(from.map());
    if (isDone() || map.parameters().length > mostParameters || !from.trainer().hasPointsFor(map)) {
      return from;
    }
    Candidate candidate = new Candidate(from.trainer(), from.trainer().train(map), from.order());
    FitRun.trace(
        "  {} with {} parameters, order {}: loss {}",
        map.warp().layers().stream().map(Layer::kind).toList(),
        map.parameters().length,
        Arrays.toString(candidate.order()),
        candidate.loss());
    boolean richer =
        map.parameters().length > best().map().parameters().length
            || !map.support().equals(best().map().support());
    if (candidate.loss() < (richer ? RICHER_MAP_GAIN : 1) * best().loss()) {
      best = candidate;
    }
    return candidate;
  }

  private boolean isDone() {
    return best != null
        && (best.loss() < goal || run.spent() > AdaptiveImportanceSampler.workShare(run));
  }

  private Candidate best() {
    return Objects.requireNonNull(best);
  }

  private TransportMap withMarginals(TransportMap map) {
    return map.then(TrainableMarginals.of(run.dimension, COARSE_DETAIL));
  }

  private TransportMap withEarlyMarginals(TransportMap map) {
    return map.inserting(0, TrainableMarginals.of(run.dimension, COARSE_DETAIL));
  }

  private List<int[]> orders(Support bounds) {
    if (run.dimension == 1) {
      return List.of(Whitening.naturalOrder(1));
    }
    int[] significant =
        IntStream.range(0, weights.length)
            .filter(i -> weights[i] > LEAST_ORDERING_WEIGHT / weights.length)
            .toArray();
    run.spend(ORDERING_COST * significant.length * StrictMath.pow(run.dimension + 2, 4));
    return new VariableOrders(
            Points.select(unconstrained(bounds), significant), Points.select(weights, significant))
        .candidates(bounds.walls());
  }

  /** Returns the points in unconstrained coordinates, with 0 for those of no weight. */
  private double[][] unconstrained(Support bounds) {
    double[][] axes = Dense.copy(sample.axes());
    bounds.warp().forward(axes, sample.size(), new double[sample.size()]);
    for (double[] values : axes) {
      Arrays.setAll(values, i -> weights[i] > 0 ? values[i] : 0);
    }
    return axes;
  }
}
