package dev.psdflux.family;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.testing.GoodnessOfFit;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StencilTest {
  private static final Spline SHAPE = Cells.spline(new Random(1), 1);

  private static double quadratic(double[] t) {
    return 1e6
        + IntStream.range(0, t.length)
            .mapToDouble(k -> (k + 1) * t[k] * (t[k] - t[0] * t[0] * (k > 0 ? 1 : 0)))
            .sum();
  }

  private static Stencil stencil(int inputs, Alignment alignment) {
    return Cells.stencil(
        inputs,
        1,
        alignment,
        t -> {
          Affine frame = new Affine(1, new double[] {quadratic(t), 0});
          return new Knot(SHAPE, frame, frame, frame, quadratic(t), 0);
        });
  }

  @Property(seed = "1", tries = 30)
  void framesAndIntegralsAreExactForQuadratics(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 6) int inputs) {
    double[] t = new Random(seed).doubles(inputs).toArray();
    Stencil stencil = stencil(inputs, Alignment.ofMoments(inputs));
    stencil.moveTo(t, 0);
    assertThat(stencil.frame().location()[0]).isCloseTo(quadratic(t), within(1e-8));
    assertThat(stencil.interpolatedLogIntegral()).isCloseTo(quadratic(t), within(1e-8));
  }

  @Test
  void aFrameStaysInTheMiddleOfAnInputThatItDoesNotFollow() {
    Stencil stencil = stencil(2, Alignment.ofMoments(2).toggling(0));
    stencil.moveTo(new double[] {0.9, 0.2}, 0);
    assertThat(stencil.frame().location()[0])
        .isCloseTo(quadratic(new double[] {0.5, 0.2}), within(1e-8));
    assertThat(stencil.moments().location()[0])
        .isCloseTo(quadratic(new double[] {0.9, 0.2}), within(1e-8));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6})
  void knotsArePickedByTheirWeights(int inputs) {
    Random random = new Random(inputs);
    double[] t = random.doubles(inputs, 0.1, 0.9).toArray();
    Stencil stencil = stencil(inputs, Alignment.ofMoments(inputs));
    stencil.moveTo(t, 0);
    long[] counts = new long[Cell.knotCount(inputs)];
    random.longs(400_000).forEach(bits -> counts[stencil.pick(bits)]++);
    assertThat(GoodnessOfFit.againstWeights(counts, weights(stencil, inputs)))
        .isGreaterThan(GoodnessOfFit.FALSE_ALARM);
    t[inputs - 1] += 0.01;
    stencil.moveTo(t, 0);
    assertThat(GoodnessOfFit.againstWeights(counts, weights(stencil, inputs)))
        .isLessThan(GoodnessOfFit.FALSE_ALARM);
  }

  @ParameterizedTest
  @ValueSource(longs = {0, -1})
  void aCornerPicksItsOwnKnot(long bits) {
    Stencil stencil = stencil(3, Alignment.ofMoments(3));
    stencil.moveTo(new double[] {1, 0, 1}, 0);
    assertThat(stencil.pick(bits)).isEqualTo(2 + 2 * 9);
  }

  private static double[] weights(Stencil stencil, int inputs) {
    double[] weights = new double[Cell.knotCount(inputs)];
    IntStream.range(0, stencil.corners())
        .forEach(corner -> weights[stencil.knotAt(corner)] = stencil.weight(corner));
    return weights;
  }
}
