package dev.psdflux.io.plot;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.awt.geom.Path2D;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RegionsTest {
  private static final int COUNT = 60_000;

  @Property(tries = 100, seed = "1")
  void contoursEncloseJustTheCellsThatReachTheLevel(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 9) int cells) {
    double[] values = new Random(seed).doubles(cells * (long) cells).toArray();
    Path2D region = shape(Contours.of(values, cells, 0.5));
    for (int at = 0; at < values.length; at++) {
      int row = at / cells;
      assertThat(region.contains((at % cells + 0.5) / cells, (row + 0.5) / cells))
          .isEqualTo(values[at] >= 0.5);
    }
  }

  // An area's relative standard error is below 0.7 %, so a false alarm has a chance below 1e-6.
  // A region that held 2 points more or fewer would be off by at least 5.6 %.
  @ParameterizedTest
  @ValueSource(doubles = {0, 0.9, 0.999999})
  void aNormalsRegionsHaveTheirExactAreasHoweverNarrow(double correlation) {
    Random random = new Random(1);
    double rest = Math.sqrt(1 - correlation * correlation);
    double[] across = new double[COUNT];
    double[] up = new double[COUNT];
    for (int i = 0; i < COUNT; i++) {
      double first = random.nextGaussian();
      across[i] = 0.5 + first / 8;
      up[i] = 0.5 + (correlation * first + rest * random.nextGaussian()) / 8;
    }
    PairDensity density = new PairDensity(across, up, 128, 1);
    assertThat(density.isFlat()).isFalse();
    for (double share : new double[] {0.5, 0.8, 0.95}) {
      assertThat(area(density.region(share)))
          .isCloseTo(-2 * Math.PI * Math.log1p(-share) * rest / 64, withinPercentage(4));
    }
  }

  @Test
  void noRegionIsDrawnThatTheAxesCannotHoldOrThatNoiseWouldShape() {
    Random random = new Random(1);
    double[] up = random.doubles(COUNT).toArray();
    PairDensity cut = new PairDensity(random.doubles(COUNT, 0, 1.1).toArray(), up, 64, 1);
    assertThat(cut.region(0.95)).isEmpty();
    assertThat(cut.region(0.8)).isNotEmpty();
    assertThat(new PairDensity(random.doubles(COUNT).toArray(), up, 64, 1).isFlat()).isTrue();
  }

  @Test
  void theTruthFollowsItsWeightsUnlessAFewHaveThemAll() {
    double[] even = IntStream.range(0, 10_000).mapToDouble(i -> (i + 0.5) / 10_000).toArray();
    Truth ramp =
        Truth.resampled(new double[][] {even}, Arrays.stream(even).map(Math::log).toArray());
    assertThat(Arrays.stream(ramp.samples(0)).average().orElseThrow())
        .isCloseTo(2.0 / 3, within(1e-3));
    assertThat(ramp.efficiency()).isCloseTo(0.75, within(1e-3));
    Truth few =
        Truth.resampled(new double[][] {even}, Arrays.stream(even).map(x -> 1000 * x).toArray());
    assertThat(few.hasSamples()).isFalse();
    assertThat(few.legend()).contains("the model is too far from it");
  }

  private static double area(List<double[]> loops) {
    double twice = 0;
    for (double[] loop : loops) {
      for (int at = 2; at < loop.length; at += 2) {
        twice += loop[at - 2] * loop[at + 1] - loop[at] * loop[at - 1];
      }
    }
    return Math.abs(twice) / 2;
  }

  private static Path2D shape(List<double[]> loops) {
    Path2D shape = new Path2D.Double(Path2D.WIND_EVEN_ODD);
    for (double[] loop : loops) {
      shape.moveTo(loop[0], loop[1]);
      for (int at = 2; at < loop.length; at += 2) {
        shape.lineTo(loop[at], loop[at + 1]);
      }
    }
    return shape;
  }
}
