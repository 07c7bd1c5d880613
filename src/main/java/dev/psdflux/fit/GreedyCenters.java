package dev.psdflux.fit;

import dev.psdflux.fit.RootData.Tile;
import dev.psdflux.numeric.BatchMath;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Adds centers one at a time from a pool, each the one that lowers the least-squares loss most. */
final class GreedyCenters {
  private GreedyCenters() {}

  /** Returns the kernels with up to {@code extra} more centers, and no coefficients yet. */
  static Kernels add(FitRun run, RootSolver solver, Kernels kernels, int extra) {
    List<double[]> all = new ArrayList<>(List.of(kernels.centers()));
    all.addAll(pool(run, solver, kernels, 48 + 2 * extra));
    int target = all.size();
    double[][] gram = solver.gram(Kernels.at(all.toArray(double[][]::new), kernels.precisions()));
    double penalty = solver.penalty(kernels.precisions());
    double[] norms = new double[target];
    Arrays.setAll(norms, j -> gram[j][j] + penalty);
    double[] fullNorms = norms.clone();
    double[] products = gram[target].clone();
    List<double[]> factors = new ArrayList<>();
    List<double[]> chosen = new ArrayList<>();
    // A Cholesky factorisation that takes the old centers first, and then pivots by gain.
    for (int step = 0; step < kernels.size() + extra; step++) {
      int pivot = step < kernels.size() ? step : mostGainful(norms, fullNorms, products);
      if (pivot < 0 || !(norms[pivot] > 1e-12 * fullNorms[pivot])) {
        continue;
      }
      double[] factor = gram[pivot].clone();
      for (double[] earlier : factors) {
        BatchMath.addScaled(factor, -earlier[pivot], earlier, factor.length);
      }
      factor = Points.scaled(1 / Math.sqrt(norms[pivot]), factor);
      BatchMath.addSquaredDistance(norms, -1, factor, 0, target);
      BatchMath.addScaled(products, -factor[target], factor, target);
      norms[pivot] = 0;
      factors.add(factor);
      chosen.add(all.get(pivot));
    }
    return Kernels.at(chosen.toArray(double[][]::new), kernels.precisions());
  }

  private static int mostGainful(double[] norms, double[] fullNorms, double[] products) {
    int best = -1;
    double bestGain = 0;
    for (int j = 0; j < norms.length; j++) {
      if (norms[j] > 1e-10 * fullNorms[j] && products[j] * products[j] / norms[j] > bestGain) {
        best = j;
        bestGain = products[j] * products[j] / norms[j];
      }
    }
    return best;
  }

  /** Returns design points, picked where the residual is large. */
  private static List<double[]> pool(FitRun run, RootSolver solver, Kernels kernels, int size) {
    double[][] residuals = solver.residuals(kernels);
    double[] squares = new double[residuals.length * Workers.CHUNK];
    for (int tile = 0; tile < residuals.length; tile++) {
      for (int i = 0; i < residuals[tile].length; i++) {
        squares[tile * Workers.CHUNK + i] =
            Math.abs(residuals[tile][i]) * Math.sqrt(Math.abs(residuals[tile][i]));
      }
    }
    List<double[]> pool = new ArrayList<>();
    for (int picked : Points.resample(squares, size, run.newRandom())) {
      Tile tile = solver.data().tiles.get(picked / Workers.CHUNK);
      double[] point = Points.point(tile.axes(), picked % Workers.CHUNK);
      // In many dimensions every point lies far from the others, and kernels work best further in.
      pool.add(run.dimension > 3 && pool.size() % 2 == 1 ? Points.scaled(0.5, point) : point);
    }
    return pool;
  }
}
