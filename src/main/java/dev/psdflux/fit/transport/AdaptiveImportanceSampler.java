package dev.psdflux.fit.transport;

import static dev.psdflux.fit.transport.MixtureTuning.BACKFIT_PROGRESS_RATIO;
import static dev.psdflux.fit.transport.MixtureTuning.BACKFIT_WORK_SHARE;
import static dev.psdflux.fit.transport.MixtureTuning.CLOSE_LOSS;
import static dev.psdflux.fit.transport.MixtureTuning.LEAST_SPLIT_VARIABLES;
import static dev.psdflux.fit.transport.MixtureTuning.MERGING_GAIN;
import static dev.psdflux.fit.transport.MixtureTuning.MOST_MAPS;
import static dev.psdflux.fit.transport.MixtureTuning.SPLIT_TOLERANCES;
import static dev.psdflux.fit.transport.MixtureTuning.SWEEPS;
import static dev.psdflux.fit.transport.TransportTuning.EARLY_ROUNDS;
import static dev.psdflux.fit.transport.TransportTuning.EARLY_SELECTIONS;
import static dev.psdflux.fit.transport.TransportTuning.EFFECTIVE_POINTS_PER_VARIABLE;
import static dev.psdflux.fit.transport.TransportTuning.EVALUATION_RESERVE;
import static dev.psdflux.fit.transport.TransportTuning.FINAL_LOST_DRAWS;
import static dev.psdflux.fit.transport.TransportTuning.FULLY_SAMPLED_MAPS;
import static dev.psdflux.fit.transport.TransportTuning.GOAL_PER_SQUARED_DISTANCE;
import static dev.psdflux.fit.transport.TransportTuning.HALFWAY_ROUND;
import static dev.psdflux.fit.transport.TransportTuning.HIGH_DIMENSION;
import static dev.psdflux.fit.transport.TransportTuning.KERNEL_REACH;
import static dev.psdflux.fit.transport.TransportTuning.LARGER_WORK_SHARE;
import static dev.psdflux.fit.transport.TransportTuning.LATE_SAMPLE_GROWTH;
import static dev.psdflux.fit.transport.TransportTuning.LEAP_RATIO;
import static dev.psdflux.fit.transport.TransportTuning.LEAST_EFFECTIVE_SHARE;
import static dev.psdflux.fit.transport.TransportTuning.LEAST_POINTS;
import static dev.psdflux.fit.transport.TransportTuning.LEAST_POINTS_PER_MAP;
import static dev.psdflux.fit.transport.TransportTuning.LEAST_POWER;
import static dev.psdflux.fit.transport.TransportTuning.LEAST_WEIGHT;
import static dev.psdflux.fit.transport.TransportTuning.MANY_MAPS_BASE;
import static dev.psdflux.fit.transport.TransportTuning.MANY_MAPS_SLOPE;
import static dev.psdflux.fit.transport.TransportTuning.MOST_EFFECTIVE_SHARE;
import static dev.psdflux.fit.transport.TransportTuning.MOST_POINTS;
import static dev.psdflux.fit.transport.TransportTuning.MOST_ROUNDS;
import static dev.psdflux.fit.transport.TransportTuning.PATIENCE;
import static dev.psdflux.fit.transport.TransportTuning.POINTS_PER_VARIABLE;
import static dev.psdflux.fit.transport.TransportTuning.POWER_STEP;
import static dev.psdflux.fit.transport.TransportTuning.PROGRESS_RATIO;
import static dev.psdflux.fit.transport.TransportTuning.PROGRESS_SPAN;
import static dev.psdflux.fit.transport.TransportTuning.PROGRESS_START;
import static dev.psdflux.fit.transport.TransportTuning.RESELECTION_RATIO;
import static dev.psdflux.fit.transport.TransportTuning.ROUND_EVALUATION_SHARE;
import static dev.psdflux.fit.transport.TransportTuning.SUPPORTED_EFFECTIVE_SHARE;
import static dev.psdflux.fit.transport.TransportTuning.TEMPERED_GOAL;
import static dev.psdflux.fit.transport.TransportTuning.TEMPERED_PATIENCE;
import static dev.psdflux.fit.transport.TransportTuning.UNRELIABLE_DISTANCE;
import static dev.psdflux.fit.transport.TransportTuning.WORK_SHARE;

