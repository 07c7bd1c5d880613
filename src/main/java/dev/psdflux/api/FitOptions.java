package dev.psdflux.api;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Immutable settings of a fit. Each {@code with} method returns a changed copy. */
public final class FitOptions {
  /** How the model is fitted. */
  public enum Method {
    /** Search, warp, and grow a rank-one model until the tolerance is met. */
    AUTO,
    /** The paper's Algorithm 3 as printed, on a bounded box. */
    RANK_ONE,
    /** The paper's semidefinite fit, on a bounded box. */
    GENERAL
  }

  /** How the method {@link Method#RANK_ONE} solves its linear system. */
  public enum Solver {
    /** Directly, unless the system is large. */
    AUTO,
    /** By a Cholesky factorisation, in time n m^2. */
    DIRECT,
    /** By preconditioned conjugate gradients, in time n m for each of a few iterations. */
    CONJUGATE_GRADIENT
  }

  @SuppressWarnings("UnnecessaryLambda") // one instance, so that default options are equal
  private static final Consumer<FitProgress> UNHEARD = ignored -> {};

  private double tolerance = 0.01;
  private OptionalLong maxEvaluations = OptionalLong.empty();
  private long seed;
  private List<double[]> hints = List.of();
  private Method method = Method.AUTO;
  private Solver solver = Solver.AUTO;
  private OptionalInt centers = OptionalInt.empty();
  private OptionalInt evaluations = OptionalInt.empty();
  private OptionalDouble tau = OptionalDouble.empty();
  private OptionalDouble lambda = OptionalDouble.empty();
  private boolean warp = true;
  private int threads = Runtime.getRuntime().availableProcessors();
  private Consumer<FitProgress> progress = UNHEARD;
  private Consumer<String> warnings = Warnings.LOG;
  private boolean roughAllowed = true;

  private FitOptions() {}

  /** Returns the settings that need no tuning. */
  public static FitOptions defaults() {
    return new FitOptions();
  }

  /** Sets the Hellinger distance to aim for, between 0 and sqrt 2. The default is 0.01. */
  public FitOptions withTolerance(double value) {
    require(value > 0 && value <= Math.sqrt(2), "tolerance", "above 0 and at most sqrt 2", value);
    return change(copy -> copy.tolerance = value);
  }

  /** Sets a hard cap on density evaluations, validation included. */
  public FitOptions withMaxEvaluations(long value) {
    require(value > 0, "maxEvaluations", "positive", value);
    return change(copy -> copy.maxEvaluations = OptionalLong.of(value));
  }

  /** Sets the seed. One problem and seed give one model, on any number of threads. */
  public FitOptions withSeed(long value) {
    return change(copy -> copy.seed = value);
  }

  /** Sets points known to lie in the mass. The search starts from each. */
  public FitOptions withHints(List<double[]> points) {
    return change(copy -> copy.hints = points.stream().map(double[]::clone).toList());
  }

  /** Sets the method. */
  public FitOptions withMethod(Method value) {
    return change(copy -> copy.method = value);
  }

  /** Sets the solver of the rank-one method. */
  public FitOptions withSolver(Solver value) {
    return change(copy -> copy.solver = value);
  }

  /** Sets the paper's m, for its two methods. */
  public FitOptions withCenters(int value) {
    require(value > 0, "centers", "positive", value);
    return change(copy -> copy.centers = OptionalInt.of(value));
  }

  /** Sets the paper's n, for its two methods. */
  public FitOptions withEvaluations(int value) {
    require(value > 0, "evaluations", "positive", value);
    return change(copy -> copy.evaluations = OptionalInt.of(value));
  }

  /** Sets the paper's kernel precision tau, for its two methods. */
  public FitOptions withTau(double value) {
    require(value > 0 && Double.isFinite(value), "tau", "positive and finite", value);
    return change(copy -> copy.tau = OptionalDouble.of(value));
  }

  /** Sets the paper's penalty lambda, for its two methods. */
  public FitOptions withLambda(double value) {
    require(value > 0 && Double.isFinite(value), "lambda", "positive and finite", value);
    return change(copy -> copy.lambda = OptionalDouble.of(value));
  }

  /** Allows or forbids warps. Without them the model stays in the user's coordinates. */
  public FitOptions withWarp(boolean allowed) {
    return change(copy -> copy.warp = allowed);
  }

  /** Sets the most threads that work on the fit. The default is one per processor. */
  public FitOptions withThreads(int value) {
    require(value > 0, "threads", "positive", value);
    return change(copy -> copy.threads = value);
  }

