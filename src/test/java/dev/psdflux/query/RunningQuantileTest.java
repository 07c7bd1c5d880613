package dev.psdflux.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.DoubleStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class RunningQuantileTest {
  @Property(tries = 60, seed = "1")
  void aNarrowingWindowGivesWhatKeepingAllValuesDoes(@ForAll long seed, @ForAll boolean tied) {
    Random random = new Random(seed);
    double level = random.nextDouble(0.01, 0.99);
    int groups = random.nextBoolean() ? 1 : 8;
    Statistic narrow = new RunningQuantile(level, groups, 2048);
    Statistic wide = new RunningQuantile(level, groups);
    for (int batch = 0; batch < 40; batch++) {
      double[] values = random.doubles(200, -3, 3).map(x -> tied ? Math.rint(x) : x).toArray();
      double[] weights = random.doubles(200).toArray();
      narrow.add(batch % groups, values, weights);
      wide.add(batch % groups, values, weights);
    }
    assertThat(narrow.read().value()).isEqualTo(wide.read().value());
    assertThat(narrow.read().noise()).isCloseTo(wide.read().noise(), within(1e-12));
  }

  /**
   * Over 400 runs a mean square of standard normals leaves its range once in a million times, and
   * an error that is half or twice the true one is far outside.
   */
  @Test
  void theErrorIsThatOfAWeightedSample() {
    Random random = new Random(1);
    double squares = 0;
    for (int run = 0; run < 400; run++) {
      // Uniform values weighted by themselves have the distribution function x^2.
      double[] values = random.doubles(2000).toArray();
      Statistic quantile = new RunningQuantile(0.81, 1);
      quantile.add(0, values, values);
      Statistic.Reading reading = quantile.read();
      squares += Math.pow((reading.value() - 0.9) / reading.noise(), 2);
    }
    assertThat(squares / 400).isBetween(0.5, 1.4);
  }

  @Test
  void tiesGapsAndUnreachedTailsGetErrorsToMatch() {
    double[] coin = new double[1000];
    Arrays.setAll(coin, i -> i % 2);
    assertThat(read(0.75, coin).value()).isEqualTo(1);
    assertThat(read(0.75, coin).noise()).isZero();
    assertThat(read(0.49, coin).noise()).isEqualTo(1.0 / 3);
    assertThat(read(0.9999, new Random(1).doubles(1000).toArray()).noise()).isInfinite();
    assertThat(read(0.0001, new Random(1).doubles(1000).toArray()).noise()).isInfinite();
  }

  private static Statistic.Reading read(double level, double[] values) {
    Statistic quantile = new RunningQuantile(level, 1);
    quantile.add(0, values, DoubleStream.generate(() -> 1).limit(values.length).toArray());
    return quantile.read();
  }
}