import dev.psdflux.fit.importance.HellingerEstimate;
import dev.psdflux.fit.importance.ImportanceSample;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.fit.transport.TransportTrainer.Trained;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Fits a mixture of transport maps to the target by adaptive importance sampling. Each round draws
 * from a defensive version of the mixture, estimates the Hellinger distance, and refits each map to
 * the target times that map's responsibility.
 *
 * <p>The update follows mixture population Monte Carlo, as in pypmc's {@code gaussian_pmc}. It
 * departs in that components are trained maps, not moment-matched normals, and each weight is the
 * ratio of its target's mass to the new map's, not a sum of responsibilities.
 *
 * <p>Uneven weights are tempered to a wanted effective sample size, as in TensorFlow Probability's
 * {@code sample_sequential_monte_carlo}. Here the path starts at each round's proposal, not at a
 * prior, and points are drawn afresh, not moved by a Markov kernel.
 *
 * <p>Maps that share a basin are merged, and one that bridges a gap is cut. If the mixture still
 * stalls far from the target, {@link Backfitting} takes over the rounds.
 */
public final class AdaptiveImportanceSampler {

  private final FitRun run;
  private final UnconstrainedTarget target;
  private final LostMass lost;
  private Outcome latest;
  private Outcome best;
  private int round;
  private int selections;
  private int stalledRounds;
  private boolean leapt;
  private boolean backfitting;
  private ImportanceSample earlierSample;

  /** The part of the target that one map is to fit, with its share and the loss to reach. */
  private record Portion(ImportanceSample sample, double weight, double goal) {}

  private record Refitted(Trained trained, Portion portion) {
    boolean isNearGoal() {
      return trained.loss() < Math.max(CLOSE_LOSS, portion.goal());
    }
  }

  /**
   * A mixture of maps, with the evidence of how well it fits.
   *
   * @param sample points that took no part in fitting the mixture
   * @param responsibilities each map's responsibility for those points
   * @param estimate the mixture's Hellinger distance from the target, estimated on them
   */
  public record Outcome(
      TransportMixture transport,
      ImportanceSample sample,
      TransportMixture.Responsibilities responsibilities,
      HellingerEstimate estimate) {}

  /** Draws a first sample, to assess the initial mixture. */
  public AdaptiveImportanceSampler(
      FitRun run, UnconstrainedTarget target, TransportMixture initial) {
    this.run = run;
    this.target = target;
    lost = new LostMass(run, FINAL_LOST_DRAWS);
    latest = assess(initial);
    earlierSample = latest.sample();
    best = latest;
  }

  /** Returns the share of the fit's arithmetic that may go to training maps. */
  static double workShare(FitRun run) {
    return run.dimension >= HIGH_DIMENSION ? LARGER_WORK_SHARE : WORK_SHARE;
  }

  /** Returns the closest mixture so far, or the latest while all are too far off to rank. */
  public Outcome best() {
    return best;
  }

  /**
   * Returns whether the latest sample covers the target well enough to fit it without tempering.
   */
  public boolean isInformed() {
    return latest.estimate().effectiveSize() >= wantedEffectiveSize(latest.sample());
  }

  /** Returns whether the aim is met, progress has stalled, or a budget is spent. */
  public boolean isOver() {
    return latest.estimate().upperDistance() < run.aim()
        || latest.estimate().effectiveSize() == 0
        || stalledRounds >= (isInformed() ? PATIENCE : TEMPERED_PATIENCE)
        || round == MOST_ROUNDS
        || run.oracle.remaining() < EVALUATION_RESERVE * run.oracle.used()
        || run.spent() > allowedWork();
  }

