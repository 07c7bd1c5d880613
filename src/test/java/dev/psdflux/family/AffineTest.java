package dev.psdflux.family;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.numeric.Dense;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class AffineTest {
  static Affine random(Random random, int dimension) {
    return new Affine(
        dimension, random.doubles(Affine.parameterCount(dimension), -0.5, 0.5).toArray());
  }

  @Property(seed = "1", tries = 100)
  void compositionsAgreeWithApplyingInTurn(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 40) int dimension) {
    Random random = new Random(seed);
    Affine first = random(random, dimension);
    Affine second = random(random, dimension);
    double[] point = random.doubles(dimension, -3, 3).toArray();
    double[] inTurn = point.clone();
    first.apply(inTurn);
    double[] undone = inTurn.clone();
    second.apply(inTurn);
    second.undo(undone);
    assertThat(image(second.after(first), point)).containsExactly(inTurn, within(1e-9));
    assertThat(image(second.undoAfter(first), point)).containsExactly(undone, within(1e-7));
    assertThat(image(first.inverse(), image(first, point))).containsExactly(point, within(1e-7));
    assertThat(second.after(first).logVolume())
        .isCloseTo(first.logVolume() + second.logVolume(), within(1e-12));
  }

  @Property(seed = "2", tries = 50)
  void aBlockGetsTheSameBitsAsItsPoints(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 40) int dimension) {
    Random random = new Random(seed);
    Affine map = random(random, dimension);
    double[][] points =
        Stream.generate(() -> random.doubles(dimension).toArray())
            .limit(30)
            .toArray(double[][]::new);
    assertThat(Dense.transpose(map.applyAll(Dense.transpose(points))))
        .isDeepEqualTo(
            Arrays.stream(points).map(point -> image(map, point)).toArray(double[][]::new));
  }

  private static double[] image(Affine map, double[] point) {
    double[] image = point.clone();
    map.apply(image);
    return image;
  }
}
