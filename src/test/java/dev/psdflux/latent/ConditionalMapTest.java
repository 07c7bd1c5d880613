package dev.psdflux.latent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;

class ConditionalMapTest {
  private static final double STEP = 1e-6;

  @Property(tries = 100, seed = "1")
  void theMapIsInvertibleAndKnowsItsJacobian(
      @ForAll long seed, @ForAll boolean rotated, @ForAll boolean skewed) {
    Random random = new Random(seed);
    Conditional model = model(random, rotated, skewed);
    int size = model.pattern().size();
    // Point 0 is the one judged, and each other is a step from it along one axis.
    double[][] z = new double[size][size + 1];
    for (int j = 0; j < size; j++) {
      Arrays.fill(z[j], 3 * random.nextGaussian());
      z[j][j + 1] += STEP;
    }
    double[][] t = new double[1][size + 1];
    Arrays.fill(t[0], 0.5 + random.nextDouble());
    ConditionalMap map = new ConditionalMap(model);
    map.condition(t, size + 1);
    double[][] u = Dense.copy(z);
    double[] there = new double[size + 1];
    map.toLatent(u, there);

    double[][] jacobian =
        Arrays.stream(u)
            .map(row -> Arrays.stream(row).skip(1).map(moved -> (moved - row[0]) / STEP).toArray())
            .toArray(double[][]::new);
    assertThat(-there[0])
        .isCloseTo(
            Math.log(
                Math.abs(
                    new LUDecomposition(MatrixUtils.createRealMatrix(jacobian)).getDeterminant())),
            within(1e-4));
    double[] back = new double[size + 1];
    map.toNormal(u, back);
    assertThat(Points.point(u, 0)).containsExactly(Points.point(z, 0), within(1e-9));
    assertThat(back).containsExactly(there, within(1e-9));
  }

  private static Conditional model(Random random, boolean rotated, boolean skewed) {
    SparseCholesky pattern = Patterns.random(random);
    int size = pattern.size();
    Split split =
        new Split(
            Box.unbounded(size + 1).with(0, 0, 9),
            new int[] {0},
            IntStream.rangeClosed(1, size).toArray());
    double[][] matrix = new double[size][];
    for (int row = 0; row < size; row++) {
      matrix[row] = random.doubles(size, -1, 1).toArray();
      matrix[row][row] += size + 1;
    }
    Supplier<DoubleStream> natural =
        () ->
            DoubleStream.concat(
                Arrays.stream(Patterns.definite(pattern, random)), random.doubles(size));
    Supplier<DoubleStream> shape = () -> random.doubles(3L * size, -0.2, 0.2);
    return new Conditional(
        split,
        split.hardBox(),
        pattern,
        random.doubles(size).toArray(),
        rotated ? new Rotation(matrix) : null,
        expansion(natural),
        skewed ? expansion(shape) : Expansion.empty());
  }

  private static Expansion expansion(Supplier<DoubleStream> coefficients) {
    return new Expansion(
        List.of(new Atom(0, Atom.Kind.FROM_LOW, 1, 1, -2)),
        new int[][] {{}, {0}},
        Dense.transpose(
            new double[][] {coefficients.get().toArray(), coefficients.get().toArray()}));
  }
}