  // Kernels cannot make up for maps that are still far off, so the work is better spent here.
  private double allowedWork() {
    if (backfitting && isBeyondKernels()) {
      return BACKFIT_WORK_SHARE;
    }
    boolean improvingButFar = stalledRounds == 0 && best.estimate().upperDistance() > KERNEL_REACH;
    return improvingButFar || leapt ? LARGER_WORK_SHARE : workShare(run);
  }

  private boolean isBeyondKernels() {
    return best.estimate().distance() > SPLIT_TOLERANCES * run.options.tolerance();
  }

  /** Runs one round. */
  public void advance() {
    TransportMixture transport = backfitting ? backfit() : refit();
    round++;
    earlierSample = latest.sample();
    latest = assess(transport);
    double distance = latest.estimate().upperDistance();
    stalledRounds =
        distance
                < (backfitting ? BACKFIT_PROGRESS_RATIO : PROGRESS_RATIO)
                    * best.estimate().upperDistance()
            ? 0
            : stalledRounds + 1;
    leapt = distance < LEAP_RATIO * best.estimate().upperDistance();
    // Very poor estimates cannot be ranked, so prefer the mixture that has adapted for longer.
    if (distance <= best.estimate().upperDistance()
        || best.estimate().distance() > UNRELIABLE_DISTANCE) {
      best = latest;
    }
    if (!backfitting && needsMoreMaps()) {
      backfitting = true;
      stalledRounds = 0;
    }
  }

  /** Returns whether the maps have stalled further off than kernels can make up for. */
  private boolean needsMoreMaps() {
    boolean farAndMany =
        best.transport().size() > 1
            && round >= EARLY_ROUNDS
            && selections > 0
            && best.estimate().distance() > KERNEL_REACH;
    return run.dimension >= LEAST_SPLIT_VARIABLES
        && run.options.warp()
        && best.transport().size() < MOST_MAPS
        && run.spent() < BACKFIT_WORK_SHARE
        && isInformed()
        && isBeyondKernels()
        && (farAndMany || stalledRounds >= PATIENCE);
  }

