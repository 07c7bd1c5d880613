package dev.psdflux.fit.latent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(180)
class LatentFitTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      real<lower=0> t | t ~ normal(0, 2); a ~ normal(mu, t); y ~ normal(a, 1);
      real<lower=0> t | t ~ normal(0, 2); a ~ std_normal(); y ~ normal(mu + t * a, 1);
      real<lower=0> t | t ~ exponential(0.3); a ~ normal(mu, sqrt(t)); y ~ normal(a, 1);
      real<lower=0> t | t ~ gamma(1, 0.1); a ~ normal(mu, inv_sqrt(t)); y ~ normal(a, 1);
      real t          | t ~ normal(0, 1); a ~ normal(mu, exp(t)); y ~ normal(a, 1);
      """)
  void aScaleIsFoundInAnyFormAndItsTableIsExact(String scale, String model) {
    LatentFit fit =
        Programs.prepare(
            "parameters { real mu; vector[J] a; "
                + scale
                + "; } model { mu ~ normal(0, 5); "
                + model
                + " }",
            20,
            1.5);
    assertThat(fit.core().names()).containsExactly("t");
    assertThat(fit.conditional().pattern().entries()).isEqualTo(41);
    assertThat(fit.distance()).isLessThan(0.002);
  }

  @Test
  void aDenseWalkBecomesDiagonalButForItsIntercept() {
    LatentFit fit =
        Programs.prepare(
            """
        parameters { real a; real<lower=0> s; real<lower=0> e; vector[J] z; }
        model { a ~ normal(0, 0.3); s ~ lognormal(-1, 0.3); e ~ lognormal(0, 0.3); z ~ std_normal();
                y ~ normal(a + s * cumulative_sum(z), e); }
        """,
            60,
            1);
    assertThat(fit.core().names()).containsExactly("s", "e");
    assertThat(fit.conditional().pattern().entries()).isEqualTo(2 * 60 + 1);
    assertThat(fit.distance()).isLessThan(0.002);
  }

  @Test
  void aSkewMendsVariablesThatAreNotNormal() {
    LatentFit fit =
        Programs.prepare(
            "parameters { real<lower=0> t; vector<lower=0>[J] a; } model { t ~ lognormal(0, 0.1); a ~ gamma(12, t); }",
            20,
            1);
    // Laplace's approximation of the logarithms alone is at about 0.25.
    assertThat(fit.conditional().shape().functions()).isEqualTo(60);
    assertThat(fit.distance()).isLessThan(0.06);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "mu ~ std_normal(); nu ~ std_normal(); target += -log(t);",
        "t ~ lognormal(0, 1);"
      })
  void anImproperPosteriorIsRefused(String prior) {
    assertThatThrownBy(
            () ->
                Programs.prepare(
                    "parameters { real mu; real nu; real<lower=0> t; vector[J] a; } model { "
                        + prior
                        + " a ~ normal(0, t); y ~ normal(mu + nu + a, 1); }",
                    20,
                    1))
        .isInstanceOfSatisfying(
            PsdFluxException.class,
            failure ->
                assertThat(failure.code()).isIn(ErrorCode.NOT_INTEGRABLE, ErrorCode.FIT_FAILED))
        .hasMessageContaining("proper prior");
  }

  @ParameterizedTest
  @ValueSource(strings = {"inv_gamma(1e-6, 1e-6)", "gamma(0.3, 1)"})
  void aPriorThatEndsInACliffOrFallsSlowlyIsProper(String prior) {
    assertThat(
            Programs.prepare(
                    "parameters { real<lower=0> t; vector[J] a; } model { t ~ "
                        + prior
                        + "; a ~ normal(0, sqrt(t)); y ~ normal(a, 1); }",
                    20,
                    1)
                .distance())
        .isLessThan(0.002);
  }
}