  /** Sets a listener for progress. It is called on the fit's thread, so it must not block. */
  public FitOptions withProgress(Consumer<FitProgress> listener) {
    return change(copy -> copy.progress = listener);
  }

  /**
   * Sets who hears each of the report's warnings, such as that the fit is rough, before the model
   * arrives. By default they are logged.
   */
  public FitOptions withWarnings(Consumer<String> listener) {
    return change(copy -> copy.warnings = listener);
  }

  /**
   * Allows or forbids a model that misses the tolerance. By default it is allowed; if not, such a
   * fit fails with {@code fit-failed} and the report's warnings.
   */
  public FitOptions withRoughAllowed(boolean allowed) {
    return change(copy -> copy.roughAllowed = allowed);
  }

  /** Returns the Hellinger distance to aim for. */
  public double tolerance() {
    return tolerance;
  }

  /** Returns the cap on evaluations, if one was set. */
  public OptionalLong maxEvaluations() {
    return maxEvaluations;
  }

  /** Returns the seed. */
  public long seed() {
    return seed;
  }

  /** Returns copies of the hints. */
  public List<double[]> hints() {
    return hints.stream().map(double[]::clone).toList();
  }

  /** Returns the method. */
  public Method method() {
    return method;
  }

  /** Returns the solver of the rank-one method. */
  public Solver solver() {
    return solver;
  }

  /** Returns the paper's m, if it was set. */
  public OptionalInt centers() {
    return centers;
  }

  /** Returns the paper's n, if it was set. */
  public OptionalInt evaluations() {
    return evaluations;
  }

  /** Returns the paper's tau, if it was set. */
  public OptionalDouble tau() {
    return tau;
  }

  /** Returns the paper's lambda, if it was set. */
  public OptionalDouble lambda() {
    return lambda;
  }

  /** Returns whether warps are allowed. */
  public boolean warp() {
    return warp;
  }

  /** Returns the most threads that work on the fit. */
  public int threads() {
    return threads;
  }

  /** Returns the progress listener. */
  public Consumer<FitProgress> progress() {
    return progress;
  }

  /** Returns the listener for warnings. */
  public Consumer<String> warnings() {
    return warnings;
  }

  /** Returns whether a model may miss the tolerance. */
  public boolean roughAllowed() {
    return roughAllowed;
  }

  /** Returns whether all settings are equal. A listener equals only itself. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof FitOptions options
        && settings().equals(options.settings())
        && progress.equals(options.progress)
        && warnings.equals(options.warnings);
  }

  @Override
  public int hashCode() {
    return settings().hashCode();
  }

  @Override
  public String toString() {
    return "FitOptions" + settings();
  }

  private List<String> settings() {
    List<String> settings = new ArrayList<>();
    settings.add("tolerance=" + tolerance);
    settings.add("seed=" + seed);
    settings.add("method=" + method);
    settings.add("solver=" + solver);
    settings.add("warp=" + warp);
    settings.add("threads=" + threads);
    settings.add("roughAllowed=" + roughAllowed);
    maxEvaluations.ifPresent(value -> settings.add("maxEvaluations=" + value));
    centers.ifPresent(value -> settings.add("centers=" + value));
    evaluations.ifPresent(value -> settings.add("evaluations=" + value));
    tau.ifPresent(value -> settings.add("tau=" + value));
    lambda.ifPresent(value -> settings.add("lambda=" + value));
    if (!hints.isEmpty()) {
      settings.add("hints=" + Arrays.deepToString(hints.toArray()));
    }
    return settings;
  }

  private FitOptions change(Consumer<FitOptions> edit) {
    FitOptions copy = new FitOptions();
    copy.tolerance = tolerance;
    copy.maxEvaluations = maxEvaluations;
    copy.seed = seed;
    copy.hints = hints;
    copy.method = method;
    copy.solver = solver;
    copy.centers = centers;
    copy.evaluations = evaluations;
    copy.tau = tau;
    copy.lambda = lambda;
    copy.warp = warp;
    copy.threads = threads;
    copy.progress = progress;
    copy.warnings = warnings;
    copy.roughAllowed = roughAllowed;
    edit.accept(copy);
    return copy;
  }

  private static void require(boolean holds, String name, String rule, Object value) {
    if (!holds) {
      throw new PsdFluxException(
          ErrorCode.BAD_PROBLEM, name + " must be " + rule + ", but is " + value);
    }
  }
}
