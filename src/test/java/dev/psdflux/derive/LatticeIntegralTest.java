package dev.psdflux.derive;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.target.Density;
import dev.psdflux.target.Form;
import dev.psdflux.target.LambdaDensity;
import java.util.Arrays;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

class LatticeIntegralTest {
  // A funnel: x2 is standard normal, and x1 and x3 have the mean x2 and the deviation exp(x2).
  private static double logFunnel(double[] x) {
    double squares = Math.pow(x[0] - x[1], 2) + Math.pow(x[2] - x[1], 2);
    return -(x[1] * x[1] + squares * Math.exp(-2 * x[1])) / 2 - 2 * x[1] - Math.log(2 * Math.PI);
  }

  @Property(tries = 10, seed = "1")
  void aFunnelIntegratesToItsNeckAtAnyShift(
      @ForAll @DoubleRange(min = -2, max = 2) double neck,
      @ForAll @DoubleRange(min = 0, max = 1) double shift) {
    var normal = ZigguratSampler.NormalizedGaussian.of(IndexedRandom.of(1, 0));
    double[][] sample = new double[3][2000];
    Arrays.setAll(sample[1], i -> normal.sample());
    for (int axis : new int[] {0, 2}) {
      Arrays.setAll(sample[axis], i -> sample[1][i] + Math.exp(sample[1][i]) * normal.sample());
    }
    Box box = Box.unbounded(3);
    Density joint =
        new LambdaDensity(
            Density.defaultNames(3),
            box,
            Form.LOG_DENSITY,
            LatticeIntegralTest::logFunnel,
            null,
            null);
    int[] kept = {1};
    int[] dropped = {0, 2};
    LatticeIntegral integral =
        new LatticeIntegral(
            joint, Autoregression.of(sample, box, kept, dropped), kept, dropped, 251);
    assertThat(
            integral.logAt(
                new double[] {neck},
                integral.nodes(new double[] {shift, 0.3}),
                joint.newEvaluator()))
        .isCloseTo(-neck * neck / 2, within(2e-3));
  }
}
