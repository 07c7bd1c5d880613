package dev.psdflux.io.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Compares with Jackson's strings, which come from an independent implementation. */
class ShortestDecimalTest {
  private static void check(double value) {
    byte[] out = new byte[3 + ShortestDecimal.ROOM];
    String written =
        new String(
            out,
            3,
            new ShortestDecimal(new double[] {value}, 1, NumberText::plain).write(out, 3) - 3,
            StandardCharsets.US_ASCII);
    if (!written.equals(NumberText.plain(value))) {
      assertThat(written).isEqualTo(NumberText.plain(value));
    }
  }

  @Test
  void anyBitsAndOrdinaryNumbersAgree() {
    Random random = new Random(1);
    for (int i = 0; i < 300_000; i++) {
      check(Double.longBitsToDouble(random.nextLong()));
      check(random.nextGaussian() * Math.pow(10, random.nextInt(-5, 10)));
      check(random.nextInt(100_000) / Math.pow(10, random.nextInt(-5, 9)));
      // Few bits after the point make ties.
      check((random.nextLong() >>> 11) / (double) (1 << random.nextInt(6)));
    }
  }

  @Test
  void manyNumbersInTurnAgreeWhateverLiesBetweenThem() {
    Random random = new Random(2);
    double[] odd = {0, -0.0, 7, -1e300, Double.NaN, Double.NEGATIVE_INFINITY, Double.MIN_VALUE};
    double[] values = new double[1000];
    for (int i = 0; i < values.length; i++) {
      values[i] = random.nextInt(5) == 0 ? odd[random.nextInt(odd.length)] : random.nextGaussian();
    }
    int count = values.length - 3;
    ShortestDecimal numbers = new ShortestDecimal(values, count, NumberText::json);
    byte[] out = new byte[count * NumberText.MAX_LENGTH + ShortestDecimal.ROOM];
    StringBuilder expected = new StringBuilder();
    int end = 0;
    for (int i = 0; i < count; i++) {
      end = numbers.write(out, end);
      expected.append(NumberText.json(values[i]));
    }
    assertThat(new String(out, 0, end, StandardCharsets.US_ASCII)).isEqualTo(expected.toString());
  }

  @Test
  void powersAndTheirNeighboursAgree() {
    DoubleStream.concat(
            IntStream.rangeClosed(-1074, 1023).mapToDouble(power -> Math.scalb(1.0, power)),
            IntStream.rangeClosed(-323, 308).mapToDouble(power -> Double.parseDouble("1e" + power)))
        .flatMap(
            value ->
                DoubleStream.of(
                    value, Math.nextUp(value), Math.nextDown(value), -value, 2 * value, 9 * value))
        .forEach(ShortestDecimalTest::check);
  }
}
