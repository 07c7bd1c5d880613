package dev.psdflux.fit.validate;

import static dev.psdflux.fit.validate.ValidationTuning.CHAINS;
import static dev.psdflux.fit.validate.ValidationTuning.CHECK_SHARE;
import static dev.psdflux.fit.validate.ValidationTuning.CLEAR_EVIDENCE;
import static dev.psdflux.fit.validate.ValidationTuning.IMPORTANCE_SHARE;
import static dev.psdflux.fit.validate.ValidationTuning.LARGEST_SHAPE;
import static dev.psdflux.fit.validate.ValidationTuning.LEAST_EFFECTIVE_SIZE;
import static dev.psdflux.fit.validate.ValidationTuning.LEAST_KEPT_SHARE;
import static dev.psdflux.fit.validate.ValidationTuning.LEAST_UNEXPLAINED_DRAWS;
import static dev.psdflux.fit.validate.ValidationTuning.MENDED_MASS;
import static dev.psdflux.fit.validate.ValidationTuning.MODEL_SHARE;
import static dev.psdflux.fit.validate.ValidationTuning.MOST_STEPS;
import static dev.psdflux.fit.validate.ValidationTuning.NOTABLE_MASS;
import static dev.psdflux.fit.validate.ValidationTuning.STEPS_PER_VARIABLE;
import static dev.psdflux.fit.validate.ValidationTuning.TAILS_SHARE;
import static dev.psdflux.fit.validate.ValidationTuning.UNEXPLAINED_LOG_RATIO;
import static dev.psdflux.fit.validate.ValidationTuning.USELESS_SQUARED_DISTANCE;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.importance.HellingerEstimate;
import dev.psdflux.fit.importance.ImportanceSample;
import dev.psdflux.fit.importance.MixtureProposal;
import dev.psdflux.fit.importance.ProposalComponent;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.transport.LaplaceStart;
import dev.psdflux.mixture.DefensiveMixture;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.mixture.RejectionBound;
import dev.psdflux.mixture.Report;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.ParetoTail;
import dev.psdflux.numeric.Points;
import dev.psdflux.sample.engine.MixtureSampler;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Judges a finished model on fresh points, and writes its report.
 *
 * <p>An importance sample gives the first figures. Three checks then look for what it cannot see,
 * and can only make them worse: the samples that a stream really emits, the tail of the weights,
 * and Markov chains.
 */
public final class Validation {
  /** The evaluations for a validation whose budget is not tight. */
  public static final int USUAL_POINTS = 60_000;

  private static final double ROUNDING = 1e-9;

  private final FitRun run;
  private final Mixture mixture;
  private final ProposalComponent model;
  private final ProposalComponent tails;
  private MixtureProposal proposal;
  private ImportanceSample sample;
  private double[] logModel;
  private double[] logTails;
  private HellingerEstimate estimate;
  private final KeptShare kept;
  private ParetoTail tail;
  private UnrepresentableMass unrepresentable;
  private double spoilt;
  private double leastSquaredDistance;
  private double unexplained;
  private double drifted;
  private MarkovChains.@Nullable Draws visited;
  private boolean ranLongChains;

  /**
   * Draws the points: from the model, from its heavy tails, and from a wide proposal.
   *
   * @param wide a proposal that does not lean on the model
   * @param chainDraws points that a slice sampler visited before any model was fitted
   * @param size the evaluations to spend, unless the chains find cause for more
   */
  public Validation(
      FitRun run,
      Mixture unnormalised,
      MixtureProposal wide,
      List<LaplaceStart.ChainDraw> chainDraws,
      int size) {
    this.run = run;
    MixtureSampler sampler = new MixtureSampler(unnormalised);
    model = ProposalComponent.of(sampler);
    tails = ProposalComponent.of(DefensiveMixture.tailsOf(unnormalised));
    proposal = wide.mixedWith(tails, TAILS_SHARE).mixedWith(model, MODEL_SHARE);
    Map<ProposalComponent, double[]> logs = new HashMap<>();
    sample = proposal.draw(run, Math.max(1, (int) (IMPORTANCE_SHARE * size)), logs::put);
    run.spend(MODEL_SHARE * size * sampler.drawCost());
    logModel = Objects.requireNonNull(logs.get(model));
    logTails = Objects.requireNonNull(logs.get(tails));
    estimate = HellingerEstimate.of(sample, logModel);
    kept = KeptShare.of(run, unnormalised, sampler);
    mixture = unnormalised.withKeptShare(kept.value());
    tail = ParetoTail.of(Points.shares(sample.logWeights(), 1));
    unrepresentable = UnrepresentableMass.of(run, sample, model);
    if (isUsable()) {
      unexplained = unexplained(chainDraws);
      int checks = run.afford((long) (CHECK_SHARE * size), 1);
      EmittedDraws emitted = new EmittedDraws(run, mixture, sampler);
      spoilt = emitted.spoiltShare(mixture, proposal);
      leastSquaredDistance = emitted.leastSquaredDistance(checks, estimate.logRatio());
      // Short chains are cheap but noisy, so whatever they find is left to long ones to measure.
      if (converged() && runChains(run.afford(checks, 1) / CHAINS) && drifted > 0) {
        runLongChains();
      }
    }
    trace();
  }

