package dev.psdflux.fit.validate;

import static dev.psdflux.fit.validate.ValidationTuning.CHAINS;
import static dev.psdflux.fit.validate.ValidationTuning.CLEAR_EVIDENCE;
import static dev.psdflux.fit.validate.ValidationTuning.LATENT_CHAIN_WORK;
import static dev.psdflux.fit.validate.ValidationTuning.LATENT_FEWEST_POINTS;
import static dev.psdflux.fit.validate.ValidationTuning.LATENT_FEWEST_STEPS;
import static dev.psdflux.fit.validate.ValidationTuning.LATENT_MOST_POINTS;
import static dev.psdflux.fit.validate.ValidationTuning.LATENT_MOST_STEPS;
import static dev.psdflux.fit.validate.ValidationTuning.LATENT_POINT_WORK;
import static dev.psdflux.fit.validate.ValidationTuning.LEAST_EFFECTIVE_SIZE;
import static dev.psdflux.fit.validate.ValidationTuning.TAILS_SHARE;
import static dev.psdflux.fit.validate.ValidationTuning.USELESS_SQUARED_DISTANCE;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.importance.HellingerEstimate;
import dev.psdflux.fit.importance.ImportanceSample;
import dev.psdflux.fit.importance.MixtureProposal;
import dev.psdflux.fit.run.DensityOracle;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.latent.Conditional;
import dev.psdflux.mixture.DefensiveMixture;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.mixture.RejectionBound;
import dev.psdflux.mixture.Report;
import dev.psdflux.numeric.AliasTable;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.ParetoTail;
import dev.psdflux.numeric.Points;
import dev.psdflux.sample.engine.LatentCursor;
import dev.psdflux.sample.engine.MixtureSampler;
import dev.psdflux.sample.engine.Stage;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Judges a hierarchical model on the whole density, and writes its report. It makes the checks of
 * {@link Validation}, but keeps only a few numbers of each point, since points are long.
 */
public final class LatentValidation {
  private static final int BLOCK = 256;
  private static final int BLOCKS_PER_ROUND = 4;

  // A draw is spoilt if its density, computed from its rounded numbers, is this far from its own.
  private static final double SPOILT_LOG_GAP = 0.1;

  private final FitRun run;
  private final Mixture core;
  private final Conditional conditional;
  private final MixtureSampler sampler;
  private final List<LatentCursor> cursors;
  private final ImportanceSample sample;
  private final LatentCursor.Logs logs;
  private final double[][] starts;
  private final double[] startLogs = new double[CHAINS];
  private final HellingerEstimate estimate;
  private final ParetoTail tail;
  private final double otherModes;
  private double logWeightSoFar = Double.NEGATIVE_INFINITY;
  private final boolean[] fromTails;
  private double spoilt;
  private double drifted;

  /**
   * Draws the points, and runs the chains.
   *
   * @param otherModes the share of the mass that is known to lie around other modes
   */
  public LatentValidation(FitRun run, Mixture core, Conditional conditional, double otherModes) {
    this.run = run;
    this.core = core;
    this.conditional = conditional;
    this.otherModes = otherModes;
    sampler = new MixtureSampler(core);
    DefensiveMixture tails = DefensiveMixture.tailsOf(core);
    cursors =
        Stream.generate(() -> new LatentCursor(conditional, sampler.newCursor(), tails))
            .limit(BLOCKS_PER_ROUND)
            .toList();
    double cost = run.oracle.blockCost() + 2 * conditional.cost();
    int round = BLOCK * BLOCKS_PER_ROUND;
    int size =
        round
            * Math.max(
                1,
                run.afford(
                        (long)
                            Math.max(
                                LATENT_FEWEST_POINTS,
                                Math.min(LATENT_MOST_POINTS, LATENT_POINT_WORK / cost)),
                        0.6)
                    / round);
    logs = new LatentCursor.Logs(size);
    fromTails = new boolean[size];
    sample =
        new ImportanceSample(
            new double[0][],
            new double[size],
            new double[size],
            new boolean[size],
            new boolean[size]);
    starts = new double[run.dimension][CHAINS];
    for (int first = 0; first < size; first += round) {
      run.report("validate", 0.9 + 0.05 * first / size);
      drawRound(first);
    }
    estimate = HellingerEstimate.of(sample, logs.model());
    tail = ParetoTail.of(Points.shares(sample.logWeights(), 1));
    if (logWeightSoFar == Double.NEGATIVE_INFINITY) {
      throw new PsdFluxException(
          ErrorCode.FIT_FAILED, "no draw of the hierarchical model has any density");
    }
    long steps =
        (long)
            Math.max(
                LATENT_FEWEST_STEPS,
                Math.min(LATENT_MOST_STEPS, LATENT_CHAIN_WORK / cost / CHAINS));
    runChains(run.afford(steps * CHAINS, 1) / CHAINS);
    FitRun.trace(
        "validated at {}: estimate {}, {} effective points, Pareto k {}, drift {}, spoilt {}",
        distance(),
        estimate.distance(),
        estimate.effectiveSize(),
        tail.shape(),
        drifted,
        spoilt);
  }

