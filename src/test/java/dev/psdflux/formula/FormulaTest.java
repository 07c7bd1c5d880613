package dev.psdflux.formula;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.graph.Expression;
import dev.psdflux.source.SourceException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CancellationException;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;

class FormulaTest {
  private static final String[] PIECES =
      "x y a 2 0.5 1e300 + - * / ^ ** ( ( ) ) , < == and or not sum( if( exp( log( max( normal_lpdf( gamma_lpdf( ` . é"
          .split(" ");

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          -x^2 | -9
          2^x^2 | 512
          2**-x | 0.125
          x - y - 1 | 4
          x / y / 2 | -0.75
          y^3 + y^-2 | -7.75
          −x × y | 6
          1 < x <= 3 | 1
          1 < y < 3 | 0
          not x < 0 and y < 0 or x == 5 | 1
          x != y | 1
          if(y > 0, log(y), 7) | 7
          y > 0 and log(y) < 1 | 0
          log(y) < 1 | NaN
          max(log(y), 0) | NaN
          min(x, y, 0) + max(x, 4) | 2
          log_sum_exp(-inf, -inf) * x | -Infinity
          log_sum_exp(1000*x, 1000*x) - log(2) | 3000
          sum(a*x + 1) | 21
          sum(x) | 9
          sum((a - sum(a)/3)^2 * x) | 6
          sum(if(a > 1, a*y, x)) | -7
          sum(x/a) | 5.5
          sum(a/x) | 2
          sum(max(x, 2*a)) | 13
          sum(if(log(a - 2.5), x, y)) | NaN
          x^0 + y^1 | -1
          (x*y + 1) * (x*y) | 30
          log(y) <= 1 | NaN
          log(y) == 1 | NaN
          if(log(y) < 1, 1, 2) | NaN
          beta_lpdf(0.5, x, y + 0.5) | NaN
          beta_lpdf(0.5, y + 0.5, x) | NaN
          gamma_lpdf(y, 2, 1) | -Infinity
          gamma_lpdf(x, y, 1) | NaN
          normal_lpdf(x, 0, y) | NaN
          normal_lcdf(x, 0, y) | NaN
          normal_lccdf(x, 0, y + 2) | NaN
          normal_lcdf(log(y), 0, 1) | NaN
          normal_lcdf(inf, x, 1) | 0
          normal_lccdf(inf, x, 1) | -Infinity
          lognormal_lpdf(x - 3, 0, 1) | -Infinity
          beta_lpdf(x - 3, 1, 2) - log(2) | 0
          poisson_lpmf(0, x - 3) | 0
          binomial_lpmf(4, x, 0.5) | -Infinity
          binomial_lpmf(x, x, 1) | 0
          bernoulli_logit_lpmf(0, 1000*x) | -3000
          bernoulli_logit_lpmf(x, 1) | -Infinity
          """)
  void meansWhatTheLanguageSays(String formula, double expected) {
    assertThat(valueAt(scope(3).compile(formula), 3, -2)).isCloseTo(expected, within(1e-12));
  }

  @ParameterizedTest
  @CsvFileSource(resources = "functions.txt", delimiter = '|')
  void functionsMatchSciPy(String formula, double x, double expected) {
    double tolerance = 1e-13 * Math.abs(expected);
    assertThat(valueAt(scope(3).compile(formula), x, 0)).isCloseTo(expected, within(tolerance));
    Expression folded = scope(3).compile(formula.replaceAll("\\bx\\b", "(" + x + ")"));
    assertThat(valueAt(folded, 0, 0)).isCloseTo(expected, within(tolerance));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          x + * y | 4 | expected a number
          2x | 1 | operator such as *
          x(y + 1) | 1 | operator such as *
          (x + 1 | 6 | or )
          x = 1 | 2 | ==
          x² | 1 | with ^
          exq(x) | 0 | did you mean 'exp'
          1 + pii | 4 | did you mean 'pi'
          normal_lpdf(x, 1) | 0 | normal_lpdf(y, mu, sigma)
          sum(a) + x*a | 11 | inside sum
          """)
  void pointsAtTheFault(String formula, int offset, String words) {
    SourceException fault =
        catchThrowableOfType(SourceException.class, () -> scope(3).compile(formula));
    assertThat(fault).hasMessageContaining(words);
    assertThat(fault.offset()).isEqualTo(offset);
  }

  @Test
  void deepNestingIsRefusedAndLongChainsAreNot() {
    for (String opening : List.of("(", "-", "not ", "exp(", "2^")) {
      SourceException fault =
          catchThrowableOfType(
              SourceException.class, () -> scope(3).compile(opening.repeat(50_000) + "x"));
      assertThat(fault.code()).isEqualTo(ErrorCode.TOO_LARGE);
    }
    assertThat(valueAt(scope(3).compile("sum(a*x" + "+y".repeat(30_000) + ")"), 1, 1))
        .isEqualTo(90_006);
  }

  @Test
  void definitionsAreSharedAndNotExpanded() {
    FormulaScope scope = scope(3).define("d0", "x + a*0");
    for (int level = 1; level <= 200; level++) {
      scope.define("d" + level, "d" + (level - 1) + " + d" + (level - 1));
    }
    assertThat(valueAt(scope.compile("sum(d200)"), 1, 0)).isEqualTo(3 * Math.pow(2, 200));
  }

  @Test
  void anInterruptEndsALongSum() {
    Expression formula = scope(50_000).compile("sum(sin(a*x))");
    Thread.currentThread().interrupt();
    try {
      assertThatThrownBy(() -> valueAt(formula, 1, 1)).isInstanceOf(CancellationException.class);
    } finally {
      Thread.interrupted();
    }
  }

  @Property(tries = 30, seed = "1")
  void aPointsValueDoesNotDependOnItsBlock(@ForAll long seed) {
    Random random = new Random(seed);
    int rows = 1 + random.nextInt(1200);
    Expression formula =
        scope(rows).compile("sum(normal_lpdf(a, x + y*log(a), exp(y)) + x/a*sin(x*a) - (y - a)*x)");
    double[][] axes = {random.doubles(600).toArray(), random.doubles(600).toArray()};
    double[] together = new double[600];
    formula.newRunner().evaluate(axes, 600, together);
    for (int i = 0; i < 600; i += 37) {
      double x = axes[0][i];
      double y = axes[1][i];
      double plain = 0;
      for (int a = 1; a <= rows; a++) {
        double score = (a - x - y * Math.log(a)) / Math.exp(y);
        plain +=
            -score * score / 2
                - y
                - Math.log(2 * Math.PI) / 2
                + x / a * Math.sin(x * a)
                - (y - a) * x;
      }
      assertThat(together[i])
          .isEqualTo(valueAt(formula, x, y))
          .isCloseTo(plain, within(1e-11 * (1 + Math.abs(plain))));
    }
  }

  @Test
  void randomTextCompilesOrFailsWithAPlace() {
    Random random = new Random(2);
    int compiled = 0;
    for (int trial = 0; trial < 60_000; trial++) {
      StringBuilder text = new StringBuilder();
      for (int length = 1 + random.nextInt(9); length > 0; length--) {
        text.append(PIECES[random.nextInt(PIECES.length)]).append(' ');
      }
      try {
        valueAt(scope(3).compile(text.toString()), 1, 2);
        compiled++;
      } catch (SourceException fault) {
        assertThat(fault.offset()).as(text.toString()).isBetween(0, text.length());
      }
    }
    assertThat(compiled).isGreaterThan(500);
  }

  private static FormulaScope scope(int rows) {
    double[] column = new double[rows];
    Arrays.setAll(column, row -> row + 1);
    return new FormulaScope(List.of("x", "y"), Map.of("a", column), 100, 1_000_000);
  }

  private static double valueAt(Expression formula, double x, double y) {
    double[] value = new double[1];
    formula.newRunner().evaluate(new double[][] {{x}, {y}}, 1, value);
    return value[0];
  }
}
