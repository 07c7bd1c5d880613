package dev.psdflux.fit.family;

import static dev.psdflux.fit.family.FamilyTuning.EVALUATION_FACTOR;
import static dev.psdflux.fit.family.FamilyTuning.REFINING_SHARE;

import dev.psdflux.api.FitOptions;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.family.InputScale;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.fit.run.Workers;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.target.InputValues;
import dev.psdflux.target.Slices;
import dev.psdflux.warp.BoundsLayer;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;

/** What the steps of a family's fit share. Its threads may all use it at once. */
final class FamilyRun {
  final FitRun run;
  final InputScale scale;
  final BoundsLayer walls;
  final double tolerance;

  private final Slices slices;
  private final long cap;
  private final AtomicLong evaluations = new AtomicLong();
  // Whole numbers add up to the same in any order.
  private final LongAdder work = new LongAdder();

  /** The end of the evaluations. What has been built so far may still serve. */
  static final class Exhausted extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  FamilyRun(FitRun run) {
    this.run = run;
    scale = new InputScale(run.density.inputs());
    walls = new BoundsLayer(new UnconstrainedTarget(run).walls());
    tolerance = run.options.tolerance();
    slices = new Slices(run.density, this::charge);
    cap = run.options.maxEvaluations().orElse(EVALUATION_FACTOR * run.density.usualEvaluations());
  }

  /**
   * Does some work on the density at one point of the unit cube. A failure names the values.
   *
   * @param aim the tolerance for it, as a share of the family's
   */
  <T> T at(double[] unit, double aim, int threads, Function<FitRun, T> task) {
    double[] values = scale.values(unit);
    FitOptions options =
        FitOptions.defaults()
            .withSeed(seedAt(unit))
            .withThreads(threads)
            .withHints(run.options.hints())
            .withTolerance(aim * tolerance);
    FitRun member = new FitRun(slices.at(values), options);
    try {
      T result = task.apply(member);
      spend(member.totalWork());
      return result;
    } catch (PsdFluxException failure) {
      throw new PsdFluxException(
          failure.code(), "at " + describe(unit) + ": " + failure.getMessage(), failure.getCause());
    }
  }

  /** Returns a seed that depends on the fit's and on a point, and not on the order of the work. */
  long seedAt(double[] unit) {
    long seed = run.options.seed();
    for (double coordinate : unit) {
      seed = IndexedRandom.of(seed, Double.doubleToLongBits(coordinate)).nextLong();
    }
    return seed;
  }

  String describe(double[] unit) {
    return InputValues.describe(run.density.inputs(), scale.values(unit));
  }

  /** Counts evaluations that are about to be made, or fails if they pass the cap. */
  void charge(int count) {
    if (evaluations.addAndGet(count) > cap) {
      throw new Exhausted();
    }
  }

  long evaluations() {
    return Math.min(cap, evaluations.get());
  }

  boolean isShortOfEvaluations() {
    return evaluations.get() > REFINING_SHARE * cap;
  }

  void spend(double units) {
    work.add((long) units);
    Workers.checkCancelled();
  }

  double work() {
    return (double) work.sum();
  }

  /** Returns the results of some tasks in order. They run on several threads if that is allowed. */
  <S, T> List<T> map(List<S> items, boolean parallel, Function<S, T> task) {
    if (!parallel) {
      return items.stream().map(task).toList();
    }
    Map<Integer, T> results = Collections.synchronizedMap(new TreeMap<>());
    run.workers.forEach(items.size(), i -> results.put(i, task.apply(items.get(i))));
    return List.copyOf(results.values());
  }
}
