package dev.psdflux.fit.transport;

import static dev.psdflux.fit.transport.MixtureTuning.BACKFIT_DAMPING;
import static dev.psdflux.fit.transport.MixtureTuning.BACKFIT_POINTS_PER_PARAMETER;
import static dev.psdflux.fit.transport.MixtureTuning.BACKFIT_STEPS;
import static dev.psdflux.fit.transport.MixtureTuning.BACKFIT_WORK_SHARE;
import static dev.psdflux.fit.transport.MixtureTuning.LEAST_BACKFIT_POINTS;
import static dev.psdflux.fit.transport.MixtureTuning.LEAST_RESPONSIBILITY;
import static dev.psdflux.fit.transport.MixtureTuning.MOST_MAPS;
import static dev.psdflux.fit.transport.MixtureTuning.MOST_WIDENED_VARIABLES;
import static dev.psdflux.fit.transport.MixtureTuning.SPLIT_SHARPNESS;
import static dev.psdflux.fit.transport.MixtureTuning.SPLIT_STEPS;
import static dev.psdflux.fit.transport.MixtureTuning.SUM_COST;
import static dev.psdflux.fit.transport.MixtureTuning.WORTHY_ERROR_SHARE;
import static dev.psdflux.fit.transport.TransportTuning.DAMPING_GROWTH;
import static dev.psdflux.fit.transport.TransportTuning.LARGEST_STANDARD_VALUE;
import static dev.psdflux.fit.transport.TransportTuning.LEAST_WEIGHT;
import static dev.psdflux.fit.transport.TransportTuning.STEP_RETRIES;
import static dev.psdflux.fit.transport.TransportTuning.STEP_RIDGE;
import static dev.psdflux.fit.transport.TransportTuning.TRAINING_LOST_DRAWS;

import dev.psdflux.fit.importance.HellingerEstimate;
import dev.psdflux.fit.importance.ImportanceSample;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import dev.psdflux.warp.TrainableTriangle;
import dev.psdflux.warp.TrainableTriangle.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Improves a mixture whose maps overlap. It splits the maps that hold the most error, and trains
 * each in turn on the whole mixture's loss while the others stay fixed. Unlike training on
 * responsibilities, that lets one map make up for another's error, and so needs fewer passes.
 */
final class Backfitting {
  private final FitRun run;
  private final ImportanceSample sample;
  private final LostMass lost;
  private final UniformRandomProvider random;
  private final List<Part> parts = new ArrayList<>();

  /**
   * A map, scaled to the target's units.
   *
   * @param logs its scaled log density at each point of the sample
   */
  private record Part(TransportMap map, double logMass, double[] logs) {}

  Backfitting(FitRun run, TransportMixture start, ImportanceSample sample) {
    this.run = run;
    this.sample = sample;
    lost = new LostMass(run, TRAINING_LOST_DRAWS);
    random = run.newRandom();
    TransportMixture.Responsibilities parted = start.responsibilities(run, sample);
    double logIntegral = HellingerEstimate.of(sample, parted.logTotal()).logRatio();
    for (int c = 0; c < start.size(); c++) {
      parts.add(
          new Part(
              enriched(start.maps().get(c)),
              logIntegral + Elementary.log(start.weights()[c]),
              Arrays.stream(parted.logParts()[c]).map(log -> log + logIntegral).toArray()));
    }
  }

  /** Returns the same map, with room to bend in both orders, which its parts may come to need. */
  private TransportMap enriched(TransportMap map) {
    if (run.dimension > MOST_WIDENED_VARIABLES) {
      return map.stages().isEmpty()
          ? map.then(TrainableTriangle.of(map.whitening().order(), Shape.AFFINE))
          : map;
    }
    TransportMap rich = map;
    int[] order =
        map.stages().stream()
            .flatMap(
                stage ->
                    stage instanceof TrainableTriangle triangle
                        ? Stream.of(triangle.layer())
                        : Stream.empty())
            .findFirst()
            .orElse(map.whitening())
            .order();
    for (long count = map.stages().stream().filter(TrainableTriangle.class::isInstance).count();
        count < 2;
        count++) {
      rich =
          rich.then(
              TrainableTriangle.of(
                  count == 0 ? order : VariableOrders.reversed(order), Shape.AFFINE));
    }
    return rich.widened(Shape.FULL_QUADRATIC);
  }

