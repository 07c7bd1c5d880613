package dev.psdflux.fit.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.fit.run.Runs;
import dev.psdflux.fit.run.UnconstrainedTarget;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NewtonAscentTest {
  private static final String RIDGE = "-(x - 3)^2/2 - (y - 1000*x)^2/2 - 1e6*(z + 1)^2/2";
  private static final double[] START = {-20, 7, 0.3};

  @Test
  void findsTheMeanAndCovarianceOfANormalInFewEvaluations() {
    UnconstrainedTarget target = target(RIDGE);
    Mode top = Objects.requireNonNull(ascend(target, 1000));
    assertThat(target.evaluations()).isLessThan(60);
    assertThat(top.shape().squaredDistance(new double[] {3, 3000, -1})).isLessThan(0.05);
    assertThat(top.shape().extents()[1]).isCloseTo(1000, within(20.0));
    assertThat(top.logMass()).isCloseTo(Math.log(1e-3), within(0.05));
  }

  @Test
  void climbsWhereTheHessianIsIndefinite() {
    UnconstrainedTarget target = target("-100*z - 50*(1 + (x - 3)^2 + (y - x)^2)*exp(-2*z)");
    assertThat(Objects.requireNonNull(ascend(target, 1000)).point())
        .containsExactly(new double[] {3, 3, 0}, within(0.05));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-z^2/18 - z - (x^2 + y^2)*exp(-z)/2",
        "-abs(x) - abs(y) - abs(z)",
        "x - y^2 - z^2",
        "-x^2 - y^2 - z^2 + sqrt(floor(z/1000)*z)"
      })
  void givesUpInAFunnelAtAKinkOnASlopeAndWithoutADerivative(String formula) {
    assertThat(ascend(target(formula), 10_000)).isNull();
  }

  @Test
  void stopsAtAKnownModeAndWithinItsEvaluations() {
    UnconstrainedTarget target = target(RIDGE);
    assertThat(ascend(target, 10)).isNull();
    assertThat(target.evaluations()).isLessThanOrEqualTo(10);
    NewtonAscent ascent = new NewtonAscent(target, START, target.height(START), work -> {});
    assertThat(ascent.run(1000, (point, height) -> height > -1)).isNull();
    assertThat(ascent.reachedKnown()).isTrue();
  }

  @Test
  void gradientsGiveTheCurvatureExceptAcrossAJump() {
    double[][] frame = {{1, 0, 0}, {0, 2, 0}, {0, 0, 1}};
    String bowl = "-x^2 - y^2 - z^2 + x*y";
    assertThat(NewtonAscent.curvature(target(bowl), new double[3], 0, frame))
        .isDeepEqualTo(new double[][] {{2, -2, 0}, {-2, 8, 0}, {0, 0, 2}});
    assertThat(NewtonAscent.curvature(target(bowl + " - (z > 0.1)"), new double[3], 0, frame))
        .isNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"logDensity", "density", "sqrtDensity"})
  void theHeightsGradientAgreesWithDifferencesBehindEveryKindOfBound(String form) {
    UnconstrainedTarget target =
        new UnconstrainedTarget(
            Runs.parse(
                "a: [-inf, inf], b: [1, inf], c: [-inf, 4], d: [2, 5], e: [-1, 3]",
                form + ": '20 + a*b + sin(c*d) + e*a'"));
    double[] point = {0.3, -0.5, 0.7, 1.1, -0.9};
    double[] gradient = target.slopes(point).gradients()[0];
    assertThat(target.evaluations()).isEqualTo(1);
    for (int axis = 0; axis < point.length; axis++) {
      double[][] sides = {point.clone(), point.clone()};
      sides[0][axis] -= 1e-6;
      sides[1][axis] += 1e-6;
      double[] heights = target.heights(sides);
      assertThat(gradient[axis]).isCloseTo((heights[1] - heights[0]) / 2e-6, within(1e-6));
    }
  }

  private static UnconstrainedTarget target(String formula) {
    return new UnconstrainedTarget(
        Runs.parse(
            "x: [-inf, inf], y: [-inf, inf], z: [-inf, inf]", "logDensity: '" + formula + "'"));
  }

  private static @Nullable Mode ascend(UnconstrainedTarget target, long evaluations) {
    return new NewtonAscent(target, START, target.height(START), work -> {})
        .run(evaluations, (point, height) -> false);
  }
}
