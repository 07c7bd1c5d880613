package dev.psdflux.sample.engine;

import static dev.psdflux.testing.GoodnessOfFit.FALSE_ALARM;
import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.testing.GoodnessOfFit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;
import org.junit.jupiter.api.Test;

/** The recursion on its own. A correct one fails a statistical check for one seed in a million. */
class DescentTest {
  private static final Descent.Integrals LENGTH = (low, high) -> Math.log(high[0] - low[0]);

  @Test
  void theShuffleReachesEveryOrderEquallyOften() {
    Descent descent = descent(LENGTH);
    long[] orders = new long[6];
    double[][] axes = new double[1][3];
    Descent.Leaves numbered =
        part -> {
          Arrays.setAll(axes[0], row -> row);
          return true;
        };
    for (int trial = 0; trial < 60_000; trial++) {
      descent.draw(Box.cube(1, 0, 1), 0, axes, 3, numbered);
      orders[2 * (int) axes[0][0] + (axes[0][1] < axes[0][2] ? 0 : 1)]++;
    }
    assertThat(GoodnessOfFit.againstWeights(orders, new double[] {1, 1, 1, 1, 1, 1}))
        .isGreaterThan(FALSE_ALARM);
    // What a shuffle gives that swaps each row with any of the three.
    assertThat(GoodnessOfFit.againstWeights(orders, new double[] {4, 5, 5, 5, 4, 4}))
        .isLessThan(FALSE_ALARM);
  }

  @Test
  void theFirstLongestAxisThatCanBeHalvedIsSplit() {
    double[] low = {0, 0x1p60, 0, 0};
    double[] high = {1, Math.nextUp(0x1p60), 2, 2};
    assertThat(new Descent.Part(low, high, new double[] {1, 256, 2, 2}, 0, 0, 0, 1).longestAxis())
        .isEqualTo(2);
  }

  @Test
  void massesFoundBySubtractionKeepTheirDigitsAtAnyDepth() {
    // Each integral is off by 1e-13, which 45 subtractions in a row would magnify past 1.
    Descent.Integrals rounded = (low, high) -> LENGTH.logIntegral(low, high) - 1e-13;
    UniformRandomProvider alwaysUpper = () -> -1L << 44;
    List<Double> errors = new ArrayList<>();
    new Descent(rounded, alwaysUpper)
        .draw(
            Box.cube(1, 0, 1),
            0,
            new double[1][1],
            1,
            part -> {
              errors.add(Math.abs(part.logMass() - Math.log(part.sides()[0])));
              return errors.size() > 45;
            });
    assertThat(errors).hasSize(46).allMatch(error -> error < 1e-6);
  }

  private static Descent descent(Descent.Integrals integrals) {
    return new Descent(integrals, IndexedRandom.of(1, 0));
  }
}
