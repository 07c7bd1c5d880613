package dev.psdflux.derive;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.FittedModel;
import dev.psdflux.PsdFlux;
import dev.psdflux.Target;
import dev.psdflux.api.Box;
import dev.psdflux.api.SampleOptions;
import java.util.Map;
import java.util.Objects;
import java.util.function.DoubleUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import reactor.core.publisher.Mono;

/** Distances are found by quadrature against known densities, so no test here is statistical. */
@Timeout(120)
class DerivationTest {
  private static final String PROGRAM =
      """
      {"fit": {"tolerance": 0.04}, "stan": "parameters { real a; real<lower=0> s; real b; } model { a ~ normal(0, 1); s ~ lognormal(0, 0.3); b ~ normal(a, s); } generated quantities { real twice = 2 * b; real z = (b - a) / s; int up = a > 0; }"}
      """;

  private static FittedModel await(Mono<FittedModel> model) {
    return Objects.requireNonNull(model.block());
  }

  private static FittedModel saved(FittedModel model) {
    return FittedModel.fromBytes(model.toBytes());
  }

  private static double distance(
      FittedModel model, DoubleUnaryOperator density, double low, double high) {
    int steps = 2000;
    double width = (high - low) / steps;
    double affinity = 0;
    for (int i = 0; i < steps; i++) {
      double x = low + (i + 0.5) * width;
      affinity += width * Math.sqrt(Math.exp(model.logDensity(x)) * density.applyAsDouble(x));
    }
    return Math.sqrt(Math.max(0, 2 - 2 * affinity));
  }

  private static DoubleUnaryOperator normal(double mean, double deviation) {
    return x ->
        Math.exp(-Math.pow((x - mean) / deviation, 2) / 2) / deviation / Math.sqrt(2 * Math.PI);
  }

  @Test
  void aLambdaHasAnExactMarginalAndOnceSavedOnlyItsOwnConditional() {
    FittedModel model =
        await(
            PsdFlux.fit(
                Target.ofLogDensity(
                    p -> -(p[0] * p[0] + Math.pow(p[1] - 2 * p[0] - 1, 2)) / 2, Box.unbounded(2))));
    FittedModel marginal = saved(await(model.marginal("x2")));
    assertThat(distance(marginal, normal(1, Math.sqrt(5)), -20, 22))
        .isLessThanOrEqualTo(marginal.report().hellinger() + 1e-6);
    assertThat(marginal.report().hellinger()).isEqualTo(model.report().hellinger());

    FittedModel slice = await(saved(model).conditional("x1", 1));
    assertThat(distance(slice, normal(3, 1), -7, 13)).isLessThan(0.01);
    assertThat(slice.report().converged()).isFalse();
    assertThat(slice.report().warnings().get(0)).contains("true conditional is unknown");
  }

  @Test
  void aConstrainedModelIsIntegratedAndSliced() {
    FittedModel shares =
        await(
            PsdFlux.fitText(
                "{fit: {tolerance: 0.03}, variables: {a: [0, 1], b: [0, 1]}, where: a + b < 1, density: a * b * (1 - a - b)}"));
    FittedModel marginal = saved(await(shares.marginal("b")));
    assertThat(distance(marginal, x -> 20 * x * Math.pow(1 - x, 3), 0, 1))
        .isLessThan(marginal.report().hellinger());
    assertThat(marginal.report().hellinger()).isBetween(shares.report().hellinger(), 0.06);

    FittedModel slice = saved(await(shares.conditional("a", 0.99)));
    assertThat(distance(slice, x -> 6e6 * x * (0.01 - x), 0, 0.01)).isLessThan(0.03);
    assertThat(slice.logDensity(0.011)).isEqualTo(Double.NEGATIVE_INFINITY);
  }

  @Test
  void aProgramKeepsItsColumnsAndItsDensityThroughTwoSavedConditionals() {
    FittedModel model = saved(await(PsdFlux.fitText(PROGRAM)));
    // Both values lie where the first model has next to no mass.
    FittedModel slice =
        saved(await(saved(await(model.conditional("s", 20))).conditional("b", 802)));
    assertThat(slice.report().variables()).containsExactly("a", "twice", "z", "up");
    assertThat(distance(slice, normal(2, Math.sqrt(400.0 / 401)), -8, 12)).isLessThan(0.01);
    double[] row =
        Objects.requireNonNull(
            slice
                .samples(SampleOptions.ofSeed(1).withCorrection(SampleOptions.Correction.WEIGHT))
                .blockFirst());
    assertThat(row[1]).isEqualTo(1604);
    assertThat(row[2]).isCloseTo((802 - row[0]) / 20, within(1e-12));

    FittedModel computed = await(model.marginal("z"));
    assertThat(distance(computed, normal(0, 1), -10, 10)).isLessThan(computed.report().hellinger());
    assertThat(computed.report().converged()).isTrue();

    assertRefused(model.marginal("up"), "has no density");
    assertRefused(model.marginal("b", "twice"), "follows from the others");
    assertRefused(model.marginal("a", "b", "s", "z"), "at most 3 variables");
    assertRefused(model.marginal("a", "a"), "different variables");
    assertRefused(model.conditional("z", 1), "cannot be given");
    assertRefused(model.conditional("s", -1), "within its bounds");
    assertRefused(model.conditional(Map.of("a", 0.0, "b", 0.0, "s", 1.0)), "left over");
  }

  private static void assertRefused(Mono<FittedModel> model, String cause) {
    assertThatThrownBy(model::block).hasMessageContaining(cause);
  }
}
