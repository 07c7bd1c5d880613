package dev.psdflux.io.output;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.api.Estimate;
import dev.psdflux.mixture.Report;
import dev.psdflux.query.Summary;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlainTextTest {
  private record Figure(double value, double standardError, long samples) implements Estimate {}

  @ParameterizedTest
  @CsvSource({
    "1.23456, 0.002, 1.235",
    "-0.0001, 0.002, 0.000",
    "1000000.0012345, 2e-6, 1000000.001234",
    "123456, 300, 123500",
    "1.23456e-7, 2e-10, 1.235e-7",
    "6.0221e23, 3e20, 6.022e23",
    "300, 0, 300",
    "0, 0, 0",
    "NaN, 1, NaN",
    "-Infinity, NaN, -inf"
  })
  void aFigureEndsAtItsErrorsFirstDigit(double value, double error, String text) {
    assertThat(Rounding.within(value, error)).isEqualTo(text);
  }

  @Property(tries = 300, seed = "1")
  void roundingStaysWithinTheErrorAndNeverLowersABound(
      @ForAll int digits,
      @ForAll @IntRange(min = -290, max = 290) int power,
      @ForAll @IntRange(min = -12, max = 3) int relative) {
    double value = digits * Math.pow(10, power - 9);
    double error = 1.7 * Math.pow(10, power + relative);
    assertThat(Math.abs(Double.parseDouble(Rounding.within(value, error)) - value))
        .isLessThan(error / 2);
    assertThat(Double.parseDouble(Rounding.upward(Math.abs(value))))
        .isBetween(Math.abs(value), 1.11 * Math.abs(value));
  }

  @Test
  void aVectorsNameKeepsItsElementsAndNothingElse() {
    List<String> columns =
        List.of("b.1", "b.10", "beta", "m.1.1", "m.2.1", "m.1.2", "v[1]", "v[2]");
    assertThat(ColumnNames.select(columns, List.of("beta", "b", "b.1"))).containsExactly(2, 0, 1);
    assertThat(ColumnNames.select(columns, List.of("b[1]", "m[2, 1]", "v")))
        .containsExactly(0, 4, 6, 7);
    assertThat(ColumnNames.select(columns, List.of("m.1"))).containsExactly(3, 5);
    assertThatThrownBy(() -> ColumnNames.select(columns, List.of("betta")))
        .hasMessageContaining("did you mean 'beta'");
  }

  @Test
  void aLongVectorHidesNoOtherColumn() {
    Summary summary =
        new Summary(
            Stream.concat(IntStream.rangeClosed(1, 300).mapToObj(k -> "y." + k), Stream.of("z\033"))
                .map(PlainTextTest::variable)
                .toList(),
            null,
            null,
            null);
    assertThat(SummaryText.text(summary, false).lines().limit(6))
        .containsExactly(
            "     mean   s.e.    sd   2.5%    25%    50%    75%  97.5%",
            "y.1  1.23  0.021  2.00  0.025  0.250  0.500  0.750  0.975",
            "y.2  1.23  0.021  2.00  0.025  0.250  0.500  0.750  0.975",
            "y.3  1.23  0.021  2.00  0.025  0.250  0.500  0.750  0.975",
            "... 297 more",
            "z?   1.23  0.021  2.00  0.025  0.250  0.500  0.750  0.975");
    assertThat(SummaryText.text(summary, true)).hasLineCount(302);
  }

  @Test
  void aReportIsAFewLines() {
    Report report =
        new Report(
            false,
            List.of("a", "b.1", "b.2"),
            0.0301,
            -1.23456,
            0.0021,
            12_345,
            1,
            List.of(),
            Map.of("tolerance", 0.01));
    assertThat(ReportText.text(report).lines())
        .containsExactly(
            "status        rough, at Hellinger distance 0.031 (tolerance 0.01)",
            "columns       a, b (2)",
            "log integral  -1.2346 ± 0.0021",
            "size          1 center, from 12,345 evaluations");
  }

  private static Summary.Variable variable(String name) {
    return new Summary.Variable(
        name,
        new Figure(1.2345, 0.021, 9),
        new Figure(2, 0.01, 9),
        Summary.LEVELS.stream().<Estimate>map(level -> new Figure(level, 0.003, 9)).toList(),
        List.of());
  }
}
