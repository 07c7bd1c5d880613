package dev.psdflux.numeric;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class RankingTest {
  private static final double[] TIED = {
    0, -0.0, 1, -1, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY, Double.NaN
  };

  @Property(seed = "1", tries = 500)
  void itAgreesWithTheLibrarysStableSort(
      @ForAll long seed,
      @ForAll @IntRange(max = 200) int size,
      @ForAll @IntRange(max = 210) int count,
      @ForAll boolean withNaN) {
    Random random = new Random(seed);
    double[] values =
        IntStream.range(0, size)
            .mapToDouble(
                i ->
                    random.nextBoolean()
                        ? random.nextGaussian()
                        : TIED[random.nextInt(TIED.length - (withNaN ? 0 : 1))])
            .toArray();
    assertThat(Ranking.largest(values, count))
        .isEqualTo(
            IntStream.range(0, size)
                .boxed()
                .sorted((left, right) -> Double.compare(values[right], values[left]))
                .limit(count)
                .mapToInt(Integer::intValue)
                .toArray());
  }
}
