package dev.psdflux.stan;

import static dev.psdflux.stan.StanPrograms.assertDensity;
import static dev.psdflux.stan.StanPrograms.difference;
import static dev.psdflux.stan.StanPrograms.gradient;
import static dev.psdflux.stan.StanPrograms.load;
import static dev.psdflux.stan.StanPrograms.row;
import static dev.psdflux.stan.StanPrograms.value;
import static java.lang.Math.exp;
import static java.lang.Math.log;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.special.Erf;
import org.apache.commons.math3.util.CombinatoricsUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Log densities and their gradients, against formulas written out here. */
class LogDensityTest {
  private static final double FAR = Double.POSITIVE_INFINITY;
  private static final String PROGRAM =
      """
      functions {
        real decay_lpdf(real y, real rate) { return log(rate) - rate * y; }
        real decay_lpdf(vector y, vector rate) { return sum(log(rate) - rate .* y); }
        real decay_lcdf(real y, real rate) { return log1m_exp(-rate * y); }
        real decay_lcdf(real y, vector rate) { return sum(log1m_exp(-rate * y)); }
        real decay_lccdf(real y, real rate) { return -rate * y; }
        real decay_lccdf(real y, vector rate) { return -sum(rate) * y; }
        real old_log(real y, real rate) { return decay_lpdf(y | rate); }
        real old_ccdf_log(real y, real rate) { return -rate * y; }
        real count_lpmf(int n, real rate) { return poisson_lupmf(n | rate); }
        real twice_lp(real x) { x ~ normal(0, 1); target += x; return 2 * x; }
        real part(array[] real y, int from, int to, vector w, real p) {
          return p * dot_product(to_vector(y), w[from:to]);
        }
        vector job(vector shared, vector own, array[] real x, array[] int n) {
          return rep_vector(shared[1] * own[1] * x[1], n[1]);
        }
      }
      parameters { real p; }
      model { vector[2] y = [1, 2]'; vector[2] both = [p, 2 * p]'; %s }
      """;

  private record Case(String model, DoubleUnaryOperator exact) {}

  static Stream<Case> statements() {
    return Stream.of(
        new Case("1 ~ normal(p, 2);", p -> normal(1, p, 2)),
        new Case("y ~ normal(p, both);", p -> normal(1, p, p) + normal(2, p, 2 * p)),
        new Case("target += normal_lupdf(1 | p, 2);", p -> normal(1, p, 2)),
        new Case("increment_log_prob(normal_log(1, p, 2));", p -> normal(1, p, 2)),
        new Case("target += both; target += {[[p, 1]]};", p -> 4 * p + 1),
        new Case("target += p; target += target() ^ 2;", p -> p + p * p),
        new Case("target += twice_lp(p);", p -> normal(p, 0, 1) + 3 * p),
        new Case("2 ~ decay(p); target += decay_lupdf(1 | p);", p -> 2 * log(p) - 3 * p),
        new Case("2 ~ old(p); target += old_log(1, p);", p -> 2 * log(p) - 3 * p),
        new Case("3 ~ count(p);", p -> log(poisson(p, 3, 3))),
        new Case("3 ~ poisson_log(p);", p -> log(poisson(exp(p), 3, 3))),
        new Case("target += poisson_log(3, p);", p -> log(poisson(p, 3, 3))),
        new Case("target += normal_ccdf_log(1, p, 1);", p -> log(mass(1, FAR, p))),
        new Case("target += p > 0 ? sqrt(p) : sqrt(-p);", Math::sqrt),
        new Case("if (p < 0) 1 ~ normal(0, -p); else target += p;", p -> p),
        new Case("real x = p; while (x < 5) x *= 2; target += x;", p -> 8 * p),
        new Case("target += reduce_sum(part, {3.0, 4.0}, 1, y, p);", p -> 11 * p),
        new Case(
            "target += map_rect(job, [p]', {[p]', [2]'}, {{3.0}, {5.0}}, {{1}, {2}})' * [1, 2, 3]';",
            p -> 3 * p * p + 50 * p));
  }