  public ImportanceSample sample() {
    return sample;
  }

  public Mixture mixture() {
    return mixture;
  }

  /** Returns the model, to propose from. */
  public ProposalComponent model() {
    return model;
  }

  /** Returns the distance that the report gives. */
  public double distance() {
    if (!isUsable()) {
      return Math.sqrt(2);
    }
    return Math.max(
        distance(estimate, spoilt, missingMass()), Math.sqrt(Math.min(2, leastSquaredDistance)));
  }

  static double distance(HellingerEstimate estimate, double spoilt, double missingMass) {
    // Mass that only one of the two distributions has scales their overlap by its root.
    double overlap =
        (1 - estimate.upperDistance() * estimate.upperDistance() / 2)
            * Math.sqrt((1 - spoilt) * (1 - missingMass));
    return Math.sqrt(Math.min(2, Math.max(2 - 2 * overlap, 0)));
  }

  /**
   * Puts a later validation's points, which have shown more of the density, in place of its own.
   */
  public void adoptPoints(Validation later) {
    proposal = later.proposal;
    sample = later.sample;
    logTails = tails.logDensity(run, sample.axes());
    logModel = model.logDensity(run, sample.axes());
    estimate = HellingerEstimate.of(sample, logModel);
    tail = later.tail;
    unrepresentable = later.unrepresentable;
    ranLongChains = false;
  }

  /** Returns the estimate of this model's distance on another validation's points. */
  public double distanceOn(Validation other) {
    return HellingerEstimate.of(other.sample, model.logDensity(run, other.sample.axes()))
        .distance();
  }

  public boolean converged() {
    return distance() <= run.options.tolerance()
        && estimate.effectiveSize() >= LEAST_EFFECTIVE_SIZE;
  }

  /** Returns the points where the density most exceeds the model, the chains' finds first. */
  public List<double[]> worstPoints(int count) {
    List<double[]> worst = new ArrayList<>();
    MarkovChains.Draws draws = visited;
    if (draws != null && drifted > 0) {
      Arrays.stream(Points.largest(logWeights(draws), count / 2))
          .forEach(i -> worst.add(Points.point(draws.axes(), i)));
    }
    Arrays.stream(Points.largest(estimate.gaps(), count - worst.size()))
        .forEach(i -> worst.add(Points.point(sample.axes(), i)));
    return worst;
  }

  /** Returns the model with its report, or fails if it is of no use. */
  public Fitted finish(Map<String, Double> details) {
    if (!isUsable() || spoilt == 1) {
      throw new PsdFluxException(
          ErrorCode.FIT_FAILED,
          "no model came close to the density in "
              + run.oracle.used()
              + " evaluations; raise maxEvaluations, narrow the bounds, give hints, or reparameterise it");
    }
    if (!converged() && !ranLongChains) {
      runLongChains();
      trace();
    }
    double logIntegral =
        estimate.logRatio()
            + Elementary.log(kept.value() * (1 - spoilt) * (1 + unrepresentable.overflowing()));
    RejectionBound bound = bound(logIntegral);
    Map<String, Double> figures = figures(run, mixture, bound, tail, missingMass());
    figures.putAll(details);
    warn(bound);
    Report report =
        new Report(
            converged(),
            run.density.names(),
            distance(),
            logIntegral,
            logIntegralError(logIntegral),
            run.oracle.used(),
            mixture.centers(),
            run.warnings(),
            figures);
    return new Fitted(mixture, bound, report.reading(run.density.data()), run.density);
  }

  static Map<String, Double> figures(
      FitRun run, Mixture mixture, RejectionBound bound, ParetoTail tail, double missingMass) {
    Map<String, Double> figures = new LinkedHashMap<>();
    figures.put("tolerance", run.options.tolerance());
    figures.put("components", (double) mixture.components().size());
    figures.put("acceptanceRate", bound.acceptanceRate());
    figures.put("massAboveBound", bound.massAbove());
    figures.put("paretoK", tail.shape());
    figures.put("missingMass", missingMass);
    return figures;
  }

  // The mean of a Pareto tail beyond a weight is that weight over 1 - k.
  static double massBeyondLargest(ParetoTail tail, int points) {
    return tail.isReliable()
        ? 0
        : tail.largest() / points / (1 - Math.min(tail.shape(), LARGEST_SHAPE));
  }

  private boolean isUsable() {
    return estimate.squaredDistance() < USELESS_SQUARED_DISTANCE && kept.value() > LEAST_KEPT_SHARE;
  }

  /** Returns the share of the density that the importance sample has not weighed. */
  private double missingMass() {
    double missed =
        Math.max(Math.max(drifted, unexplained), massBeyondLargest(tail, sample.size()));
    return Math.min(USELESS_SQUARED_DISTANCE / 2, missed + unrepresentable.overflowing());
  }