  /** Returns the model with its report. */
  public Fitted finish() {
    double[] shares = Points.shares(Points.step(logs.model(), -1, sample.logProposal()), 1);
    double refused =
        IntStream.range(0, shares.length)
            .filter(i -> sample.excluded()[i])
            .mapToDouble(i -> shares[i])
            .sum();
    double kept = Math.max(Double.MIN_NORMAL, (1 - refused) * (1 - lost(false)));
    double logIntegral = estimate.logRatio() + Elementary.log(kept);
    RejectionBound chosen = BoundChoice.choose(sample, logs.model(), logs.tails(), logIntegral);
    RejectionBound bound =
        new RejectionBound(
            chosen.tailShare(),
            chosen.logBound(),
            chosen.acceptanceRate(),
            Math.min(1, chosen.massAbove() + missingMass()),
            chosen.keptShare()
                * (1 - chosen.tailShare() * lost(true) - (1 - chosen.tailShare()) * lost(false)));
    boolean converged =
        distance() <= run.options.tolerance() && estimate.effectiveSize() >= LEAST_EFFECTIVE_SIZE;
    if (otherModes > 0) {
      run.warn(
          String.format(
              Locale.ROOT,
              "the density has other modes, which the model leaves out: %.2g of the exploring chains ended at one. If they only relabel or flip parameters, add a constraint that picks one",
              otherModes));
    }
    if (!converged) {
      run.warn(
          new Advice(
                  distance(),
                  estimate.effectiveSize(),
                  tail.shape(),
                  missingMass(),
                  bound.massAbove(),
                  false)
              .ofHierarchy(run));
    }
    Map<String, Double> figures = Validation.figures(run, core, bound, tail, missingMass());
    figures.put("hardVariables", (double) core.dimension());
    double margin =
        estimate.upperDistance() * estimate.upperDistance() - estimate.squaredDistance();
    double error =
        estimate.logRatioError()
            + margin / CLEAR_EVIDENCE
            - Elementary.log(1 - missingMass()) / 2
            + Math.sqrt((1 - kept) / kept / ((1 - TAILS_SHARE) * shares.length))
            + 16 * Math.ulp(logIntegral);
    return new Fitted(
        core.withKeptShare(kept),
        bound,
        new Report(
                converged,
                run.density.names(),
                distance(),
                logIntegral,
                error,
                run.oracle.used(),
                core.centers(),
                run.warnings(),
                figures)
            .reading(run.density.data()),
        run.density,
        conditional);
  }

  private double distance() {
    return Validation.distance(estimate, spoilt, missingMass());
  }

  private double missingMass() {
    return Math.min(
        USELESS_SQUARED_DISTANCE / 2,
        otherModes + Math.max(drifted, Validation.massBeyondLargest(tail, sample.size())));
  }

  /**
   * Returns the share of the model's draws, or of its tails', that lie out of bounds or of reach.
   * They have no density on record, but a stream makes and refuses them all the same.
   */
  private double lost(boolean ofTails) {
    return IntStream.range(0, fromTails.length)
        .filter(i -> fromTails[i] == ofTails)
        .map(i -> sample.logProposal()[i] == Double.POSITIVE_INFINITY ? 1 : 0)
        .average()
        .orElse(0);
  }

