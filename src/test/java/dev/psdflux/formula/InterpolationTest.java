package dev.psdflux.formula;

import static dev.psdflux.formula.SpellingsTest.valueAt;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.graph.Expression;
import dev.psdflux.graph.Terms;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.DoubleStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class InterpolationTest {
  private static final double[] XS = {3, 0, 1};
  private static final double[] YS = {2, 1, 5};

  @Test
  void outsideTheTableOnlyAStatedValueHolds() {
    Expression bare = compile("interp(x, xs, ys)", XS, YS);
    assertThat(DoubleStream.of(-1e-9, 0, 3, 3.001, Double.NaN).map(x -> valueAt(bare, x)).toArray())
        .containsExactly(Double.NaN, 1, 2, Double.NaN, Double.NaN);
    assertThat(valueAt(compile("interp(x, xs, ys, 0)", XS, YS), 4)).isZero();
    assertThat(valueAt(compile("interp(x, xs, ys, 0, 6/x)", XS, YS), 4)).isEqualTo(1.5);
    assertThat(valueAt(compile("x*interp(2, xs, ys)", XS, YS), 2)).isEqualTo(7);
    assertThat(valueAt(compile("sum(x*interp(xs/2, xs, ys))", XS, YS), 2)).isEqualTo(16.5);
  }

  @Test
  void aTableThatIsNoFunctionIsRefused() {
    assertThatThrownBy(() -> compile("interp(x, xs, ys)", new double[] {0, 1, -0.0}, YS))
        .hasMessageContaining("two values at 0.0, in data rows 1 and 3");
    assertThatThrownBy(() -> compile("interp(x, 0*xs, ys)", XS, YS))
        .hasMessageContaining("two different");
    assertThatThrownBy(() -> compile("interp(x, log(xs), ys)", XS, YS))
        .hasMessageContaining("row 2");
    assertThatThrownBy(() -> compile("interp(x, xs, x*ys)", XS, YS))
        .hasMessageContaining("columns alone");
    assertThatThrownBy(() -> compile("interp(xs, ys, x)", XS, YS))
        .hasMessageContaining("columns alone");
    assertThatThrownBy(() -> compile("interp(xs, xs, ys)", XS, YS))
        .hasMessageContaining("inside sum");
  }

  @Test
  void gradientsMatchDifferences() {
    for (String formula :
        List.of(
            "log(interp(x^2, xs, ys, 1))",
            "sum(log(interp(xs*x, xs, ys, 2)))",
            "sum((ys - xs*interp(x, xs, ys))^2)")) {
      Expression expression = compile(formula, XS, YS);
      for (double x : new double[] {0.4, 1.3, 2.2}) {
        double[][] slope = new double[1][1];
        expression
            .differentiated()
            .orElseThrow()
            .newRunner()
            .evaluate(new double[][] {{x}}, 1, new double[1], slope);
        double difference = (valueAt(expression, x + 1e-6) - valueAt(expression, x - 1e-6)) / 2e-6;
        assertThat(slope[0][0]).as(formula).isCloseTo(difference, within(1e-6));
      }
    }
  }

  @Test
  void theSearchReadsTermsThroughACurve() {
    List<Terms.Term> terms =
        compile("1 + exp(-interp(x, xs, ys)^2)", XS, YS).terms(Terms.Space.DENSITY, 9);
    assertThat(terms.get(0).log().applyAsDouble(new double[] {2})).isCloseTo(-12.25, within(1e-12));
  }

  @Property(tries = 200, seed = "1")
  void boundsAreTheLeastAndGreatestValue(@ForAll long seed) {
    Random random = new Random(seed);
    double[] xs = random.doubles(2 + random.nextInt(70)).toArray();
    double[] ys = random.doubles(xs.length, -1, 1).toArray();
    DoubleSummaryStatistics table = Arrays.stream(xs).summaryStatistics();
    double[] ends = random.doubles(2, table.getMin(), table.getMax()).sorted().toArray();
    Expression curve = compile("interp(x, xs, ys)", xs, ys);
    DoubleSummaryStatistics values =
        DoubleStream.concat(Arrays.stream(ends), Arrays.stream(xs))
            .filter(x -> x >= ends[0] && x <= ends[1])
            .map(x -> valueAt(curve, x))
            .summaryStatistics();
    double[] range = curve.newIntervals().range(new double[] {ends[0]}, new double[] {ends[1]});
    assertThat(range[0]).isBetween(values.getMin() - 1e-12, values.getMin());
    assertThat(range[1]).isBetween(values.getMax(), values.getMax() + 1e-12);
  }

  private static Expression compile(String formula, double[] xs, double[] ys) {
    return new FormulaScope(List.of("x"), Map.of("xs", xs, "ys", ys), 100, 1_000_000)
        .compile(formula);
  }
}
