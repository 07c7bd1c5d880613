package dev.psdflux.stan.multivariate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.graph.Node;
import dev.psdflux.stan.algebra.AlgebraLibrary;
import dev.psdflux.stan.builtin.DirectCall;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Calls;
import dev.psdflux.stan.container.ContainerLibrary;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.container.ReferenceCase;
import dev.psdflux.stan.scalar.ScalarLibrary;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.io.IOException;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class MultivariateLibraryTest {
  static final Library LIBRARY = new Library();
  private static final Calls CALLS = new Calls(LIBRARY);

  static {
    ScalarLibrary.register(LIBRARY);
    ContainerLibrary.register(LIBRARY);
    AlgebraLibrary.register(LIBRARY);
    MultivariateLibrary.register(LIBRARY);
  }

  static List<ReferenceCase> cases() throws IOException {
    return ReferenceCase.of(MultivariateLibraryTest.class);
  }

  @ParameterizedTest
  @MethodSource("cases")
  void matchesTheReferenceAndItsOwnDifferences(ReferenceCase reference) {
    reference.check(CALLS);
  }

  @Test
  void rejectsArgumentsOutsideTheirDomain() {
    Value pair = Calls.vector(0.4, 0.6);
    Value definite = Calls.matrix(2, 2, 1, 1, 2);
    Value one = Calls.real(1);
    assertThat(CALLS.rejects("multi_normal_lpdf", pair, pair, Calls.matrix(2, 1, 2, 2, 1)))
        .isTrue();
    assertThat(CALLS.rejects("multi_normal_cholesky_lpdf", pair, pair, definite)).isTrue();
    assertThat(CALLS.rejects("multi_student_t_lpdf", pair, Calls.real(-1), pair, definite))
        .isTrue();
    assertThat(CALLS.rejects("wishart_lpdf", definite, one, definite)).isTrue();
    assertThat(CALLS.rejects("lkj_corr_lpdf", definite, one)).isTrue();
    assertThat(CALLS.rejects("dirichlet_lpdf", Calls.vector(0.4, 0.5), pair)).isTrue();
    assertThat(CALLS.rejects("categorical_lpmf", Value.integer(3), pair)).isTrue();
    assertThat(CALLS.rejects("multinomial_lpmf", Layout.integers(2, -1), pair)).isTrue();
    assertThat(CALLS.rejects("ordered_logistic_lpmf", Value.integer(1), one, Layout.reverse(pair)))
        .isTrue();
    assertThat(CALLS.rejects("hmm_marginal", definite, definite, pair)).isTrue();
  }

  @Test
  void dataAboutOneLocationTakeNoNodesPerRow() {
    DirectCall call = new DirectCall(LIBRARY);
    SplittableRandom random = new SplittableRandom(3);
    Value y =
        Value.of(Type.VECTOR.array(), new int[] {1000, 2}, at -> Node.of(random.nextDouble()));
    Value mu = Value.list(Type.VECTOR, 2, call.graph()::variable);
    call.apply(
        "multi_normal_lpdf",
        y,
        mu,
        Layout.symmetric(2, (i, j) -> call.graph().variable(2 + i + j)));
    assertThat(call.graph().size()).isLessThan(100);
  }

  @Test
  void aCovarianceHasAGradientWhereTwoPointsMeet() {
    Value twice = Calls.vector(0.7, 0.7).as(Type.REAL.array());
    Value one = Calls.real(1);
    Value covariance = CALLS.onParameters("gp_matern32_cov", 1, twice, one, one);
    Calls.assertClose(covariance, Calls.matrix(2, 1, 1, 1, 1), 1e-15);
  }

  @Test
  void aChainThatCannotReachTheLikeliestStateKeepsItsDensity() {
    Value logDensities = Calls.matrix(2, -2000, -2000, 0, 0);
    Value marginal =
        CALLS.onData("hmm_marginal", logDensities, Layout.identity(2), Calls.vector(1, 0));
    assertThat(marginal.node().constant()).isEqualTo(-4000);
  }
}