  /** Starts from the best mixture, so that a split is kept only if fresh points gain from it. */
  private TransportMixture backfit() {
    Backfitting fit = new Backfitting(run, best.transport(), latest.sample().plus(earlierSample));
    if (stalledRounds == 0) {
      fit.split();
    } else {
      // Places for maps are few, and until a stall they gain more from splits.
      fit.cover();
    }
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
      fit.sweep();
    }
    return fit.mixture();
  }

  private TransportMixture refit() {
    boolean reselect =
        selections < EARLY_SELECTIONS || (selections == EARLY_SELECTIONS && stalledRounds == 1);
    selections += reselect && isInformed() ? 1 : 0;
    return refit(latest, reselect);
  }

  private Outcome assess(TransportMixture transport) {
    ImportanceSample sample = transport.proposal(target.walls()).draw(run, sampleSize(transport));
    TransportMixture.Responsibilities responsibilities = transport.responsibilities(run, sample);
    HellingerEstimate estimate =
        lost.addTo(HellingerEstimate.of(sample, responsibilities.logTotal()), transport);
    FitRun.trace(
        "round {}: {} maps, {} points, effective size {}, Hellinger distance {}, work {}",
        round,
        transport.size(),
        sample.size(),
        estimate.effectiveSize(),
        estimate.distance(),
        run.spent());
    run.reached(estimate.distance());
    run.report(
        "warp",
        PROGRESS_START
            + PROGRESS_SPAN
                * Math.max(run.spent() / workShare(run), round / (round + HALFWAY_ROUND)));
    return new Outcome(transport, sample, responsibilities, estimate);
  }

  private int sampleSize(TransportMixture transport) {
    double perMap =
        Math.max(LEAST_POINTS_PER_MAP, POINTS_PER_VARIABLE * run.dimension)
            * (round < EARLY_ROUNDS ? 1 : LATE_SAMPLE_GROWTH);
    double maps =
        transport.size() <= FULLY_SAMPLED_MAPS
            ? transport.size()
            : MANY_MAPS_BASE + MANY_MAPS_SLOPE * transport.size();
    return Math.max(
        LEAST_POINTS,
        run.afford((long) Math.min(MOST_POINTS, perMap * maps), ROUND_EVALUATION_SHARE));
  }

  private double wantedEffectiveSize(ImportanceSample sample) {
    return Math.min(
        MOST_EFFECTIVE_SHARE * sample.size(),
        Math.max(
            LEAST_EFFECTIVE_SHARE * sample.size(), EFFECTIVE_POINTS_PER_VARIABLE * run.dimension));
  }

  private TransportMixture refit(Outcome from, boolean reselect) {
    TransportMixture transport = from.transport();
    NestedMaps nested = new NestedMaps(run, transport, from.sample(), from.responsibilities());
    boolean regroup = reselect && run.dimension > 1 && run.spent() < workShare(run);
    List<int[]> groups =
        regroup
            ? nested.groups()
            : IntStream.range(0, transport.size()).mapToObj(c -> new int[] {c}).toList();
    List<TransportMap> maps = new ArrayList<>();
    List<Double> logWeights = new ArrayList<>();
    for (int[] group : groups) {
      for (Refitted refitted : refitGroup(from, nested, group, reselect, regroup)) {
        maps.add(refitted.trained().map());
        logWeights.add(logScale(refitted));
      }
    }
    double[] weights =
        Points.shares(logWeights.stream().mapToDouble(Double::doubleValue).toArray(), 1);
    int[] kept = IntStream.range(0, weights.length).filter(c -> weights[c] > 0).toArray();
    return kept.length == 0
        ? transport
        : new TransportMixture(
            Arrays.stream(kept).mapToObj(maps::get).toList(), Points.select(weights, kept));
  }

  /** Refits each map of a group, or one map in place of them all if that does better. */
  private List<Refitted> refitGroup(
      Outcome from, NestedMaps nested, int[] group, boolean reselect, boolean regroup) {
    boolean mayRegroup = group.length > 1 || (regroup && run.dimension >= LEAST_SPLIT_VARIABLES);
    List<Refitted> regrouped = mayRegroup ? regroup(from, nested, group) : List.of();
    if (!regrouped.isEmpty() && regrouped.stream().allMatch(Refitted::isNearGoal)) {
      return regrouped;
    }
    List<Refitted> separate = new ArrayList<>();
    for (int c : group) {
      Portion portion = portion(from, from.responsibilities().componentSample(c, from.sample()));
      if (portion.weight() > LEAST_WEIGHT) {
        TransportMap previous = from.transport().maps().get(c);
        separate.add(
            new Refitted(refit(previous, portion.sample(), portion.goal(), reselect), portion));
      }
      if (!regrouped.isEmpty() && weightedLoss(regrouped) < MERGING_GAIN * weightedLoss(separate)) {
        return regrouped;
      }
    }
    return separate;
  }

  private static double weightedLoss(List<Refitted> maps) {
    return maps.stream().mapToDouble(one -> one.portion().weight() * one.trained().loss()).sum();
  }

  /** Returns a new map for each connected piece of a group's target, or none if that fails. */
  private List<Refitted> regroup(Outcome from, NestedMaps nested, int[] group) {
    ImportanceSample union = nested.union(group);
    if (!(portion(from, union).weight() > LEAST_WEIGHT)) {
      return List.of();
    }
    List<Portion> pieces =
        Gaps.pieces(run, union).stream().map(piece -> portion(from, piece)).toList();
    if (pieces.size() + group.length == 2
        || pieces.stream().anyMatch(piece -> temperingPower(piece.sample()) < 1)) {
      return List.of();
    }
    TransportMap untrained = from.transport().maps().get(group[0]).withStages(List.of());
    List<Refitted> maps =
        pieces.stream()
            .map(piece -> new Refitted(refit(untrained, piece.sample(), piece.goal(), true), piece))
            .toList();
    FitRun.trace(
        "maps {} regrouped as {}: loss {}",
        Arrays.toString(group),
        maps.size(),
        weightedLoss(maps));
    double[] logWeights = maps.stream().mapToDouble(this::logScale).toArray();
    TransportMixture mixture =
        new TransportMixture(
            maps.stream().map(one -> one.trained().map()).toList(), Points.shares(logWeights, 1));
    return Arrays.stream(logWeights).allMatch(Double::isFinite) && nested.covers(mixture, group)
        ? maps
        : List.of();
  }

  private Portion portion(Outcome from, ImportanceSample part) {
    double weight = Elementary.exp(logMass(part) - logMass(from.sample()));
    // The loss scales as the squared distance, and a map of little weight may be rougher.
    double goal =
        GOAL_PER_SQUARED_DISTANCE
            * run.aim()
            * run.aim()
            / Math.min(1, weight * from.transport().size());
    return new Portion(part, weight, goal);
  }

  private static double logMass(ImportanceSample sample) {
    return Points.logSumExp(sample.logWeights()) - Elementary.log(sample.size());
  }

  /** Returns the log of a map's mixture weight: its target's mass over its own, where allowed. */
  private double logScale(Refitted refitted) {
    TransportMap map = refitted.trained().map();
    ImportanceSample componentSample = refitted.portion().sample();
    TransportMixture alone = new TransportMixture(List.of(map), new double[] {1});
    double logRatio =
        HellingerEstimate.of(
                componentSample, alone.responsibilities(run, componentSample).logTotal())
            .logRatio();
    // The ratio is to the mass that is seen, and so rises with the mass lost. The weight that is
    // best in Hellinger distance falls with it.
    return Double.isFinite(logRatio)
        ? logRatio + 2 * Elementary.log(1 - lost.of(map))
        : Double.NEGATIVE_INFINITY;
  }

  private Trained refit(
      TransportMap previous, ImportanceSample componentSample, double goal, boolean reselect) {
    double power = temperingPower(componentSample);
    ImportanceSample sample = tempered(componentSample, power);
    double reachable = power < 1 ? Math.max(goal, TEMPERED_GOAL) : goal;
    TransportTrainer trainer = new TransportTrainer(run, previous, sample, reachable);
    Trained trained =
        previous.stages().isEmpty() ? trainer.evaluate(previous) : trainer.train(previous);
    boolean untrained = previous.stages().isEmpty();
    if (trained.loss() > (untrained ? 1 : RESELECTION_RATIO) * reachable
        && (untrained || (run.spent() < workShare(run) && (reselect || power < 1)))) {
      Trained fresh =
          new TransportSelection(run, sample, reachable, power < 1)
              .select(
                  new SupportBounds(run, sample)
                      .supports(target.walls(), previous.support().cuts()));
      FitRun.trace(
          "tempering power {}: loss {} for the retrained map, {} for a new one",
          power,
          trained.loss(),
          fresh.loss());
      if (fresh.loss() < trained.loss()) {
        trained = fresh;
        trainer = new TransportTrainer(run, fresh.map(), sample, reachable);
      }
    }
    return trained.loss() < reachable && power == 1 ? trainer.prune(trained) : trained;
  }

  /** Returns the largest power of the weights, up to 1, that leaves enough effective points. */
  private double temperingPower(ImportanceSample sample) {
    double[] logWeights = sample.logWeights();
    long supported = Arrays.stream(logWeights).filter(Double::isFinite).count();
    double wanted = Math.min(wantedEffectiveSize(sample), SUPPORTED_EFFECTIVE_SHARE * supported);
    double power = 1;
    while (power > LEAST_POWER && Points.effectiveSize(Points.shares(logWeights, power)) < wanted) {
      power *= POWER_STEP;
    }
    return power;
  }

  /** Returns the sample for the tempered target: target^power times proposal^(1 - power). */
  static ImportanceSample tempered(ImportanceSample sample, double power) {
    if (power == 1) {
      return sample;
    }
    double[] logTarget = sample.logTarget().clone();
    for (int i = 0; i < logTarget.length; i++) {
      if (logTarget[i] > Double.NEGATIVE_INFINITY) {
        logTarget[i] = power * logTarget[i] + (1 - power) * sample.logProposal()[i];
      }
    }
    return new ImportanceSample(
        sample.axes(), logTarget, sample.logProposal(), sample.negative(), sample.excluded());
  }
}
