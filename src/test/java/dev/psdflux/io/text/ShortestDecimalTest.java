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
    byte[] out = new byte[3 + NumberText.ROOM];
    String written =
        new String(
            out,
            3,
            NumberText.write(value, NumberText::plain, out, 3) - 3,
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