  /** Returns the mixture as it stands, less any map that has lost its weight. */
  TransportMixture mixture() {
    double[] weights = Points.shares(logMasses(), 1);
    int[] kept = IntStream.range(0, parts.size()).filter(c -> weights[c] > LEAST_WEIGHT).toArray();
    double[] logMasses = Arrays.stream(kept).mapToDouble(c -> parts.get(c).logMass()).toArray();
    return new TransportMixture(
        Arrays.stream(kept).mapToObj(c -> parts.get(c).map()).toList(),
        Points.shares(logMasses, 1));
  }

  /** Adds a map on any mass that all the others miss, which their own training does not reach. */
  void cover() {
    if (parts.size() >= MOST_MAPS || !hasWorkLeft()) {
      return;
    }
    double[] logTotal = logSumWithout(-1);
    double logIntegral =
        HellingerEstimate.of(sample, logTotal).logRatio() + Points.logSumExp(logMasses());
    Support heaviest = parts.get(Points.largest(logMasses(), 1)[0]).map().support();
    UncoveredMass.of(sample, logTotal, heaviest)
        .map(mass -> scaled(enriched(mass.map()), logIntegral + Elementary.log(mass.share())))
        .ifPresent(parts::add);
  }

  private double[] logMasses() {
    return parts.stream().mapToDouble(Part::logMass).toArray();
  }

  /** Splits each map that holds much of the error in two, as far as there is room. */
  void split() {
    double[] logTotal = logSumWithout(-1);
    double[] gaps = HellingerEstimate.of(sample, logTotal).gaps();
    double[][] errors = new double[parts.size()][gaps.length];
    for (int c = 0; c < errors.length; c++) {
      double[] shares = responsibilities(parts.get(c), logTotal);
      Arrays.setAll(errors[c], i -> shares[i] * Math.abs(gaps[i]));
    }
    double[] totals = Arrays.stream(errors).mapToDouble(e -> Arrays.stream(e).sum()).toArray();
    for (int c : Points.largest(totals, Math.max(0, MOST_MAPS - parts.size()))) {
      if (totals[c] > WORTHY_ERROR_SHARE * Points.max(totals) && hasWorkLeft()) {
        Part parent = parts.get(c);
        double[] positions = alongErrors(parent.map(), errors[c]);
        double[] relevance = responsibilities(parent, logTotal);
        parts.set(c, half(parent, relevance, positions, 1));
        parts.add(half(parent, relevance, positions, -1));
      }
    }
  }

  /** Trains every map once, as far as the budget allows. */
  void sweep() {
    double[] logTotal = new double[sample.size()];
    for (int c = 0; c < parts.size() && hasWorkLeft(); c++) {
      Part part = parts.get(c);
      double[] logRest = logSumWithout(c);
      Arrays.setAll(logTotal, i -> Elementary.logAddExp(logRest[i], part.logs()[i]));
      parts.set(c, train(part, sample, logRest, responsibilities(part, logTotal), BACKFIT_STEPS));
    }
  }

  private boolean hasWorkLeft() {
    return run.spent() < BACKFIT_WORK_SHARE;
  }

  /** Returns each point's latent coordinate along the principal axis of a map's errors. */
  private double[] alongErrors(TransportMap map, double[] errors) {
    double[][] latent = Dense.copy(sample.axes());
    map.warp().forward(latent, sample.size(), new double[sample.size()]);
    for (double[] values : latent) {
      Arrays.setAll(values, i -> clipped(values[i]));
    }
    List<double[]> directions = Gaps.principalAxes(latent, errors);
    if (directions.isEmpty()) {
      return latent[0];
    }
    double[] direction = directions.get(0);
    double[] positions = new double[sample.size()];
    for (int axis = 0; axis < run.dimension; axis++) {
      BatchMath.addScaled(positions, direction[axis], latent[axis], sample.size());
    }
    return positions;
  }

  private static double clipped(double value) {
    return Double.isNaN(value)
        ? 0
        : Math.max(-LARGEST_STANDARD_VALUE, Math.min(LARGEST_STANDARD_VALUE, value));
  }

  /** Trains a copy of a map on one side of its own density, so the halves sum to about the same. */
  private Part half(Part parent, double[] relevance, double[] positions, int side) {
    double[] logHalf = new double[sample.size()];
    Arrays.setAll(
        logHalf,
        i -> parent.logs()[i] - Elementary.logAddExp(0, side * SPLIT_SHARPNESS * positions[i]));
    ImportanceSample half =
        new ImportanceSample(
            sample.axes(), logHalf, sample.logProposal(), sample.negative(), sample.excluded());
    double[] nothing = new double[sample.size()];
    Arrays.fill(nothing, Double.NEGATIVE_INFINITY);
    double logTwo = Elementary.log(2);
    Part start =
        new Part(
            parent.map(),
            parent.logMass() - logTwo,
            Arrays.stream(parent.logs()).map(log -> log - logTwo).toArray());
    return train(start, half, nothing, relevance, SPLIT_STEPS);
  }