  static Stream<Case> truncations() {
    return Stream.of(
        new Case("1 ~ normal(p, 1) T[0, ];", p -> normal(1, p, 1) - log(mass(0, FAR, p))),
        new Case("1 ~ normal(p, 1) T[, 2];", p -> normal(1, p, 1) - log(mass(-FAR, 2, p))),
        new Case("1 ~ normal(0, 1) T[-p, 2];", p -> normal(1, 0, 1) - log(mass(-p, 2, 0))),
        new Case("21 ~ normal(p, 1) T[20, 22];", p -> normal(21, p, 1) - log(mass(20, 22, p))),
        new Case("-21 ~ normal(p, 1) T[-22, -20];", p -> normal(-21, p, 1) - log(mass(20, 22, -p))),
        new Case(
            "1 ~ normal(p, 1) T[0, positive_infinity()];",
            p -> normal(1, p, 1) - log(mass(0, FAR, p))),
        new Case(
            "1 ~ normal(0, p) T[negative_infinity(), positive_infinity()];", p -> normal(1, 0, p)),
        new Case("1 ~ exponential(p) T[0, 2];", p -> log(p) - p - log(1 - exp(-2 * p))),
        new Case("1 ~ lognormal(p, 1) T[0, 1];", p -> normal(0, p, 1) - log(mass(-FAR, 0, p))),
        new Case(
            "y ~ normal(p, 1) T[0, 3];",
            p -> normal(1, p, 1) + normal(2, p, 1) - 2 * log(mass(0, 3, p))),
        new Case(
            "y ~ normal(both, 1) T[0, 3];",
            p -> normal(1, p, 1) + normal(2, 2 * p, 1) - log(mass(0, 3, p) * mass(0, 3, 2 * p))),
        new Case("y[2:1] ~ normal(p, 1) T[0, 3]; target += p;", p -> p),
        new Case("3 ~ poisson(p) T[2, ];", p -> log(poisson(p, 3, 3) / poisson(p, 2, 20))),
        new Case("3 ~ poisson(p) T[, 4];", p -> log(poisson(p, 3, 3) / poisson(p, 0, 4))),
        new Case("3 ~ poisson(p) T[0, 4];", p -> log(poisson(p, 3, 3) / poisson(p, 0, 4))),
        new Case("3 ~ poisson(p) T[3, 3]; target += p;", p -> p),
        new Case(
            "array[2] int n = {2, 4}; n ~ poisson(p) T[2, 4];",
            p -> log(poisson(p, 2, 2) * poisson(p, 4, 4)) - 2 * log(poisson(p, 2, 4))),
        new Case("3 ~ old(p) T[1, ];", p -> log(p) - 2 * p),
        new Case("y ~ decay(both) T[1, ];", p -> log(2 * p * p) - 2 * p),
        new Case(
            "y ~ decay(both) T[1, 3];",
            p ->
                log(2 * p * p)
                    - 5 * p
                    - log((exp(-p) - exp(-3 * p)) * (exp(-2 * p) - exp(-6 * p)))));
  }

