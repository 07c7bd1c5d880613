package dev.psdflux.fit.run;

import static dev.psdflux.fit.run.RunTuning.EXTRA_EVALUATION_SHARE;
import static dev.psdflux.fit.run.RunTuning.EXTRA_EVALUATION_WORK;
import static dev.psdflux.fit.run.RunTuning.TOLERANCE_SHARE;
import static dev.psdflux.fit.run.RunTuning.TOTAL_WORK;
import static dev.psdflux.fit.run.RunTuning.WORK_LIMIT;

import dev.psdflux.api.FitOptions;
import dev.psdflux.api.FitProgress;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.target.Density;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.OptionalDouble;
import java.util.Set;
import org.apache.commons.rng.UniformRandomProvider;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What the steps of one fit share: the density, the budgets, randomness and progress. */
public final class FitRun {
  private static final Logger LOG = LoggerFactory.getLogger("dev.psdflux.fit");

  private static final long ASIDE_STREAMS = 1L << 40;

  public final Density density;
  public final FitOptions options;
  public final Workers workers;
  public final DensityOracle oracle;
  public final int dimension;
  private final Set<String> warnings = new LinkedHashSet<>();
  private final double effort;
  private long streams;
  private double work;
  private double stageWork;
  private double stageLimit = WORK_LIMIT;
  private double fraction;
  private OptionalDouble hellinger = OptionalDouble.empty();

  private record Snapshot(String stage, double fraction, long evaluations, OptionalDouble hellinger)
      implements FitProgress {}

  public FitRun(Density density, FitOptions options) {
    this(density, options, 1);
  }

  /** Creates a run that may do only this share of the usual arithmetic. */
  public FitRun(Density density, FitOptions options, double effort) {
    this.effort = effort;
    this.density = density;
    this.options = options;
    workers = new Workers(options.threads());
    oracle = new DensityOracle(density, options.threads(), options.maxEvaluations());
    dimension = density.box().dimension();
  }

  private FitRun(FitRun outer) {
    density = outer.density;
    effort = outer.effort;
    options = outer.options.withProgress(step -> outer.report(step.stage(), step.fraction() / 2));
    workers = outer.workers;
    oracle = outer.oracle;
    dimension = outer.dimension;
    warnings.addAll(outer.warnings);
    streams = outer.streams - ASIDE_STREAMS;
  }

  /**
   * Returns a run for another way to fit. It shares the evaluations, but leaves this one as it is.
   */
  public FitRun aside() {
    return new FitRun(this);
  }

  /** Logs a step of the fit, at debug level. */
  public static void trace(String format, Object... arguments) {
    LOG.debug(format, Arrays.stream(arguments).map(FitRun::rounded).toArray());
  }

  private static Object rounded(Object value) {
    return value instanceof Double number ? (Object) number.floatValue() : value;
  }

  /** Returns the next generator. The indices are negative, which no sample stream uses. */
  public UniformRandomProvider newRandom() {
    return IndexedRandom.of(options.seed(), --streams);
  }

  /** Returns the Hellinger distance at which to stop, leaving room for validation's error. */
  public double aim() {
    return TOLERANCE_SHARE * options.tolerance();
  }

  /** Returns the wanted number of evaluations, cut to a share of those that remain. */
  public int afford(long wanted, double share) {
    return (int) Math.min(wanted, (long) (share * oracle.remaining()));
  }

  /**
   * Returns the evaluations for optional work: as {@link #afford}, but for a costly formula only a
   * few seconds' worth, or else a share of those made so far.
   */
  public int affordExtra(long wanted, double share) {

    double most =
        Math.max(EXTRA_EVALUATION_WORK / oracle.cost, EXTRA_EVALUATION_SHARE * oracle.used());
    return afford((long) Math.min((double) wanted, most), share);
  }

  /** Records arithmetic, in units of about a nanosecond of one core. */
  public void spend(double units) {
    work += units / effort;
    stageWork += units / effort;
    Workers.checkCancelled();
  }

  /** Returns the arithmetic so far, with that of the evaluations. */
  public double totalWork() {
    return work * effort + oracle.used() * oracle.blockCost();
  }

  /** Returns the share of the current stage's arithmetic that is spent. */
  public double spent() {
    return workLeft() > 0 ? stageWork / stageLimit : Math.max(1, stageWork / stageLimit);
  }

  /** Returns what remains of the whole fit's arithmetic, as a share of a stage's usual limit. */
  public double workLeft() {
    return TOTAL_WORK - work / WORK_LIMIT;
  }

  /**
   * Runs a stage with a limit of its own, which an enclosing stage is not charged for.
   *
   * @param share the stage's limit, as a share of the usual one
   */
  public void asStage(double share, Runnable stage) {
    double outerWork = stageWork;
    double outerLimit = stageLimit;
    stageWork = 0;
    stageLimit = WORK_LIMIT * Math.max(Double.MIN_NORMAL, Math.min(share, workLeft()));
    stage.run();
    stageWork = outerWork;
    stageLimit = outerLimit;
  }

  public void warn(String warning) {
    warnings.add(warning);
  }

  public List<String> warnings() {
    return List.copyOf(warnings);
  }

  /** Records a Hellinger distance. Progress reports show the least so far. */
  public void reached(double distance) {
    hellinger = OptionalDouble.of(Math.min(distance, hellinger.orElse(distance)));
  }

  /** Tells the listener the stage and the fraction done, which never decreases. */
  public void report(String stage, double done) {
    report(stage, done, oracle.used());
  }

  /** Does the same for a fit whose evaluations are made by other runs. */
  public void report(String stage, double done, long evaluations) {
    Workers.checkCancelled();
    fraction = Math.max(fraction, Math.min(1, done));
    options.progress().accept(new Snapshot(stage, fraction, evaluations, hellinger));
  }
}
