package dev.psdflux.sample.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.Box;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.mixture.DefensiveMixture;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.RejectionBound;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.numeric.Points;
import dev.psdflux.sample.engine.RejectionProposal.Densities;
import dev.psdflux.testing.GoodnessOfFit;
import dev.psdflux.testing.Problems;
import dev.psdflux.testing.Quadrature;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RejectionProposalTest {
  private static final int ROWS = 4000;
  private static final String WELLS = "logDensity: -x^4 + 4*x^2 + x/2";

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          x: [-3, 3]                           | logDensity: -x^4 + 4*x^2 + x/2                       | true
          x: [-3, 3], y: [-3, 3]               | logDensity: -4*(sqrt(x^2 + y^2) - 1.5)^2             | true
          x: [-inf, inf]                       | density: exp(-(x - 9)^2) + exp(-(x + 9)^4)           | false
          x: [0, inf], y: [-inf, 1], z: [0, 1] | logDensity: 3*log(x*z) - x + y - (y + 4)^2*x - 9*z^2 | false
          """)
  void itsDensityIsThatOfTheStoredBoundOrUnderACeilingAboveIt(
      String variables, String density, boolean ceiling) {
    Fitted fitted = Problems.fit(Problems.parse(variables, density + ", fit: {tolerance: 0.03}"));
    MixtureSampler sampler = new MixtureSampler(fitted.mixture());
    RejectionProposal proposal = new RejectionProposal(fitted, sampler, ROWS);
    assertThat(proposal.mass(Stage.LAST) > 1).isEqualTo(ceiling);
    for (Stage stage : List.of(Stage.FIRST, Stage.LAST)) {
      UniformRandomProvider random = IndexedRandom.of(1, 0);
      double[][] axes = new double[fitted.box().dimension()][ROWS];
      Densities found = new Densities(ROWS);
      if (proposal.tracksItsDraws()) {
        proposal.draw(stage, random, axes, ROWS, found);
        double[] tracked = logs(found);
        proposal.evaluate(stage, axes, ROWS, found);
        assertThat(tracked).containsExactly(logs(found), within(1e-8));
      }
      DefensiveMixture tails = DefensiveMixture.tailsOf(fitted.mixture());
      sampler.newCursor().draw(random, axes, ROWS);
      tails.replaceSome(random, 0.3, axes, ROWS, row -> {});
      proposal.evaluate(stage, axes, ROWS, found);
      double[] exact = new double[ROWS];
      double[] logTails = new double[ROWS];
      sampler.newCursor().logDensity(axes, ROWS, exact);
      tails.logDensity(axes, ROWS, logTails);
      RejectionBound.mix(fitted.bound().tailShare(), exact, logTails, ROWS);
      double[] gaps =
          Arrays.stream(Points.step(logs(found), -1, exact))
              .filter(gap -> !Double.isNaN(gap))
              .toArray();
      assertThat(gaps.length).isGreaterThan(ROWS * 9 / 10);
      assertThat(Arrays.stream(gaps).min().orElseThrow()).isGreaterThan(-1e-8);
      assertThat(Points.max(gaps) > 1e-8).isEqualTo(proposal.mass(stage) > 1);
    }
  }

  /**
   * A chi-square test with the false-alarm rate of {@link GoodnessOfFit}. The plain stream fails
   * it.
   */
  @Test
  void rejectionUnderACeilingIsExact() {
    Fitted rough = Problems.fit(Problems.parse("x: [-3, 3]", WELLS + ", fit: {tolerance: 0.05}"));
    assertThat(
            new RejectionProposal(rough, new MixtureSampler(rough.mixture()), 1).mass(Stage.LAST))
        .isGreaterThan(1);
    SampleOptions late = SampleOptions.ofSeed(1).withStart(1 << 20);
    assertThat(pValue(rough, late.withCorrection(SampleOptions.Correction.REJECT)))
        .isGreaterThan(GoodnessOfFit.FALSE_ALARM);
    assertThat(pValue(rough, late)).isLessThan(GoodnessOfFit.FALSE_ALARM);
  }

  private static double pValue(Fitted fitted, SampleOptions options) {
    long[] counts = new long[120];
    Arrays.stream(Problems.draw(fitted, options, 2_000_000)[0])
        .forEach(x -> counts[(int) (20 * (x + 3))]++);
    ToDoubleFunction<double[]> wells =
        x -> Math.exp(-Math.pow(x[0], 4) + 4 * x[0] * x[0] + x[0] / 2);
    return GoodnessOfFit.againstWeights(
        counts,
        IntStream.range(0, counts.length)
            .mapToDouble(
                bin ->
                    Quadrature.integral(
                        wells, Box.cube(1, bin / 20.0 - 3, (bin + 1) / 20.0 - 3), 8))
            .toArray());
  }

  private static double[] logs(Densities densities) {
    return IntStream.range(0, ROWS)
        .mapToDouble(i -> Math.log(densities.value()[i]) + densities.logFactor()[i])
        .toArray();
  }
}
