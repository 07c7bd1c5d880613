package dev.psdflux.graph.library;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.graph.library.ScalarFunction.Kind;
import dev.psdflux.numeric.IndexedRandom;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.commons.rng.UniformRandomProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class UnivariateDrawTest {
  private static final int COUNT = 30_000;
  // By the Dvoretzky-Kiefer-Wolfowitz inequality, a right sampler fails with a chance below 1e-5.
  private static final double LIMIT = Math.sqrt(Math.log(2 / 1e-5) / (2 * COUNT));
  private static final double[] EXTREME = {
    0, 1, -1, 0.5, 40, 1e-300, 1e9, 2147483647, 1e100, 1.7e308, 1 / 0.0, -1 / 0.0, Double.NaN
  };

  @ParameterizedTest
  @EnumSource(Distribution.class)
  void drawsFollowTheDistributionFunction(Distribution law) {
    List<List<Double>> cases =
        Reference.ALL.stream()
            .filter(row -> row.function().distribution() == law && row.kind().equals("ordinary"))
            .map(row -> Arrays.stream(row.point()).skip(1).boxed().toList())
            .distinct()
            .toList();
    assertThat(cases).isNotEmpty();
    for (List<Double> boxed : cases) {
      double[] parameters = boxed.stream().mapToDouble(x -> x).toArray();
      assertThat(distance(law, parameters, cdf(law, parameters))).isLessThan(LIMIT);
    }
  }

  @Test
  void aSlightlyWrongSamplerIsRejected() {
    Distribution gamma = Distribution.GAMMA;
    assertThat(distance(gamma, new double[] {3.5, 1.76}, cdf(gamma, 3.5, 1.7)))
        .isGreaterThan(LIMIT);
    Distribution binomial = Distribution.BINOMIAL;
    assertThat(distance(binomial, new double[] {501, 0.8}, cdf(binomial, 500, 0.8)))
        .isGreaterThan(LIMIT);
  }

  @Test
  void anAngleIsCentredOnItsLocationWithinTheFirstTurn() {
    double[] result = new double[1];
    Distribution.VON_MISES.draw().draw(IndexedRandom.of(1, 0), new double[] {-1, 1e12}, result);
    assertThat(result[0]).isCloseTo(2 * Math.PI - 1, within(1e-5));
  }

  @Property(tries = 100, seed = "1")
  void anyParametersGiveAnOutcomeOrNaNAndInvalidOnesNaN(@ForAll long seed) {
    Random random = new Random(seed);
    for (Distribution law : Distribution.values()) {
      double[] parameters = new double[law.arguments().size() - 1];
      Arrays.setAll(parameters, j -> EXTREME[random.nextInt(EXTREME.length)]);
      double[] result = new double[1];
      law.draw().draw(IndexedRandom.of(seed, 0), parameters, result);
      if (Arrays.stream(parameters).anyMatch(Double::isNaN)) {
        assertThat(result[0]).isNaN();
      } else if (law.isDiscrete() && !Double.isNaN(result[0])) {
        assertThat(result[0])
            .as("%s%s", law, Arrays.toString(parameters))
            .isEqualTo((int) result[0]);
      }
    }
  }

  /** Returns the largest gap between two distribution functions, at 100 of the draws. */
  private static double distance(Distribution law, double[] parameters, DoubleUnaryOperator cdf) {
    UniformRandomProvider random = IndexedRandom.of(1, law.stem().hashCode());
    Draw draw = law.draw();
    double[] draws = new double[COUNT];
    double[] result = new double[1];
    for (int i = 0; i < COUNT; i++) {
      draw.draw(random, parameters, result);
      draws[i] =
          law == Distribution.VON_MISES ? Math.IEEEremainder(result[0], 2 * Math.PI) : result[0];
    }
    Arrays.sort(draws);
    double largest = 0;
    for (int i = 0; i < COUNT; i += COUNT / 100) {
      while (i + 1 < COUNT && draws[i + 1] == draws[i]) {
        i++;
      }
      largest = Math.max(largest, Math.abs((i + 1.0) / COUNT - cdf.applyAsDouble(draws[i])));
    }
    return Double.isNaN(draws[COUNT - 1]) ? Double.NaN : largest;
  }

  private static DoubleUnaryOperator cdf(Distribution law, double... parameters) {
    Kind kind = law.hasTails() ? Kind.CDF : Kind.LOG_DENSITY;
    ScalarFunction function =
        Registry.all().stream()
            .filter(form -> form.distribution() == law && form.kind() == kind)
            .findFirst()
            .orElseThrow();
    double[] point = new double[parameters.length + 1];
    System.arraycopy(parameters, 0, point, 1, parameters.length);
    return y -> {
      double sum = 0;
      for (point[0] = 0; kind == Kind.LOG_DENSITY && point[0] <= y; point[0]++) {
        sum += Math.exp(Reference.fold(function, point));
      }
      point[0] = y;
      return kind == Kind.CDF ? Reference.fold(function, point) : sum;
    };
  }
}
