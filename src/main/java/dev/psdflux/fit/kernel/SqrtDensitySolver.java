package dev.psdflux.fit.kernel;

import dev.psdflux.api.Box;
import dev.psdflux.fit.kernel.SqrtDensityData.Tile;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.Workers;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Gram;
import dev.psdflux.numeric.Points;
import java.util.Arrays;

/**
 * Fits a sum of Gaussian kernels to the square root of a density by ridge regression, and
 * differentiates the minimised loss by the kernels' centers and precisions.
 *
 * <p>The problem is that of Marteau-Ferey, Bach and Rudi, "Sampling from Arbitrary Functions via
 * PSD Models", section 4.2, with two changes. Points carry importance weights and need not be
 * uniform. The penalty is not a'Ka but a multiple of |a|^2, as under "Ridge Regression" in the
 * scikit-learn user guide, scaled by the integral of a squared kernel. That limits cancellation
 * between kernels, which would slow sampling.
 */
final class SqrtDensitySolver {

  private final FitRun run;
  private final SqrtDensityData data;
  private final Box domain;
  private final double ridge;

  /** Kernels with their best coefficients, and the loss with the ridge included. */
  record Solved(KernelExpansion kernels, double loss) {}

  /** Work on one tile, given a column of weighted values for each kernel that reaches it. */
  private interface TileTask {
    void run(int stripe, int tileIndex, int[] reaching, double[][] columns);
  }

  SqrtDensitySolver(FitRun run, SqrtDensityData data, Box domain, double ridge) {
    this.run = run;
    this.data = data;
    this.domain = domain;
    this.ridge = ridge;
  }

  SqrtDensityData data() {
    return data;
  }

  /**
   * Returns the penalty on a squared coefficient: the ridge times about the integral of a squared
   * kernel, which on each axis is sqrt(pi / (2 eta)) or the domain's width, whichever is less.
   */
  double penalty(double[] precisions) {
    double penalty = ridge;
    for (int axis = 0; axis < precisions.length; axis++) {
      penalty /= Math.sqrt(2 * precisions[axis] / Math.PI + inverseSquaredWidth(axis));
    }
    return penalty;
  }

  /** Returns the products of all kernels with each other and, in the last row, with the target. */
  double[][] gram(KernelExpansion kernels) {
    int size = kernels.size();
    Gram gram = new Gram(size + 1, KernelTuning.STRIPES);
    forEachTile(
        kernels,
        KernelTuning.GRAM_COST_PER_PAIR,
        (stripe, index, reaching, columns) -> {
          Tile tile = data.tiles.get(index);
          int[] slots = Arrays.copyOf(reaching, reaching.length + 1);
          slots[reaching.length] = size;
          System.arraycopy(tile.targets(), 0, columns[reaching.length], 0, tile.size());
          gram.add(stripe, columns, slots, tile.size());
        });
    double[][] total = gram.total();
    run.spend(
        size * size * (KernelTuning.MATRIX_COST_PER_ENTRY + KernelTuning.CHOLESKY_COST * size));
    return total;
  }

  /** Solves the normal equations. The loss is infinite if they are singular. */
  Solved solve(KernelExpansion kernels) {
    int size = kernels.size();
    double[][] gram = gram(kernels);
    double[] coefficients =
        Dense.solve(
            Points.slice(Arrays.copyOf(gram, size), 0, size),
            penalty(kernels.precisions()),
            gram[size]);
    if (coefficients == null) {
      return new Solved(kernels, Double.POSITIVE_INFINITY);
    }
    return new Solved(
        new KernelExpansion(kernels.centers(), kernels.precisions(), coefficients),
        gram[size][size] - BatchMath.dot(coefficients, gram[size], size));
  }

  /** Returns each tile's residuals. */
  double[][] residuals(KernelExpansion kernels) {
    double[][] residuals = new double[data.tiles.size()][];
    forEachTile(
        kernels,
        0,
        (stripe, index, reaching, columns) ->
            residuals[index] = data.tiles.get(index).residuals(kernels, reaching, columns));
    return residuals;
  }

