package dev.psdflux.stan.multivariate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.stan.algebra.Elementwise;
import dev.psdflux.stan.algebra.Products;
import dev.psdflux.stan.builtin.DirectCall;
import dev.psdflux.stan.container.Calls;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Compares means of draws with exact ones. Each of about 250 comparisons allows 4.6 standard
 * errors, so with another seed about one run in a thousand would raise a false alarm.
 */
class GeneratorsTest {
  private static final int DRAWS = 3000;
  private static final double STANDARD_ERRORS = 4.6;
  private static final Value MU = Calls.vector(1, -2);
  private static final Value LOWER = Calls.matrix(2, 2, 0, 1.5, 0.5);
  private static final Value SIGMA = Calls.matrix(2, 4, 3, 3, 2.5);
  private static final Value THETA = Calls.vector(0.2, 0, 0.5, 0.3);

  private final DirectCall call = new DirectCall(MultivariateLibraryTest.LIBRARY);

  @Test
  void normalAndStudentVectorsHaveTheirMeanAndCovariance() {
    Value nu = Calls.real(12);
    assertMoments(sample("multi_normal_rng", MU, SIGMA), 1);
    assertMoments(sample("multi_normal_cholesky_rng", MU, LOWER), 1);
    assertMoments(sample("multi_normal_prec_rng", MU, call.apply("inverse", SIGMA)), 1);
    assertMoments(sample("multi_student_t_rng", nu, MU, SIGMA), 1.2);
    Value many = call.apply("rep_array", MU, Value.integer(DRAWS));
    Value draws = call.apply("multi_student_t_cholesky_rng", nu, many, LOWER);
    assertMoments(IntStream.range(0, DRAWS).mapToObj(draws::element).toList(), 1.2);
  }

  @Test
  void wishartMatricesHaveTheirMeanAndThatOfTheirInverse() {
    Value nu = Calls.real(4.5);
    Value mean = call.apply("multiply", nu, SIGMA);
    Value precision = call.apply("multiply", nu, call.apply("inverse", SIGMA));
    assertMean(sample("wishart_rng", nu, SIGMA), mean);
    assertMean(each("tcrossprod", sample("wishart_cholesky_rng", nu, LOWER)), mean);
    assertMean(each("inverse", sample("inv_wishart_rng", nu, SIGMA)), precision);
    assertMean(each("chol2inv", sample("inv_wishart_cholesky_rng", nu, LOWER)), precision);
    assertThat(agrees(sample("wishart_rng", Calls.real(5), SIGMA), mean)).isFalse();
  }

  @Test
  void correlationsHaveTheVarianceOfTheirBetaLaw() {
    Value size = Value.integer(4);
    Value squares = Value.matrix(4, 4, (i, j) -> Node.of(i == j ? 1 : 1 / (2 * 0.4 + 3)));
    List<Value> draws = sample("lkj_corr_rng", size, Calls.real(0.4));
    assertMean(draws, Layout.identity(4));
    assertMean(each("square", draws), squares);
    List<Value> factors = sample("lkj_corr_cholesky_rng", size, Calls.real(0.4));
    assertMean(each("square", each("tcrossprod", factors)), squares);
    assertThat(agrees(each("square", sample("lkj_corr_rng", size, Calls.real(0.7))), squares))
        .isFalse();
  }

  @Test
  void dirichletVectorsHaveTheirMomentsEvenForTinyShapes() {
    List<Value> draws = sample("dirichlet_rng", Calls.vector(0.3, 1, 2.7));
    assertMean(draws, Calls.vector(0.075, 0.25, 0.675));
    assertMean(each("square", draws), Calls.vector(0.3 * 1.3 / 20, 2.0 / 20, 2.7 * 3.7 / 20));
    assertMean(sample("dirichlet_rng", Calls.vector(1e-5, 3e-5)), Calls.vector(0.25, 0.75));
  }

  @ParameterizedTest
  @ValueSource(ints = {9, 100, 2_000_000_000})
  void countsHaveTheirMeanAndVariance(int trials) {
    Graph graph = call.graph();
    Value mean = THETA.map(p -> graph.times(trials, p));
    Value variance =
        Elementwise.zip(mean, THETA, (m, p) -> graph.times(m, graph.minus(Node.ONE, p)));
    List<Value> draws = sample("multinomial_rng", THETA, Value.integer(trials));
    assertThat(each("sum", draws)).allMatch(sum -> sum.node().is(trials));
    assertMean(draws, mean);
    assertMean(
        each("square", draws.stream().map(y -> Elementwise.zip(y, mean, graph::minus)).toList()),
        variance);
  }