  @ParameterizedTest
  @MethodSource({"statements", "truncations"})
  void aModelHasItsDensity(Case given) {
    assertDensity(load(PROGRAM.formatted(given.model)), x -> given.exact.applyAsDouble(x[0]), 0.7);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "model { if (p < 0) reject(\"p is \", p); }",
        "model { 1 ~ normal(0, p); }",
        "model { real unused = normal_lpdf(1 | 0, p); }",
        "model { target += fmax(normal_lpdf(1 | 0, p), 0); }",
        "model { p ~ exponential(1); }",
        "model { p ~ normal(0, 1) T[0, ]; }",
        "model { target += log(p); }",
        "model { target += 1 %/% (p > 0); }",
        "model { real x = p; while (x > 1) x -= 1; if (p < 0) reject(\"no\"); }",
        "transformed parameters { real<lower=0> q = p; }",
        "transformed parameters { simplex[2] q = [p, 1 - p]'; }",
        "transformed parameters { array[1] ordered[2] q = {[0, p]'}; }"
      })
  void aPointThatIsRejectedHasNoDensity(String blocks) {
    StanProgram program = load("parameters { real p; }" + blocks);
    assertThat(value(program, 0.5)).isFinite();
    assertThat(value(program, -0.5)).isEqualTo(-FAR);
  }

  @Test
  void aSmallRegressionHasItsGradientExactly() {
    StanProgram program =
        load(
            """
            data { vector[2] x; array[2] real y; }
            parameters { real b; real<lower=0> s; }
            transformed parameters { vector[2] mean = b * x; jacobian += b; }
            model { y ~ normal(mean, s); }
            """,
            "{\"x\": [1, 2], \"y\": [3, 1]}");
    // The residuals are 2 and -1.
    assertThat(gradient(program, 1, 2))
        .containsExactly(new double[] {(2 - 2) / 4.0 + 1, -2 / 2.0 + 5 / 8.0}, within(1e-14));
  }

  @Test
  void boundsMayDependOnParameters() {
    StanProgram program =
        load(
            """
            parameters {
              real<lower=1, upper=4> a; real<lower=a> b; real<upper=a> c;
              vector<lower=[0, a]', upper=b>[2] d;
            }
            model { target += c * d[2]; }
            """);
    double[] point = {2, 3, 0.5, 0.2, 0.5};
    assertThat(row(program, point))
        .containsExactly(new double[] {2, 5, 1.5, 1, 3.5, log(15)}, within(1e-14));
    assertThat(IntStream.range(0, 5).mapToObj(j -> program.low(j) + ":" + program.high(j)))
        .containsExactly("1.0:4.0", "0.0:Infinity", "0.0:Infinity", "0.0:1.0", "0.0:1.0");
    assertDensity(
        program, u -> (u[0] - u[2]) * (u[0] + u[1] * u[4]) + log((u[0] + u[1]) * u[1]), point);
    assertThat(program.outputs().pointOf(new double[] {2, 5, 1.5, 1, 3.5}).orElseThrow())
        .containsExactly(point, within(1e-14));
    assertThat(program.outputs().pointOf(new double[] {2, 1, 1.5, 1, 3.5})).isEmpty();
  }

  @Test
  void anOffsetAndAMultiplierChangeOnlyTheCoordinates() {
    StanProgram program =
        load(
            """
            parameters { real m; real s; array[2] real<offset=m, multiplier=s> x; }
            model { x ~ normal(m, s); }
            """);
    assertThat(row(program, 1, 2, 3, -1))
        .containsExactly(new double[] {1, 2, 7, -1, log(4)}, within(1e-14));
    assertDensity(program, u -> normal(u[2], 0, 1) + normal(u[3], 0, 1), 1, 2, 3, -1);
    assertThat(value(program, 1, -2, 3, -1)).isEqualTo(-FAR);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      value = {
        "simplex[3] # 2",
        "ordered[3] # 3",
        "positive_ordered[2] # 2",
        "unit_vector[3] # 2",
        "sum_to_zero_vector[3] # 2",
        "corr_matrix[3] # 3",
        "cov_matrix[2] # 3",
        "cholesky_factor_corr[3] # 3",
        "cholesky_factor_cov[3, 2] # 5",
        "row_stochastic_matrix[2, 3] # 4",
        "column_stochastic_matrix[2, 3] # 3",
        "sum_to_zero_matrix[2, 3] # 2"
      })
  void anArrayOfAConstrainedTypeIsItsElementsSideBySide(String type, int free) {
    StanProgram one = load("parameters { " + type + " x; }");
    StanProgram two =
        load(
            "parameters { array[2] %s x; } transformed parameters { array[2] %s checked = x; }"
                .formatted(type, type));
    assertThat(two.coordinates()).hasSize(2 * free);
    double[] point = IntStream.range(0, 2 * free).mapToDouble(j -> 0.2 + 0.07 * j).toArray();
    double[] first = row(one, Arrays.copyOf(point, free));
    double[] second = row(one, Arrays.copyOfRange(point, free, 2 * free));
    double[] both = row(two, point);
    int size = first.length - 1;
    for (int column = 0; column < 4 * size; column++) {
      assertThat(both[column]).isEqualTo((column % 2 == 0 ? first : second)[column / 2 % size]);
    }
    assertThat(value(two, point)).isCloseTo(first[size] + second[size], within(1e-12));
    assertThat(gradient(two, point)[free])
        .isCloseTo(difference(u -> value(two, u), point, free), within(1e-5));
    assertThat(two.outputs().pointOf(both).orElseThrow()).containsExactly(point, within(1e-9));
  }

  private static double normal(double y, double mean, double scale) {
    return -Math.pow((y - mean) / scale, 2) / 2 - log(scale) - log(2 * Math.PI) / 2;
  }

  private static double mass(double low, double high, double mean) {
    return (Erf.erfc((low - mean) / Math.sqrt(2)) - Erf.erfc((high - mean) / Math.sqrt(2))) / 2;
  }

  private static double poisson(double rate, int low, int high) {
    return IntStream.rangeClosed(low, high)
        .mapToDouble(n -> exp(-rate) * Math.pow(rate, n) / CombinatoricsUtils.factorial(n))
        .sum();
  }
}
