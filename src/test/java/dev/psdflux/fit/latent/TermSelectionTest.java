package dev.psdflux.fit.latent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.psdflux.api.Box;
import dev.psdflux.latent.Atom;
import dev.psdflux.latent.Expansion;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class TermSelectionTest {
  private static final Box SCALES = Box.cube(2, 0, Double.POSITIVE_INFINITY);

  @Property(tries = 20, seed = "1")
  void exactPowersAreFoundAndHoldFarBeyondThePoints(@ForAll long seed) {
    Random random = new Random(seed);
    double[][] t = {random.doubles(60, 0.2, 3).toArray(), random.doubles(60, 0.2, 3).toArray()};
    double share = 0.5 + random.nextDouble();
    ToDoubleFunction<double[]> exact = x -> 1 + share * x[0] * x[0] / (x[1] * x[1]) + 1 / x[1];
    double[][] values = {Arrays.stream(Dense.transpose(t)).mapToDouble(exact).toArray()};
    List<Atom> atoms =
        Stream.of(-2.0, -1.0, 0.5, 1.0, 2.0)
            .flatMap(
                power ->
                    Stream.of(0, 1).map(axis -> new Atom(axis, Atom.Kind.FROM_LOW, 1, 1, power)))
            .toList();
    Expansion found =
        new TermSelection(atoms, SCALES, t, DoubleStream.generate(() -> 1).limit(60).toArray())
            .fit(values, values, 1e-16);

    double[] far = {20, 0.01};
    double[][] out = new double[1][1];
    found.evaluate(SCALES, Points.single(far), 1, found.newScratch(1), out);
    assertThat(found.terms().length).isEqualTo(3);
    assertThat(out[0][0]).isCloseTo(exact.applyAsDouble(far), withinPercentage(1e-6));
  }
}
