package dev.psdflux.sample.cube;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.testing.GoodnessOfFit;
import java.util.Arrays;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class ScrambledSobolTest {
  @Property(tries = 20, seed = "1")
  void everyAlignedRunIsANet(@ForAll long seed, @ForAll @IntRange(max = (1 << 23) - 1) int run) {
    double[][] axes = new ScrambledSobol(12, seed).points(3, 256L * run, 256);
    for (double[] values : axes) {
      assertThat(Arrays.stream(values).mapToInt(u -> (int) (256 * u)).distinct()).hasSize(256);
    }
    for (int across : new int[] {2, 16, 64}) {
      int down = 256 / across;
      assertThat(
              IntStream.range(0, 256)
                  .map(i -> (int) (across * axes[0][i]) * down + (int) (down * axes[1][i]))
                  .distinct())
          .hasSize(256);
    }
  }

  /** Its false-alarm rate is {@link GoodnessOfFit#FALSE_ALARM}. A mere shift of digits fails it. */
  @Test
  void twoPointsAreIndependentAfterTheDigitWhereTheyPart() {
    ScrambledSobol sobol = new ScrambledSobol(1, 1);
    long[] counts = new long[32];
    for (int scramble = 0; scramble < 10_000; scramble++) {
      double[] pair = sobol.points(scramble, 0, 2)[0];
      counts[4 * (int) (8 * pair[0]) + (int) (8 * pair[1]) % 4]++;
    }
    double[] even = new double[counts.length];
    Arrays.fill(even, 1);
    assertThat(GoodnessOfFit.againstWeights(counts, even)).isGreaterThan(GoodnessOfFit.FALSE_ALARM);
  }

  /** The mean misses by five standard errors once in 1.7 million times. */
  @Test
  void axesBeyondTheDirectionNumbersAreUniform() {
    double[] values = new ScrambledSobol(1002, 1).points(0, 0, 512)[1001];
    assertThat(Arrays.stream(values).distinct().filter(u -> u > 0 && u < 1)).hasSize(512);
    assertThat(Arrays.stream(values).average().orElseThrow()).isBetween(0.436, 0.564);
  }
}