  @Test
  void compoundAndLogitCountsFollowTheirMassFunctions() {
    Value alpha = Calls.vector(0.7, 1.6);
    for (String name : List.of("dirichlet_multinomial", "multinomial_logit")) {
      List<Value> firsts =
          sample(name + "_rng", alpha, Value.integer(3)).stream().map(y -> y.element(0)).toList();
      assertMasses(firsts, 0, k -> call.apply(name + "_lpmf", Layout.integers(k, 3 - k), alpha));
    }
  }

  @Test
  void categoriesFollowTheirMassFunctions() {
    for (String name : List.of("categorical", "categorical_logit")) {
      assertMasses(
          sample(name + "_rng", THETA),
          1,
          k -> call.apply(name + "_lpmf", Value.integer(k), THETA));
    }
    Value eta = Calls.real(0.4);
    Value cuts = Calls.vector(-1, 0.2, 1.5);
    for (String name : List.of("ordered_logistic", "ordered_probit")) {
      assertMasses(
          sample(name + "_rng", eta, cuts),
          1,
          k -> call.apply(name + "_lpmf", Value.integer(k), eta, cuts));
    }
    assertMean(
        sample("bernoulli_logit_glm_rng", LOWER, MU, Calls.vector(0.5, 1)),
        call.apply("inv_logit", Calls.vector(2, -0.75)));
  }

  @Test
  void hiddenPathsFollowTheirJointLaw() {
    Value logDensities = Calls.matrix(2, 0, Math.log(3), Math.log(2), 0);
    Value transitions = Calls.matrix(2, 0.9, 0.1, 0.4, 0.6);
    List<Value> codes =
        sample("hmm_latent_rng", logDensities, transitions, Calls.vector(0.3, 0.7)).stream()
            .map(path -> Calls.real(2 * path.get(0).constant() + path.get(1).constant()))
            .toList();
    double[] joint = {0.3 * 0.9 * 3, 0.3 * 0.1, 0.7 * 2 * 0.4 * 3, 0.7 * 2 * 0.6};
    double total = Arrays.stream(joint).sum();
    assertMasses(codes, 3, code -> Calls.real(Math.log(joint[code - 3] / total)));
  }

  private List<Value> sample(String name, Value... arguments) {
    return Stream.generate(() -> call.apply(name, arguments)).limit(DRAWS).toList();
  }

  private List<Value> each(String name, List<Value> draws) {
    return draws.stream().map(draw -> call.apply(name, draw)).toList();
  }

  /** Checks the shares of the four outcomes from the first on. */
  private static void assertMasses(List<Value> draws, int first, IntFunction<Value> logMass) {
    assertMean(
        draws.stream()
            .map(
                y -> Value.list(Type.VECTOR, 4, k -> y.node().is(first + k) ? Node.ONE : Node.ZERO))
            .toList(),
        Value.list(
            Type.VECTOR, 4, k -> Node.of(Math.exp(logMass.apply(first + k).node().constant()))));
  }

  private void assertMoments(List<Value> draws, double inflation) {
    Graph graph = call.graph();
    assertMean(draws, MU);
    List<Value> squares =
        draws.stream()
            .map(y -> Products.gram(graph, Elementwise.zip(y, MU, graph::minus)))
            .toList();
    assertMean(squares, SIGMA.map(x -> graph.times(inflation, x)));
    assertThat(agrees(squares, SIGMA.map(x -> graph.times(1.25 * inflation, x)))).isFalse();
  }

  private static void assertMean(List<Value> draws, Value expected) {
    assertThat(agrees(draws, expected))
        .as("a mean of %s", Arrays.toString(Calls.numbers(expected)))
        .isTrue();
  }

  private static boolean agrees(List<Value> draws, Value expected) {
    return IntStream.range(0, expected.count())
        .allMatch(
            at -> {
              double wanted = expected.get(at).constant();
              double[] errors =
                  draws.stream().mapToDouble(y -> y.get(at).constant() - wanted).toArray();
              double spread = Math.sqrt(Arrays.stream(errors).map(e -> e * e).sum());
              return Math.abs(Arrays.stream(errors).sum()) <= STANDARD_ERRORS * spread + 1e-9;
            });
  }
}
