package dev.psdflux.fit.importance;

import static dev.psdflux.fit.importance.ImportanceTuning.POINTS_PER_TASK;

import dev.psdflux.api.Box;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.mixture.DefensiveMixture;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.model.PsdModel;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import dev.psdflux.sample.engine.MixtureSampler;
import java.util.Arrays;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * A normalised distribution that a fit can draw from and evaluate, on any thread.
 *
 * @param cost about how many nanoseconds its density at one point takes
 */
public record ProposalComponent(Drawing drawing, Weighing weighing, double cost) {
  /** Writes i.i.d. draws into a block. */
  interface Drawing {
    void draw(UniformRandomProvider random, double[][] axes, int count);
  }

  /** Writes the log density at each point of a block. */
  interface Weighing {
    void logDensity(double[][] axes, int count, double[] out);
  }

  public static ProposalComponent of(DefensiveMixture mixture) {
    return new ProposalComponent(mixture::draw, mixture::logDensity, mixture.densityCost());
  }

  public static ProposalComponent of(Mixture mixture) {
    return of(new MixtureSampler(mixture));
  }

  public static ProposalComponent of(MixtureSampler sampler) {
    return new ProposalComponent(
        (random, axes, count) -> sampler.newCursor().draw(random, axes, count),
        (axes, count, out) -> sampler.newCursor().logDensity(axes, count, out),
        sampler.densityCost());
  }

  /** Returns a model's log values, at no scale in particular. */
  public static Weighing unnormalised(PsdModel model) {
    return (axes, count, out) -> {
      model.values(axes, count, out, new double[model.scratchArrays()][count]);
      Arrays.setAll(out, i -> Elementary.log(out[i]));
    };
  }

  public static ProposalComponent uniform(Box box) {
    return new ProposalComponent(
        (random, axes, count) -> {
          for (int axis = 0; axis < axes.length; axis++) {
            for (int i = 0; i < count; i++) {
              axes[axis][i] =
                  box.low(axis) + (box.high(axis) - box.low(axis)) * random.nextDouble();
            }
          }
        },
        (axes, count, out) -> {
          Arrays.fill(out, 0, count, 0);
          for (int axis = 0; axis < axes.length; axis++) {
            double logWidth = Elementary.log(box.high(axis) - box.low(axis));
            for (int i = 0; i < count; i++) {
              boolean inside = axes[axis][i] >= box.low(axis) && axes[axis][i] <= box.high(axis);
              out[i] -= inside ? logWidth : Double.POSITIVE_INFINITY;
            }
          }
        },
        box.dimension());
  }

  /** Fills {@code count} points of a block, starting at {@code offset}. */
  public void draw(FitRun run, double[][] axes, int offset, int count) {
    UniformRandomProvider[] randoms =
        new UniformRandomProvider[(count + POINTS_PER_TASK - 1) / POINTS_PER_TASK];
    Arrays.setAll(randoms, range -> run.newRandom());
    run.workers.forRanges(
        count,
        POINTS_PER_TASK,
        (from, size) -> {
          double[][] part = Points.zeros(axes.length, size);
          drawing.draw(randoms[from / POINTS_PER_TASK], part, size);
          for (int axis = 0; axis < axes.length; axis++) {
            System.arraycopy(part[axis], 0, axes[axis], offset + from, size);
          }
        });
  }

  public double[] logDensity(FitRun run, double[][] axes) {
    return weigh(run, weighing, axes);
  }

  /** Evaluates a log density over a block, in parallel. */
  public static double[] weigh(FitRun run, Weighing weighing, double[][] axes) {
    double[] logs = new double[axes[0].length];
    run.workers.forRanges(
        logs.length,
        POINTS_PER_TASK,
        (from, size) -> {
          double[] part = new double[size];
          weighing.logDensity(Points.slice(axes, from, size), size, part);
          System.arraycopy(part, 0, logs, from, size);
        });
    return logs;
  }
}
