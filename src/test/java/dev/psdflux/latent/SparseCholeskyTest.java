package dev.psdflux.latent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.junit.jupiter.api.Test;

class SparseCholeskyTest {
  @Property(tries = 60, seed = "1")
  void aFactorSolvesItsMatrixAndHasItsDeterminant(@ForAll long seed) {
    Random random = new Random(seed);
    SparseCholesky pattern = Patterns.random(random);
    double[] matrix = Patterns.definite(pattern, random);
    double[] factor = matrix.clone();
    assertThat(pattern.factor(factor)).isTrue();
    double[] x = random.doubles(pattern.size(), -1, 1).toArray();
    assertThat(pattern.solveTransposed(factor, pattern.solve(factor, pattern.times(matrix, x))))
        .containsExactly(x, within(1e-10));
    double[][] dense = new double[x.length][];
    Arrays.setAll(
        dense,
        j ->
            pattern.times(
                matrix, IntStream.range(0, x.length).mapToDouble(k -> k == j ? 1 : 0).toArray()));
    assertThat(2 * pattern.logDeterminant(factor))
        .isCloseTo(
            Math.log(new LUDecomposition(MatrixUtils.createRealMatrix(dense)).getDeterminant()),
            within(1e-9));
  }

  @Property(tries = 40, seed = "2")
  void aBlockFactorsAsEachOfItsMatricesDoes(@ForAll long seed) {
    Random random = new Random(seed);
    SparseCholesky pattern = Patterns.random(random);
    double[][] matrices =
        Stream.generate(() -> Patterns.definite(pattern, random)).limit(3).toArray(double[][]::new);
    double[][] block = Dense.transpose(matrices);
    double[] logs = new double[3];
    pattern.factor(block, 3, logs, new double[pattern.size() + 1][3]);
    for (int i = 0; i < 3; i++) {
      pattern.factor(matrices[i]);
      assertThat(Points.point(block, i)).containsExactly(matrices[i], within(1e-12));
      assertThat(logs[i]).isCloseTo(pattern.logDeterminant(matrices[i]), within(1e-10));
    }
  }

  @Test
  void anIndefiniteMatrixIsToldAndStillGivesAFactor() {
    double[] matrix = {1, 2, 1};
    assertThat(new SparseCholesky(new int[][] {{1}, {}}).factor(matrix)).isFalse();
    assertThat(matrix).containsExactly(new double[] {1, 2, 1 / Math.sqrt(3)}, within(1e-12));
  }

  @Test
  void aPatternWithoutItsFillIsRefused() {
    for (int[][] below : new int[][][] {{{1, 2}, {}, {}}, {{2, 1}, {2}, {}}, {{0}}, {{2}, {}}}) {
      assertThatIllegalArgumentException().isThrownBy(() -> new SparseCholesky(below));
    }
  }
}
