package dev.psdflux.derive;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.numeric.IndexedRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Each lower limit is a true distance, which a new seed would miss less than once in 500 times. */
class BinnedHellingerTest {
  private static final int DRAWS = 1 << 18;

  private static double[][] draws(int seed, DoubleUnaryOperator quantile) {
    return new double[][] {IndexedRandom.of(seed, 0).doubles(DRAWS).map(quantile).toArray()};
  }

  private static double fromUniform(DoubleUnaryOperator quantile) {
    return BinnedHellinger.of(
        new CellTree(draws(1, u -> u), 5),
        Stream.<double[][]>of(draws(2, u -> u)),
        Stream.<double[][]>of(draws(3, quantile)),
        1);
  }

  @Test
  void equalDistributionsAreNear() {
    assertThat(fromUniform(u -> u)).isLessThan(0.018);
  }

  @Test
  void aSlightTiltIsBounded() {
    // The density 1.1 x^0.1 has the affinity sqrt(1.1) / 1.05.
    assertThat(fromUniform(u -> Math.pow(u, 1 / 1.1)))
        .isBetween(Math.sqrt(2 - 2 * Math.sqrt(1.1) / 1.05), 0.06);
  }

  @Test
  void aThinLayerBeyondAnEdgeIsBounded() {
    assertThat(fromUniform(u -> 1.001 * u)).isBetween(Math.sqrt(2 - 2 / Math.sqrt(1.001)), 0.06);
  }
}
