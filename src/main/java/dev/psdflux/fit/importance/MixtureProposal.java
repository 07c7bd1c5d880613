package dev.psdflux.fit.importance;

import static dev.psdflux.fit.importance.ImportanceTuning.MAX_MAGNITUDE;
import static dev.psdflux.fit.importance.ImportanceTuning.POINTS_PER_TASK;

import dev.psdflux.fit.run.DensityOracle;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.IntToDoubleFunction;

/**
 * A mixture of proposal distributions, sampled by multiple importance sampling with the balance
 * heuristic: each component draws a fixed count of points, and each point is weighted against the
 * whole mixture, in the proportions drawn.
 *
 * <p>See Sbert and Szirmay-Kalos (2023), "A linear heuristic for multiple importance sampling".
 * Unlike there, the proportions are the caller's, and are not optimised.
 *
 * @param sources the components
 * @param weights their shares of the draws, which sum to 1
 */
public record MixtureProposal(List<ProposalComponent> sources, List<Double> weights) {
  public static MixtureProposal of(ProposalComponent component) {
    return new MixtureProposal(List.of(component), List.of(1.0));
  }

  /** Returns a proposal in which a further component takes this share, and the rest shrink. */
  public MixtureProposal mixedWith(ProposalComponent component, double share) {
    List<ProposalComponent> all = new ArrayList<>(sources);
    all.add(component);
    List<Double> scaled =
        new ArrayList<>(weights.stream().map(weight -> weight * (1 - share)).toList());
    scaled.add(share);
    return new MixtureProposal(all, scaled);
  }

  /** Draws fresh points, evaluates the density there, and refuses it if it is faulty. */
  public ImportanceSample draw(FitRun run, int size) {
    return draw(run, size, (source, logs) -> {});
  }

  /**
   * Does the same, and shows each component's log densities, which hold at every point with weight.
   */
  public ImportanceSample draw(
      FitRun run, int size, BiConsumer<ProposalComponent, double[]> shown) {
    double[][] axes = new double[run.dimension][size];
    int[] counts = new int[sources.size()];
    double cumulativeWeight = 0;
    int filled = 0;
    for (int j = 0; j < counts.length; j++) {
      cumulativeWeight += weights.get(j);
      counts[j] =
          (j == counts.length - 1 ? size : (int) Math.round(cumulativeWeight * size)) - filled;
      sources.get(j).draw(run, axes, filled, counts[j]);
      filled += counts[j];
    }
    double[] logProposal = logDensity(run, axes, j -> counts[j] / (double) size, shown);
    DensityOracle.Values values = run.oracle.evaluate(axes);
    run.oracle.refuseNegative();
    for (int i = 0; i < size; i++) {
      // A draw that overflowed keeps its place in the count, but gets no weight.
      if (!Double.isFinite(logProposal[i]) || !isInRange(axes, i)) {
        logProposal[i] = Double.POSITIVE_INFINITY;
        values.logs()[i] = Double.NEGATIVE_INFINITY;
        values.excluded()[i] = true;
        for (double[] coordinates : axes) {
          coordinates[i] = 0;
        }
      }
    }
    ImportanceSample sample =
        new ImportanceSample(
            axes, values.logs(), logProposal, values.negative(), values.excluded());
    new UndefinedValues(run, new UnconstrainedTarget(run)).clear(sample);
    return sample;
  }

  /** Returns the log density of the mixture at each point of a block. */
  public double[] logDensity(FitRun run, double[][] axes) {
    return logDensity(run, axes, weights::get, (source, logs) -> {});
  }

  private double[] logDensity(
      FitRun run,
      double[][] axes,
      IntToDoubleFunction share,
      BiConsumer<ProposalComponent, double[]> shown) {
    double[][] logs = new double[sources.size()][];
    double[] logShares = new double[logs.length];
    for (int j = 0; j < logs.length; j++) {
      logShares[j] = Elementary.log(share.applyAsDouble(j));
      logs[j] = sources.get(j).logDensity(run, axes);
      shown.accept(sources.get(j), logs[j]);
      run.spend(logs[j].length * sources.get(j).cost());
    }
    double[] total = new double[axes[0].length];
    run.workers.forRanges(
        total.length, POINTS_PER_TASK, (from, count) -> sum(logs, logShares, from, count, total));
    return total;
  }

  private static void sum(
      double[][] logs, double[] logShares, int from, int count, double[] total) {
    double[] terms = new double[logs.length];
    for (int i = from; i < from + count; i++) {
      for (int j = 0; j < terms.length; j++) {
        terms[j] = logShares[j] + logs[j][i];
      }
      total[i] = Points.logSumExp(terms);
    }
  }

  /** Returns whether a point is far enough from overflow to be given a weight. */
  public static boolean isInRange(double[][] axes, int index) {
    for (double[] values : axes) {
      if (!(Math.abs(values[index]) < MAX_MAGNITUDE)) {
        return false;
      }
    }
    return true;
  }
}
