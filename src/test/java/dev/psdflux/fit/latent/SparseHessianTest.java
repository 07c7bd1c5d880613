package dev.psdflux.fit.latent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.fit.run.FitRun;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Random;
import java.util.stream.DoubleStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class SparseHessianTest {
  @Property(tries = 12, seed = "1")
  void differencesRecoverAQuadraticForm(@ForAll long seed, @ForAll boolean dense) {
    Random random = new Random(seed);
    int size = 40;
    double[][] exact = new double[size][size];
    for (int j = 0; j < size; j++) {
      for (int k = 0; k <= j; k++) {
        // Variable 0 is a hub, as a common mean is.
        int entry =
            j == k
                ? 2 * size
                : dense || k == 0 || random.nextInt(30) == 0 ? 1 + random.nextInt(2) : 0;
        exact[j][k] = entry;
        exact[k][j] = entry;
      }
    }
    FreeDensity density = new FreeDensity(quadratic(exact));
    double[] point = random.doubles(size).toArray();
    double[] deviations = DoubleStream.generate(() -> 0.1).limit(size).toArray();
    BitSet all = new BitSet();
    all.set(0, size);
    SparseHessian hessian =
        new SparseHessian(density, Sparsity.of(density, new double[][] {point}, deviations), all);

    double[] x = random.doubles(size).toArray();
    double[] product =
        Arrays.stream(hessian.axes)
            .mapToDouble(axis -> BatchMath.dot(exact[axis], x, size))
            .toArray();
    assertThat(
            hessian.pattern.times(
                hessian.precision(point, deviations), Points.select(x, hessian.axes)))
        .containsExactly(product, within(1e-6));
    assertThat(hessian.gradients()).isLessThanOrEqualTo(dense ? size + 1 : 24);
    assertThat(hessian.pattern.entries())
        .isLessThanOrEqualTo(dense ? size * (size + 1) / 2 : 4 * size);
  }

  private static FitRun quadratic(double[][] precision) {
    return Programs.run(
        "data { matrix[40, 40] Q; } parameters { vector[40] x; } model { target += -dot_product(x, Q * x) / 2; }",
        "Q: " + Arrays.deepToString(precision));
  }
}