  /** Takes Levenberg-Marquardt steps on points that are thinned by their relevance to the map. */
  private Part train(
      Part start, ImportanceSample target, double[] logRest, double[] relevance, int steps) {
    TransportMap map = start.map();
    TransportLoss objective = thinned(map, target, logRest, relevance);
    double logScale = start.logMass() + objective.logUnit();
    double loss = objective.value(map, logScale);
    if (!Double.isFinite(loss + logScale)) {
      return start;
    }
    double allowedLoss = lost.of(map);
    double damping = BACKFIT_DAMPING;
    boolean moving = true;
    for (int step = 0; step < steps && moving; step++) {
      TransportLoss.GaussNewtonSystem system = objective.linearise(map, logScale);
      int last = system.descent().length - 1;
      moving = false;
      for (int retry = 0; retry < STEP_RETRIES && !moving; retry++) {
        double[] move =
            Dense.solve(
                system.curvature(), damping * Math.min(loss, 1) + STEP_RIDGE, system.descent());
        if (move != null) {
          TransportMap moved =
              map.withParameters(Points.step(map.parameters(), 1, Arrays.copyOf(move, last)));
          double movedLoss = objective.value(moved, logScale + move[last]);
          moving = movedLoss < loss && lost.of(moved) <= allowedLoss;
          if (moving) {
            map = moved;
            logScale += move[last];
            loss = movedLoss;
          }
        }
        damping *= moving ? 1 : DAMPING_GROWTH;
      }
    }
    return scaled(map, logScale - objective.logUnit());
  }

  private Part scaled(TransportMap map, double logMass) {
    double[] logs =
        new TransportMixture(List.of(map), new double[] {1})
            .responsibilities(run, sample)
            .logTotal();
    Arrays.setAll(logs, i -> logs[i] + logMass);
    return new Part(map, logMass, logs);
  }

  /** Thins by Russian roulette. Any point may stay, so a map cannot move mass out of sight. */
  private TransportLoss thinned(
      TransportMap map, ImportanceSample target, double[] logRest, double[] relevance) {
    double wanted =
        Math.max(LEAST_BACKFIT_POINTS, BACKFIT_POINTS_PER_PARAMETER * map.parameters().length);
    double rate = wanted / (Arrays.stream(relevance).sum() + LEAST_RESPONSIBILITY * target.size());
    double[] chances =
        Arrays.stream(relevance).map(r -> Math.min(1, rate * (r + LEAST_RESPONSIBILITY))).toArray();
    int[] kept =
        IntStream.range(0, chances.length).filter(i -> random.nextDouble() < chances[i]).toArray();
    ImportanceSample some = target.select(kept);
    Arrays.setAll(
        some.logProposal(), j -> some.logProposal()[j] + Elementary.log(chances[kept[j]]));
    return new TransportLoss(run, map.fixed(), some, Points.select(logRest, kept));
  }

  private static double[] responsibilities(Part part, double[] logTotal) {
    double[] shares = new double[logTotal.length];
    Arrays.setAll(
        shares,
        i ->
            part.logs()[i] > Double.NEGATIVE_INFINITY
                ? Elementary.exp(part.logs()[i] - logTotal[i])
                : 0);
    return shares;
  }

  /** Returns the log of the mixture at each point, less the map with this index if there is one. */
  private double[] logSumWithout(int skipped) {
    double[] largest = new double[sample.size()];
    Arrays.fill(largest, -Double.MAX_VALUE);
    double[] sums = new double[sample.size()];
    List<double[]> others =
        IntStream.range(0, parts.size())
            .filter(c -> c != skipped)
            .mapToObj(c -> parts.get(c).logs())
            .toList();
    for (double[] logs : others) {
      for (int i = 0; i < sums.length; i++) {
        largest[i] = Math.max(largest[i], logs[i]);
      }
    }
    for (double[] logs : others) {
      for (int i = 0; i < sums.length; i++) {
        sums[i] += Elementary.exp(logs[i] - largest[i]);
      }
    }
    Arrays.setAll(sums, i -> largest[i] + Elementary.log(sums[i]));
    run.spend(SUM_COST * parts.size() * sums.length);
    return sums;
  }
}
