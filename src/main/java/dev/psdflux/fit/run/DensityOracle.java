package dev.psdflux.fit.run;

import static dev.psdflux.fit.run.RunTuning.CHEAP_EVALUATION_WORK;
import static dev.psdflux.fit.run.RunTuning.EDGE_ULPS;
import static dev.psdflux.fit.run.RunTuning.LEAST_TASK_WORK;
import static dev.psdflux.fit.run.RunTuning.MOST_CHEAP_EVALUATIONS;
import static dev.psdflux.fit.run.RunTuning.NEGATIVE_ROUNDING;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.numeric.Haste;
import dev.psdflux.numeric.Points;
import dev.psdflux.target.Density;
import dev.psdflux.target.Form;
import java.util.Arrays;
import java.util.OptionalLong;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Evaluates the density for a fit, counts the evaluations and never passes their cap. */
public final class DensityOracle {

  private static final double UNKNOWN_COST_PER_VARIABLE = 100;
  private static final double[][] NO_SLOPES = {};

  private final Density density;
  private final Workers workers;
  private final boolean usual;
  private long cap;

  /** A high estimate of the nanoseconds of one evaluation, or 1 if the density is not a formula. */
  final double cost;

  private final Queue<Density.Evaluator> idleEvaluators = new ConcurrentLinkedQueue<>();
  private final AtomicLong used = new AtomicLong();
  private @Nullable Haste haste;
  private double highest;
  private double lowest;
  private double[] lowestPoint = new double[0];

  /**
   * The density at a block of points.
   *
   * @param logs log densities, which may be NaN or infinite; minus infinity where excluded
   * @param negative where a signed root is negative
   * @param excluded where the box or the constraint forbids samples, so nothing was evaluated
   */
  public record Values(double[] logs, boolean[] negative, boolean[] excluded) {}

  DensityOracle(Density density, int threads, OptionalLong cap) {
    this.density = density;
    this.workers = new Workers(density.concurrent() ? threads : 1);
    this.cap = cap.orElse(density.usualEvaluations());
    usual = cap.isEmpty();
    cost = Math.max(1, density.cost());
  }

  /** Returns about how many nanoseconds one point of a block takes. For code that is a guess. */
  public double blockCost() {
    return cost > 1
        ? cost / Density.PESSIMISM
        : UNKNOWN_COST_PER_VARIABLE * density.box().dimension();
  }

  /**
   * Counts evaluations that are about to be made, from any thread, or fails if they pass the cap.
   */
  public void charge(int count) {
    if (used.addAndGet(count) > cap) {
      used.addAndGet(-count);
      throw new PsdFluxException(
          ErrorCode.FIT_FAILED,
          "the cap of "
              + cap
              + " evaluations ran out before a model could be validated; raise maxEvaluations, or give hints");
    }
  }

  public long used() {
    return used.get();
  }

  public long remaining() {
    return cap - used.get();
  }

  /**
   * Evaluates a block, held as one array per axis. A negative density counts as zero until {@link
   * #refuseNegative} judges it.
   *
   * @throws PsdFluxException if the block would pass the cap, in which case nothing is evaluated
   */
  public Values evaluate(double[][] axes) {
    return evaluate(axes, NO_SLOPES);
  }

  /**
   * Evaluates a block as {@link #evaluate(double[][])} does. A gradient with its value counts as
   * one evaluation.
   *
   * @param slopes empty, or one array per axis for the log density's derivatives, which the density
   *     must have. They are NaN where the log density is not finite, and may be so elsewhere
   */
  public Values evaluate(double[][] axes, double[][] slopes) {
    int size = axes[0].length;
    boolean[] excluded = excluded(axes);
    int[] included = new int[size];
    int count = 0;
    for (int i = 0; i < size; i++) {
      included[count] = i;
      count += excluded[i] ? 0 : 1;
    }
    charge(count);
    double[][] rawSlopes = Points.zeros(slopes.length, count);
    double[] raw =
        rawValues(
            count == size ? axes : Points.select(axes, Arrays.copyOf(included, count)), rawSlopes);
    Values values = new Values(new double[size], new boolean[size], excluded);
    Arrays.fill(values.logs(), Double.NEGATIVE_INFINITY);
    for (int j = 0; j < count; j++) {
      if (density.form() == Form.DENSITY && raw[j] < 0) {
        if (raw[j] < lowest) {
          lowest = raw[j];
          lowestPoint = Points.point(axes, included[j]);
        }
      } else {
        highest = raw[j] > highest && Double.isFinite(raw[j]) ? raw[j] : highest;
        values.logs()[included[j]] = density.form().toLog(raw[j]);
        values.negative()[included[j]] = density.form() == Form.SQRT_DENSITY && raw[j] < 0;
      }
    }
    if (density.constrained()) {
      clearPolesOnEdge(axes, values);
    }
    for (int axis = 0; axis < slopes.length; axis++) {
      Arrays.fill(slopes[axis], Double.NaN);
      for (int j = 0; j < count; j++) {
        if (Double.isFinite(values.logs()[included[j]])) {
          slopes[axis][included[j]] = density.form().toLogSlope(raw[j], rawSlopes[axis][j]);
        }
      }
    }
    return values;
  }

