package dev.psdflux.io.plot;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.math.BigDecimal;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class AxesTest {
  private static final double[] NONE = {};

  @Property(tries = 300, seed = "1")
  void everyAxisHasSeveralShortLabelsThatTellWhereTheyAre(
      @ForAll @DoubleRange(min = -12, max = 12) double logDistance,
      @ForAll @DoubleRange(min = -100, max = 100) double logWidth,
      @ForAll boolean negative,
      @ForAll @IntRange(min = 5, max = 8) int most) {
    double width = Math.pow(10, logWidth);
    double low = (negative ? -width : width) * Math.pow(10, logDistance);
    Range range = new Range(low, low + width);
    Ticks ticks = Ticks.of(range, most, false);
    assertThat(ticks.ticks()).hasSizeBetween(3, most + 1);
    for (Ticks.Tick tick : ticks.ticks()) {
      BigDecimal value = new BigDecimal(tick.label().replace('−', '-')).add(ticks.offset());
      assertThat(range.share(value.doubleValue())).isCloseTo(tick.share(), within(0.005));
      assertThat(tick.label()).hasSizeLessThan(13);
    }
  }

  @Test
  void sharedDigitsMoveToTheName() {
    Ticks ticks = Ticks.of(new Range(1e9 - 0.025, 1e9 + 0.025), 5, false);
    assertThat(ticks.title("t")).isEqualTo("t − 1e9");
    assertThat(ticks.ticks())
        .extracting(Ticks.Tick::label)
        .containsExactly("−0.02", "−0.01", "0.00", "0.01", "0.02");
  }

  @Test
  void aRangeReachesAFarModeAndStopsAtABoundButCutsAHeavyTail() {
    Range modes = Range.of(quantiles(p -> p < 0.995 ? p : 1000 + p));
    assertThat(modes.low()).isBetween(0.0, 1e-3);
    assertThat(modes.high()).isGreaterThan(1000);
    assertThat(Range.of(quantiles(p -> Math.tan(Math.PI * (p - 0.5)))).high())
        .isBetween(30.0, 40.0);
  }

  @Test
  void wholeNumbersGetEqualBinsAndWholeTicks() {
    double[] values = quantiles(p -> Math.floor(100 * p));
    for (double share : Axis.of("k", values, NONE, 60).shares(values)) {
      assertThat(share).isCloseTo(0.02, within(1e-9));
    }
    Axis coin = Axis.of("k", quantiles(Math::rint), NONE, 60);
    assertThat(Ticks.of(coin.range(), 8, coin.whole()).ticks())
        .extracting(Ticks.Tick::label)
        .containsExactly("0", "1");
  }

  @Test
  void aTitleHasTheDigitsThatItsSpreadWarrants() {
    // The quantiles of an exponential are 0.1744, 0.6931 and 1.8326.
    assertThat(Axis.of("x", quantiles(p -> 5000 - Math.log1p(-p)), NONE, 60).summary())
        .containsExactly("5000.69", "+1.14", "−0.52");
  }

  private static double[] quantiles(DoubleUnaryOperator quantile) {
    return IntStream.range(0, 10_000).mapToDouble(i -> (i + 0.5) / 10_000).map(quantile).toArray();
  }
}