  /**
   * Returns the loss's derivatives: a row for each center, then one for the log precisions. The
   * coefficients must come from {@link #solve}: at their optimum, their own change adds nothing.
   */
  double[][] gradient(KernelExpansion kernels) {
    int size = kernels.size();
    double[][][] sums = new double[KernelTuning.STRIPES][size + 1][run.dimension];
    forEachTile(
        kernels,
        0,
        (stripe, index, reaching, columns) ->
            addGradient(kernels, data.tiles.get(index), reaching, columns, sums[stripe]));
    double[][] total = new double[size + 1][run.dimension];
    for (double[][] partial : sums) {
      Arrays.setAll(total, j -> Points.step(total[j], 1, partial[j]));
    }
    double[] precisions = kernels.precisions();
    double penalty =
        penalty(precisions) * BatchMath.dot(kernels.coefficients(), kernels.coefficients(), size);
    for (int axis = 0; axis < precisions.length; axis++) {
      double inverseSquaredKernelWidth = 2 * precisions[axis] / Math.PI;
      total[size][axis] -=
          penalty
              * inverseSquaredKernelWidth
              / (inverseSquaredKernelWidth + inverseSquaredWidth(axis))
              / 2;
    }
    return total;
  }

  private static void addGradient(
      KernelExpansion kernels, Tile tile, int[] reaching, double[][] columns, double[][] sums) {
    int count = tile.size();
    double[] residuals = tile.residuals(kernels, reaching, columns);
    double[] precisions = kernels.precisions();
    double[] byLogPrecision = sums[kernels.size()];
    for (int j = 0; j < reaching.length; j++) {
      double total = BatchMath.dot(columns[j], residuals, count);
      BatchMath.multiply(columns[j], residuals, count);
      double coefficient = kernels.coefficients()[reaching[j]];
      for (int axis = 0; axis < precisions.length; axis++) {
        double center = kernels.centers()[reaching[j]][axis];
        double moment = BatchMath.dot(columns[j], tile.axes()[axis], count);
        sums[reaching[j]][axis] -= 4 * precisions[axis] * coefficient * (moment - center * total);
        byLogPrecision[axis] +=
            2 * precisions[axis] * coefficient * center * (center * total - 2 * moment);
      }
    }
    // All kernels share the z^2 term of (z - center)^2, so it is summed once, over their total.
    double[] weighted = Points.step(tile.targets(), -1, residuals);
    BatchMath.multiply(weighted, residuals, count);
    for (int axis = 0; axis < precisions.length; axis++) {
      double[] moments = weighted.clone();
      BatchMath.multiply(moments, tile.axes()[axis], count);
      byLogPrecision[axis] +=
          2 * precisions[axis] * BatchMath.dot(moments, tile.axes()[axis], count);
    }
  }

  private void forEachTile(KernelExpansion kernels, double costPerPair, TileTask task) {
    double[] work = new double[KernelTuning.STRIPES];
    run.workers.forEach(
        KernelTuning.STRIPES,
        stripe -> {
          double[][] columns = Points.zeros(kernels.size() + 1, Workers.CHUNK);
          for (int index = stripe; index < data.tiles.size(); index += KernelTuning.STRIPES) {
            Workers.checkCancelled();
            Tile tile = data.tiles.get(index);
            int[] reaching = tile.reachedBy(kernels);
            tile.fill(kernels, reaching, columns);
            task.run(stripe, index, reaching, columns);
            work[stripe] +=
                tile.size()
                    * (reaching.length + 1)
                    * (KernelTuning.KERNEL_COST
                        + KernelTuning.KERNEL_COST_PER_AXIS * run.dimension
                        + costPerPair * reaching.length);
          }
        });
    run.spend(Arrays.stream(work).sum());
  }

  private double inverseSquaredWidth(int axis) {
    double width = domain.high(axis) - domain.low(axis);
    return 1 / (width * width);
  }
}