  // A pole on the constraint's edge is hit exactly where the two formulas round differently.
  private void clearPolesOnEdge(double[][] axes, Values values) {
    int[] undefined =
        IntStream.range(0, values.logs().length)
            .filter(i -> !(values.logs()[i] < Double.POSITIVE_INFINITY))
            .toArray();
    for (int face = 0; undefined.length > 0 && face < 2 * axes.length; face++) {
      double[][] nudged = Points.select(axes, undefined);
      double[] moved = nudged[face / 2];
      int steps = face % 2 == 0 ? -EDGE_ULPS : EDGE_ULPS;
      Arrays.setAll(moved, j -> moved[j] + steps * Math.ulp(moved[j]));
      boolean[] beyond = excluded(nudged);
      for (int j = 0; j < undefined.length; j++) {
        if (beyond[j]) {
          values.logs()[undefined[j]] = Double.NEGATIVE_INFINITY;
        }
      }
    }
  }

  /** Lets solvers give up on costly points from now on, or with null no longer. */
  public void setHaste(@Nullable Haste allowed) {
    haste = allowed;
  }

  /** Raises a cap that the user did not set, as far as a formula is cheap enough for that. */
  public void raiseUsualCap() {
    if (usual && cost > 1) {
      cap = Math.max(cap, (long) Math.min(MOST_CHEAP_EVALUATIONS, CHEAP_EVALUATION_WORK / cost));
    }
  }

  /** Returns where the box or the constraint forbids samples. This costs no evaluations. */
  public boolean[] excluded(double[][] axes) {
    int size = axes[0].length;
    Box box = density.box();
    boolean[] excluded = new boolean[size];
    for (int axis = 0; axis < axes.length; axis++) {
      for (int i = 0; i < size; i++) {
        excluded[i] |= !(axes[axis][i] > box.low(axis) && axes[axis][i] < box.high(axis));
      }
    }
    if (density.constrained()) {
      int[] inside = IntStream.range(0, size).filter(i -> !excluded[i]).toArray();
      boolean[] allowed = new boolean[inside.length];
      Density.Evaluator evaluator = borrow();
      evaluator.allowed(Points.select(axes, inside), inside.length, allowed);
      idleEvaluators.add(evaluator);
      for (int j = 0; j < inside.length; j++) {
        excluded[inside[j]] = !allowed[j];
      }
    }
    return excluded;
  }

  /** Fails if the density has been negative by more than rounding explains. */
  public void refuseNegative() {
    if (-lowest > NEGATIVE_ROUNDING * highest) {
      throw new PsdFluxException(
          ErrorCode.BAD_DENSITY,
          "the density is negative ("
              + lowest
              + ") at "
              + density.describe(lowestPoint)
              + "; narrow the bounds, wrap it in max(0, ...), or give it as logDensity or sqrtDensity if that is what it is");
    }
  }

  private double[] rawValues(double[][] axes, double[][] slopes) {
    double[] raw = new double[axes[0].length];
    // A density that takes one call at a time may batch or spread the work better than we can.
    int length = density.concurrent() ? pointsPerTask(raw.length) : Math.max(1, raw.length);
    workers.forRanges(
        raw.length,
        length,
        (from, count) -> Haste.during(haste, () -> evaluateRange(axes, from, count, raw, slopes)));
    return raw;
  }

  private void evaluateRange(
      double[][] axes, int from, int count, double[] raw, double[][] slopes) {
    Density.Evaluator evaluator = borrow();
    double[] part = new double[count];
    if (slopes.length == 0) {
      evaluator.values(Points.slice(axes, from, count), count, part);
    } else {
      double[][] partSlopes = Points.zeros(slopes.length, count);
      evaluator.gradients(Points.slice(axes, from, count), count, part, partSlopes);
      for (int axis = 0; axis < slopes.length; axis++) {
        System.arraycopy(partSlopes[axis], 0, slopes[axis], from, count);
      }
    }
    idleEvaluators.add(evaluator);
    System.arraycopy(part, 0, raw, from, count);
  }

  // Even a small block of a costly formula is worth sharing between threads.
  private int pointsPerTask(int count) {
    return (int)
        Math.min(
            Workers.CHUNK, Math.max(Math.ceil(count / 4.0), Math.ceil(LEAST_TASK_WORK / cost)));
  }

  private Density.Evaluator borrow() {
    Density.Evaluator evaluator = idleEvaluators.poll();
    return evaluator == null ? density.newEvaluator() : evaluator;
  }
}