  private double logIntegralError(double logIntegral) {
    // Weights that the sample missed raise the integral, by about what its margin leaves open.
    double margin =
        estimate.upperDistance() * estimate.upperDistance() - estimate.squaredDistance();
    double unweighed = -Elementary.log(1 - missingMass());
    double spoiltError = Math.sqrt(spoilt / (1 - spoilt) / ValidationTuning.EMITTED_DRAWS);
    return StrictMath.hypot(
            estimate.logRatioError()
                + margin / CLEAR_EVIDENCE
                + unweighed / 2
                + unrepresentable.pinned(),
            kept.relativeError() + spoiltError)
        + ROUNDING
        + 16 * Math.ulp(logIntegral);
  }

  private RejectionBound bound(double logIntegral) {
    RejectionBound chosen = BoundChoice.choose(sample, logModel, logTails, logIntegral);
    double above = chosen.massAbove() + missingMass();
    MarkovChains.Draws draws = visited;
    if (draws != null && ranLongChains) {
      double[] logs = model.logDensity(run, draws.axes());
      RejectionBound.mix(
          chosen.tailShare(), logs, tails.logDensity(run, draws.axes()), logs.length);
      Drift.Mean seen =
          Drift.Mean.of(
              logs.length,
              i ->
                  BoundChoice.shareAbove(
                      draws.logTarget()[i] - logIntegral - logs[i], chosen.logBound()));
      above = Math.max(above, seen.value() + CLEAR_EVIDENCE * seen.error());
    }
    return new RejectionBound(
        chosen.tailShare(),
        chosen.logBound(),
        chosen.acceptanceRate(),
        Math.min(1, above),
        chosen.keptShare());
  }

  private void warn(RejectionBound bound) {
    if (unrepresentable.overflowing() > NOTABLE_MASS) {
      run.warn(
          String.format(
              Locale.ROOT,
              "about %.2g of the mass lies where %s is too large for doubles. No sample shows it, and logIntegral counts it by extrapolation; write the density in the logarithm of that variable",
              unrepresentable.overflowing(),
              run.density.names().get(unrepresentable.axis())));
    }
    if (unrepresentable.pinned() > MENDED_MASS) {
      run.warn(
          String.format(
              Locale.ROOT,
              "about %.2g of the mass lies where doubles cannot resolve the density, as beside a pole on a wall. Samples there are rounded, and logIntegral is uncertain by that share; use the distance from the wall, or its logarithm, as the variable",
              unrepresentable.pinned()));
    }
    if (!converged()) {
      boolean edge = estimate.massWhereTargetIsZero(sample) > estimate.squaredDistance() / 5;
      run.warn(
          new Advice(
                  distance(),
                  estimate.effectiveSize(),
                  tail.shape(),
                  missingMass(),
                  bound.massAbove(),
                  edge)
              .text(run));
    }
  }

  private void runLongChains() {
    long steps = Math.min(MOST_STEPS, STEPS_PER_VARIABLE * run.dimension);
    ranLongChains = runChains(run.affordExtra(steps * CHAINS, 0.5) / CHAINS);
  }

  /** Measures the drift of new chains, and returns whether the steps sufficed for that. */
  private boolean runChains(int steps) {
    if (steps < 2) {
      return false;
    }
    MarkovChains.Draws draws = new MarkovChains(run, sample, mixture.guides()).run(steps);
    drifted = Drift.missedMass(sample.logWeights(), logWeights(draws));
    visited = draws;
    return true;
  }

  private double[] logWeights(MarkovChains.Draws draws) {
    return Points.step(draws.logTarget(), -1, proposal.logDensity(run, draws.axes()));
  }

  /** Returns the share of a slice sampler's draws at which the model is far too low. */
  private double unexplained(List<LaplaceStart.ChainDraw> draws) {
    if (draws.isEmpty()) {
      return 0;
    }
    double[][] points = draws.stream().map(LaplaceStart.ChainDraw::point).toArray(double[][]::new);
    double[] logs = model.logDensity(run, Dense.transpose(points));
    double[] shares =
        IntStream.range(0, logs.length)
            .filter(
                i ->
                    draws.get(i).logDensity() - estimate.logRatio() - logs[i]
                        > UNEXPLAINED_LOG_RATIO)
            .mapToDouble(i -> draws.get(i).share())
            .toArray();
    return shares.length < LEAST_UNEXPLAINED_DRAWS ? 0 : Arrays.stream(shares).sum();
  }

  private void trace() {
    FitRun.trace(
        "validated at {}: estimate {}, {} effective points, Pareto k {}, largest weight {}, drift {}, unexplained {}, spoilt {}, kept {}, work {}",
        distance(),
        estimate.distance(),
        estimate.effectiveSize(),
        tail.shape(),
        tail.largest(),
        drifted,
        unexplained,
        spoilt,
        kept.value(),
        run.spent());
  }
}
