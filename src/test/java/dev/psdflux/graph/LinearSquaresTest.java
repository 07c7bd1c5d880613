package dev.psdflux.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.psdflux.formula.FormulaScope;
import dev.psdflux.numeric.Points;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LinearSquaresTest {
  private static final int ROWS = 3000;

  /** The reference evaluates the term for each row, with no sum to rewrite, and adds exactly. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          normal_lpdf(y, a + b*t, s)            | true
          normal_lpdf(y, a*(t - 3) - t^2/s, s)  | true
          (y - a - b*t)^2                       | true
          ((y - exp(a)*t)/(1 + t))^2            | true
          normal_lpdf(y, a + b*(t + 1000), s)   | true
          normal_lpdf(y, a + b*(t + 1e9), s)    | false
          normal_lpdf(y + 1e12, a + 1e12, s)    | false
          normal_lpdf(y, a*t + b*(2*t), s)      | false
          normal_lpdf(y, a*exp(b*t), s)         | false
          """)
  void aLinearResidualCostsNoPassOverTheRowsUnlessThatWouldLoseDigits(
      String term, boolean collapses) {
    Random random = new Random(1);
    double[] t = random.doubles(ROWS, 0, 2).toArray();
    double[] y = Arrays.stream(t).map(value -> 1 + 2 * value + random.nextGaussian()).toArray();
    Expression sum =
        new FormulaScope(List.of("a", "b", "s"), Map.of("t", t, "y", y), 100, 1_000_000)
            .compile("sum(" + term + ")");
    assertThat(sum.newIntervals().cost() < ROWS).isEqualTo(collapses);
    Expression.Runner row =
        new FormulaScope(List.of("a", "b", "s", "t", "y"), Map.of(), 100, 0)
            .compile(term)
            .newRunner();
    for (double[] point : new double[][] {{1, 2, 1}, {-1999, 2, 1}, {-30, 0.01, 0.2}}) {
      BigDecimal exact = BigDecimal.ZERO;
      for (int i = 0; i < ROWS; i++) {
        exact = exact.add(new BigDecimal(valueAt(row, point[0], point[1], point[2], t[i], y[i])));
      }
      assertThat(valueAt(sum.newRunner(), point))
          .isCloseTo(exact.doubleValue(), withinPercentage(1e-9));
    }
  }

  private static double valueAt(Expression.Runner runner, double... point) {
    double[] value = new double[1];
    runner.evaluate(Points.single(point), 1, value);
    return value[0];
  }
}
