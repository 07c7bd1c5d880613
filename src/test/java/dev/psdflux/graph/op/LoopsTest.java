package dev.psdflux.graph.op;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;

class LoopsTest {
  private static final double[] ODD = {0, -0.0, 1, Double.NaN, Double.POSITIVE_INFINITY};

  @Provide
  Arbitrary<Op> withLoops() {
    return Arbitraries.of(
            "ADD SUBTRACT MULTIPLY DIVIDE MULTIPLY_ADD EXP LOG LOG1P SQRT ABS LOG_ADD_EXP IF ZERO_TIMES LESS AT_MOST AND HOLDS"
                .split(" "))
        .map(Op::valueOf);
  }

  @Property(seed = "1", tries = 2000)
  void fewOrManyLanesGiveTheBitsOfSingleNumbers(
      @ForAll("withLoops") Op op,
      @ForAll @IntRange(min = 1, max = 48) int count,
      @ForAll long seed) {
    Random random = new Random(seed);
    Operand a = operand(random, count);
    Operand b = operand(random, count);
    Operand c = operand(random, count);
    double[] out = new double[count];
    Loops.apply(op, a, b, c, out, count);
    assertThat(out)
        .isEqualTo(
            IntStream.range(0, count)
                .mapToDouble(i -> Scalars.apply(op, a.at(i), b.at(i), c.at(i)))
                .toArray());
  }

  private static Operand operand(Random random, int count) {
    double[] lanes =
        IntStream.range(0, count)
            .mapToDouble(
                i ->
                    random.nextInt(4) == 0
                        ? ODD[random.nextInt(ODD.length)]
                        : random.nextGaussian())
            .toArray();
    Operand operand = new Operand();
    if (random.nextBoolean()) {
      operand.set(lanes);
    } else {
      operand.set(lanes[0]);
    }
    return operand;
  }
}
