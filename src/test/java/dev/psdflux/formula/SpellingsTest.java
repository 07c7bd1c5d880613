package dev.psdflux.formula;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.graph.Expression;
import dev.psdflux.source.SourceException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;

class SpellingsTest {
  @ParameterizedTest
  @CsvFileSource(resources = "spellings.txt", delimiter = ';')
  void valuesMatchSciPy(String formula, double x, double expected) {
    assertThat(valueAt(scope("x").compile(formula), x))
        .isCloseTo(expected, within(1e-12 * Math.abs(expected)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
          np.exp(x) # write just 'exp'
          2*math.pi # write just 'pi'
          np.std(xs) # sd(term)
          stats.norm.logpdf(x, 0, 1) # write normal_lpdf(y, mu, sigma)
          stats.expon.sf(x) # write exp(exponential_lccdf(y, rate))
          Sepal.Length # write 'Sepal_Length'
          dgamma(x, 2, 1) # write exp(gamma_lpdf(y, shape, rate))
          dpois(2, x) # exp(poisson_lpmf(n, rate))
          pexp(x, 1) # exponential_cdf(y, rate)
          dnorm(x, log = TRUE) # without names
          normal(x, 1) # normal_lpdf(y, mu, sigma)
          gamma(x, 2, 1) # gamma_lpdf(y, shape, rate)
          poisson_lpdf(2 | x) # poisson_lpmf(n, rate)
          nromal_lpdf(x, 0, 1) # normal_lpdf(y, mu, sigma)
          invgamma_lpdf(x, 1, 1) # inv_gamma_lpdf
          multi_normal_lpdf(x, 0, 1) # Stan program
          normal_rng(0, 1) # draws nothing
          sinc(x) # sin(x)/x
          median(xs) # lists the functions
          log3(x) # lists the functions
          j2(x) # lists the functions
          Exp(x) # did you mean 'exp'
          sqr(x) # did you mean 'sqrt'
          log10(x, 2) # write log10(x)
          mean(x, 2) # mean(term)
          jv(0.5, x) # whole order
          exp(x | 1) # bar belongs
          normal_lpdf(x, 0 | 1) # bar belongs
          x > 0 || x < 1 # write or
          x % 2 # fmod
          k1 # is not defined
          """)
  void adviceLeadsToTheRightFunction(String formula, String words) {
    assertThatThrownBy(() -> scope("x").compile(formula))
        .isInstanceOf(SourceException.class)
        .hasMessageContaining(words);
  }

  @Test
  void aUsersNameKeepsItsMeaning() {
    for (String name : List.of("e", "mean", "sd", "gamma", "k1", "interp")) {
      assertThat(valueAt(scope(name).compile(name + "^2"), 3)).isEqualTo(9);
      assertThat(valueAt(scope("x").define(name, "x + 1").compile(name + "^2"), 3)).isEqualTo(16);
      FormulaScope data = new FormulaScope(List.of("x"), Map.of(name, new double[] {5}), 9, 99);
      assertThat(valueAt(data.compile("sum(" + name + "*x)"), 3)).isEqualTo(15);
    }
    assertThat(valueAt(scope("mean").compile("mean - mean(ys)"), 4)).isCloseTo(0.8, within(1e-15));
    for (String name : List.of("mean", "gamma", "k1")) {
      assertThatThrownBy(() -> scope(name).compile(name + "(1 + 2)"))
          .hasMessageContaining("operator such as *");
    }
    assertThat(valueAt(scope("E").compile("e^-E"), 0)).isEqualTo(1);
    assertThatThrownBy(() -> scope("E").compile("2*e")).hasMessageContaining("did you mean 'E'");
    FormulaScope early = scope("x");
    early.declare(Set.of("a", "e"));
    assertThatThrownBy(() -> early.define("a", "2*e")).hasMessageContaining("'e' is not defined");
  }

  @Test
  void theModifiedBesselFunctionOfAFractionalOrderHasNoSymmetry() {
    assertThat(valueAt(scope("x").compile("iv(0.5, x)"), -1)).isNaN();
    assertThat(valueAt(scope("x").compile("iv(-1.5, x)"), 1)).isNaN();
  }

  @Test
  void everyCallHasAValueOrAFaultWithAPlace() {
    String[] arguments = {"2", "x", "xs", "x*ys", "-1", "inf", "0.5", "0/0", "0"};
    Random random = new Random(1);
    int compiled = 0;
    for (String name : new LinkedHashSet<>(Functions.names())) {
      for (int trial = 0; trial < 12; trial++) {
        List<String> chosen = new ArrayList<>();
        random.ints(trial % 6, 0, arguments.length).forEach(at -> chosen.add(arguments[at]));
        String formula = "sum(" + name + "(" + String.join(", ", chosen) + "))";
        try {
          Expression expression = scope("x").compile(formula);
          valueAt(expression, 0.5);
          expression.differentiated();
          expression.newIntervals().range(new double[] {0}, new double[] {1});
          compiled++;
        } catch (SourceException fault) {
          assertThat(fault.offset()).as(formula).isBetween(0, formula.length());
        }
      }
    }
    assertThat(compiled).isGreaterThan(500);
    FormulaScope noData = new FormulaScope(List.of("x"), Map.of(), 9, 0);
    assertThatThrownBy(() -> noData.compile("mean(2)")).hasMessageContaining("rows of `data`");
  }

  private static FormulaScope scope(String variable) {
    return new FormulaScope(
        List.of(variable),
        Map.of("xs", new double[] {4, -1, 2, 0.5, 2}, "ys", new double[] {1, 3, 7, -2, 7}),
        100,
        1_000_000);
  }

  static double valueAt(Expression formula, double x) {
    double[] value = new double[1];
    formula.newRunner().evaluate(new double[][] {{x}}, 1, value);
    return value[0];
  }
}
