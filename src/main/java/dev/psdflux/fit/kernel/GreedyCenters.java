package dev.psdflux.fit.kernel;

import dev.psdflux.fit.kernel.SqrtDensityData.Tile;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.Workers;
import dev.psdflux.numeric.ForwardSelection;
import dev.psdflux.numeric.Points;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Adds centers by forward selection: one at a time from a set of candidates, each the one that
 * lowers the least-squares loss most.
 *
 * <p>This is the orthogonal least squares of Chen, Cowan and Grant, "Orthogonal least squares
 * learning algorithm for radial basis function networks" (IEEE Transactions on Neural Networks,
 * 1991). Here the candidates are only a few points, drawn where the residual is large; the loss
 * includes a ridge; and selection stops at a given count.
 */
final class GreedyCenters {
  private GreedyCenters() {}

  /** Returns the kernels with up to {@code extra} more centers, and no coefficients yet. */
  static KernelExpansion add(
      FitRun run, SqrtDensitySolver solver, KernelExpansion kernels, int extra) {
    List<double[]> all = new ArrayList<>(List.of(kernels.centers()));
    all.addAll(
        candidates(
            run,
            solver,
            kernels,
            KernelTuning.BASE_CANDIDATES + KernelTuning.CANDIDATES_PER_CENTER * extra));
    int targetRow = all.size();
    double[][] gram =
        solver.gram(KernelExpansion.at(all.toArray(double[][]::new), kernels.precisions()));
    double[][] products = {Arrays.copyOf(gram[targetRow], targetRow)};
    int[] chosen =
        ForwardSelection.choose(
            gram,
            solver.penalty(kernels.precisions()),
            products,
            kernels.size(),
            kernels.size() + extra);
    return KernelExpansion.at(
        Arrays.stream(chosen).mapToObj(all::get).toArray(double[][]::new), kernels.precisions());
  }

  /** Returns training points, drawn in proportion to |residual|^1.5. */
  private static List<double[]> candidates(
      FitRun run, SqrtDensitySolver solver, KernelExpansion kernels, int size) {
    double[][] residuals = solver.residuals(kernels);
    double[] weights = new double[residuals.length * Workers.CHUNK];
    for (int tile = 0; tile < residuals.length; tile++) {
      for (int i = 0; i < residuals[tile].length; i++) {
        weights[tile * Workers.CHUNK + i] =
            Math.abs(residuals[tile][i]) * Math.sqrt(Math.abs(residuals[tile][i]));
      }
    }
    List<double[]> candidates = new ArrayList<>();
    for (int picked : Points.resample(weights, size, run.newRandom())) {
      Tile tile = solver.data().tiles.get(picked / Workers.CHUNK);
      double[] point = Points.point(tile.axes(), picked % Workers.CHUNK);
      // In many dimensions points lie far apart on a shell, so every other one is moved inwards.
      boolean shrink = run.dimension > KernelTuning.LOW_DIMENSION && candidates.size() % 2 == 1;
      candidates.add(shrink ? Points.scaled(KernelTuning.CANDIDATE_SHRINKAGE, point) : point);
    }
    return candidates;
  }
}
