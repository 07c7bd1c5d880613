package dev.psdflux.bench;

import dev.psdflux.FittedModel;
import dev.psdflux.PsdFlux;
import dev.psdflux.api.SampleIterator;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.numeric.IndexedRandom;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.AhrensDieterMarsagliaTsangGammaSampler;
import org.apache.commons.rng.sampling.distribution.ChengBetaSampler;
import org.apache.commons.rng.sampling.distribution.ContinuousSampler;

/** Prints what generality costs: psdflux beside Commons RNG's samplers for a gamma and a beta. */
final class SpecialBench {
  private static final SampleOptions LATE = SampleOptions.ofSeed(1).withStart(1L << 30);
  private static final double[] OUT = new double[4096];

  private SpecialBench() {}

  public static void main(String[] arguments) {
    UniformRandomProvider random = IndexedRandom.of(1, 0);
    ContinuousSampler gamma = AhrensDieterMarsagliaTsangGammaSampler.of(random, 3, 1);
    ContinuousSampler beta = ChengBetaSampler.of(random, 2, 5);
    System.out.println(
        "| | Commons RNG, ns | psdflux, over that | With reject, over that |\n|---|--:|--:|--:|");
    // A loop for each, so that the compiler sees one sampler in it.
    print(
        "Gamma(3)",
        "variables: {x: [0, inf]}\nlogDensity: 2*log(x) - x",
        () -> {
          for (int i = 0; i < OUT.length; i++) {
            OUT[i] = gamma.sample();
          }
          return OUT.length;
        });
    print(
        "Beta(2, 5)",
        "variables: {x: [0, 1]}\nlogDensity: log(x) + 4*log(1 - x)",
        () -> {
          for (int i = 0; i < OUT.length; i++) {
            OUT[i] = beta.sample();
          }
          return OUT.length;
        });
  }

  private static void print(String name, String problem, LongSupplier special) {
    FittedModel model = PsdFlux.fitText(problem).block();
    SampleIterator plain = model.iterator(LATE);
    SampleIterator exact = model.iterator(LATE.withCorrection(SampleOptions.Correction.REJECT));
    System.out.println(
        DoubleStream.of(
                Timing.nanosPerItem(special),
                Timing.ratio(() -> plain.fill(OUT), special),
                Timing.ratio(() -> exact.fill(OUT), special))
            .mapToObj(Timing::shown)
            .collect(Collectors.joining(" | ", "| " + name + " | ", " |")));
  }
}
