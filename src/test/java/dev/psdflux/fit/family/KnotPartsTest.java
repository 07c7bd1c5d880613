package dev.psdflux.fit.family;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.psdflux.family.Affine;
import java.util.Arrays;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class KnotPartsTest {
  private static CubicPatch patch(int dimension, ToDoubleFunction<double[]> function) {
    double[] values = new double[CubicPatch.latticeSize(dimension)];
    Arrays.setAll(
        values,
        i ->
            function.applyAsDouble(
                IntStream.range(0, dimension).mapToDouble(k -> CubicPatch.place(i, k)).toArray()));
    return new CubicPatch(dimension, values, new boolean[values.length]);
  }

  @Property(seed = "1", tries = 30)
  void aPositiveCubicIsFittedExactly(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 3) int dimension) {
    double[] point = new Random(seed).doubles(dimension).toArray();
    ToDoubleFunction<double[]> cubic =
        x -> 1 + Math.pow(x[0], 3) + (dimension > 1 ? x[0] * Math.pow(x[dimension - 1], 2) : 0);
    CubicPatch patch = patch(dimension, cubic);
    assertThat(patch.at(point)).isCloseTo(cubic.applyAsDouble(point), within(1e-9));
    assertThat(patch.mass).isCloseTo(dimension > 1 ? 17 / 12.0 : 1.25, within(1e-9));
    assertThat(patch.error).isLessThan(1e-18);
  }

  @Test
  void aSteepLeafStaysPositiveKeepsItsMassAndBlamesItsAxis() {
    CubicPatch patch = patch(2, x -> Math.exp(-8 * x[1]) * (1 + x[0]));
    assertThat(Arrays.stream(patch.coefficients).min().orElseThrow()).isNotNegative();
    assertThat(Arrays.stream(patch.coefficients).average().orElseThrow())
        .isCloseTo(1.5 / 8, withinPercentage(0.5));
    assertThat(patch.error).isGreaterThan(1e-3);
    assertThat(patch.errorAlong(1)).isGreaterThan(1e6 * patch.errorAlong(0));
  }

  @Property(seed = "2", tries = 15)
  void robustMomentsMoveWithTheirPointsEvenWithoutAMean(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 4) int dimension) {
    Random random = new Random(seed);
    double[][] cauchy = new double[dimension][];
    Arrays.setAll(cauchy, k -> random.doubles(300).map(u -> Math.tan(Math.PI * u)).toArray());
    double[] weights = random.doubles(300).toArray();
    Affine map =
        new Affine(dimension, random.doubles(Affine.parameterCount(dimension), -3, 3).toArray());
    Affine before = RobustMoments.of(cauchy, weights, Affine.identity(dimension));
    Affine after = RobustMoments.of(map.applyAll(cauchy), weights, Affine.identity(dimension));
    assertThat(after.undoAfter(map.after(before)).parameters())
        .containsExactly(Affine.identity(dimension).parameters(), within(5e-3));
  }
}