  private void drawRound(int first) {
    double[][] axes = new double[run.dimension][BLOCK * BLOCKS_PER_ROUND];
    UniformRandomProvider[] randoms =
        Stream.generate(run::newRandom)
            .limit(BLOCKS_PER_ROUND)
            .toArray(UniformRandomProvider[]::new);
    double[] spoiltShares = new double[BLOCKS_PER_ROUND];
    run.workers.forEach(
        BLOCKS_PER_ROUND,
        block -> {
          double[][] part = new double[run.dimension][BLOCK];
          LatentCursor.Logs drawn = new LatentCursor.Logs(BLOCK);
          LatentCursor.Logs read = new LatentCursor.Logs(BLOCK);
          cursors
              .get(block)
              .draw(
                  sampler.fastEngines(Stage.FIRST),
                  randoms[block],
                  part,
                  BLOCK,
                  TAILS_SHARE,
                  drawn);
          cursors.get(block).logDensity(part, BLOCK, read);
          for (int axis = 0; axis < part.length; axis++) {
            System.arraycopy(part[axis], 0, axes[axis], block * BLOCK, BLOCK);
          }
          for (int i = 0; i < BLOCK; i++) {
            fromTails[first + block * BLOCK + i] = cursors.get(block).isFromTails(i);
          }
          spoiltShares[block] = record(first + block * BLOCK, part, drawn, read);
        });
    spoilt += Arrays.stream(spoiltShares).sum();
    DensityOracle.Values values = run.oracle.evaluate(axes);
    double[] logWeights = new double[axes[0].length];
    for (int i = 0; i < logWeights.length; i++) {
      boolean weighed = Double.isFinite(values.logs()[i] - sample.logProposal()[first + i]);
      sample.logTarget()[first + i] = weighed ? values.logs()[i] : Double.NEGATIVE_INFINITY;
      sample.excluded()[first + i] = values.excluded()[i];
      logWeights[i] = sample.logTarget()[first + i] - sample.logProposal()[first + i];
    }
    resample(axes, values.logs(), logWeights);
  }

  /** Stores a block's densities, and returns its part of the model's share that is spoilt. */
  private double record(
      int first, double[][] axes, LatentCursor.Logs drawn, LatentCursor.Logs read) {
    double[] proposal = drawn.model().clone();
    RejectionBound.mix(TAILS_SHARE, proposal, drawn.tails(), BLOCK);
    double share = 0;
    for (int i = 0; i < BLOCK; i++) {
      boolean sound = Double.isFinite(proposal[i]) && MixtureProposal.isInRange(axes, i);
      logs.model()[first + i] = sound ? drawn.model()[i] : Double.NEGATIVE_INFINITY;
      logs.tails()[first + i] = sound ? drawn.tails()[i] : Double.NEGATIVE_INFINITY;
      sample.logProposal()[first + i] = sound ? proposal[i] : Double.POSITIVE_INFINITY;
      if (sound && !(Math.abs(read.model()[i] - drawn.model()[i]) < SPOILT_LOG_GAP)) {
        share += Elementary.exp(drawn.model()[i] - proposal[i]) / sample.size();
      }
    }
    return share;
  }

  /** Keeps each chain's start a draw by weight from all the points so far. */
  private void resample(double[][] axes, double[] logTarget, double[] logWeights) {
    double logWeight = Points.logSumExp(logWeights);
    if (logWeight == Double.NEGATIVE_INFINITY) {
      return;
    }
    logWeightSoFar = Elementary.logAddExp(logWeightSoFar, logWeight);
    UniformRandomProvider random = run.newRandom();
    AliasTable byWeight = new AliasTable(Points.shares(logWeights, 1));
    for (int chain = 0; chain < CHAINS; chain++) {
      if (random.nextDouble() < Elementary.exp(logWeight - logWeightSoFar)) {
        int row = byWeight.pick(random.nextLong());
        startLogs[chain] = logTarget[row];
        for (int axis = 0; axis < axes.length; axis++) {
          starts[axis][chain] = axes[axis][row];
        }
      }
    }
  }

  private void runChains(int steps) {
    if (steps < 2) {
      return;
    }
    DoubleStream.Builder visited = DoubleStream.builder();
    new LatentChains(run, conditional, starts, startLogs)
        .run(
            steps,
            (axes, logTarget) -> {
              LatentCursor.Logs read = new LatentCursor.Logs(CHAINS);
              cursors.get(0).logDensity(axes, CHAINS, read);
              RejectionBound.mix(TAILS_SHARE, read.model(), read.tails(), CHAINS);
              Arrays.stream(Points.step(logTarget, -1, read.model())).forEach(visited);
            });
    drifted = Drift.missedMass(sample.logWeights(), visited.build().toArray());
  }
}
