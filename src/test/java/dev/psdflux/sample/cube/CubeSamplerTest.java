package dev.psdflux.sample.cube;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.Box;
import dev.psdflux.family.Spline;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.mixture.Component;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.model.BoxIntegrals;
import dev.psdflux.model.PsdModel;
import dev.psdflux.numeric.Points;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.testing.GoodnessOfFit;
import dev.psdflux.testing.Models;
import dev.psdflux.warp.Warp;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class CubeSamplerTest {
  private static final double INFINITY = Double.POSITIVE_INFINITY;
  private static final double[][] SIDES = {
    {-INFINITY, INFINITY}, {0, INFINITY}, {-INFINITY, -6}, {-0.5, 0.7}, {0.2, 0.201}, {9, 12}
  };

  @Property(tries = 150, seed = "1")
  void theMapsJacobianIsOneOverTheDensity(@ForAll long seed) {
    Random random = new Random(seed);
    int dimension = 1 + random.nextInt(4);
    Box box = box(random, dimension);
    PsdModel model = Models.random(seed, dimension, 1 + random.nextInt(12), 1 + random.nextInt(3));
    Fitted fitted = Models.fitted(model, box);
    CubeSampler map = new CubeSampler(fitted, false);
    double[] point = random.doubles(dimension, 0.01, 0.99).toArray();
    double logDensity =
        new SampleStreams(fitted).logDensity(Points.single(map.apply(point).orElseThrow()))[0];
    assertThat(logJacobian(u -> map.apply(u).orElseThrow(), point))
        .isCloseTo(-logDensity, within(1e-4));
  }

  @Property(tries = 60, seed = "2")
  void theFirstCoordinateIsTheMarginalQuantileFarIntoBothTails(@ForAll long seed) {
    Random random = new Random(seed);
    Box box = box(random, 2).with(0, -INFINITY, INFINITY);
    PsdModel model = Models.random(seed, 2, 1 + random.nextInt(20), 2);
    CubeSampler map = new CubeSampler(Models.fitted(model, box), false);
    double total = BoxIntegrals.logIntegral(model, box);
    for (double tail : new double[] {0.5, 0x1p-4, 0x1p-20, 0x1p-50}) {
      Box lower = box.with(0, -INFINITY, map.apply(tail, 0.5).orElseThrow()[0]);
      Box upper = box.with(0, map.apply(1 - tail, 0.5).orElseThrow()[0], INFINITY);
      for (Box part : List.of(lower, upper)) {
        assertThat(BoxIntegrals.logIntegral(model, part) - total)
            .isCloseTo(Math.log(tail), within(1e-7));
      }
    }
  }

  @Property(tries = 100, seed = "3")
  void aSplinesJacobianIsOneOverItsDensity(@ForAll long seed) {
    Random random = new Random(seed);
    int dimension = 1 + random.nextInt(3);
    int[] nodes = {0, 0, -1, 0, -1, -1, 0, -2, -1};
    for (int node = 0; node < nodes.length; node++) {
      nodes[node] = nodes[node] == 0 ? random.nextInt(dimension) : nodes[node];
    }
    float[] masses = new float[4 * Spline.coefficientsPerLeaf(dimension)];
    for (int i = 0; i < masses.length; i++) {
      masses[i] = random.nextFloat();
    }
    Spline spline = new Spline(dimension, nodes, masses, 1);
    Transport transport = new SplineRosenblatt(spline, dimension);
    UnaryOperator<double[]> map =
        u -> {
          double[][] axes = Points.single(u);
          transport.apply(axes, 1);
          return Points.point(axes, 0);
        };
    double[] point = random.doubles(dimension, 0.001, 0.999).toArray();
    assertThat(logJacobian(map, point))
        .isCloseTo(-Math.log(spline.density(map.apply(point), false)), within(1e-5));
  }

  /** Its false-alarm rate is {@link GoodnessOfFit#FALSE_ALARM}. */
  @Test
  void aMixtureOfOverlappingPartsHasItsMassesAndNotSlightlyOtherOnes() {
    Box box = Box.cube(2, -3, 3);
    Box corner = Box.cube(2, 0, 3);
    PsdModel first = Models.random(1, 2, 5, 1);
    PsdModel second = Models.random(2, 2, 3, 2);
    Mixture mixture =
        new Mixture(
            List.of(
                new Component(0.7, Warp.NONE, first, box),
                new Component(0, Warp.NONE, first, corner),
                new Component(0.3, Warp.NONE, second, corner)),
            box,
            1);
    Random random = new Random(1);
    double[] rows =
        new CubeSampler(Models.fitted(mixture, null), false)
            .samples(
                new double[][] {
                  random.doubles(40_000).toArray(), random.doubles(40_000).toArray()
                });
    List<Box> cells =
        List.of(
            corner.with(0, 0, 0.5),
            corner.with(0, 0.5, 3),
            box.with(0, -3, 0),
            corner.with(1, -3, 0));
    for (double share : new double[] {0.3, 0.33}) {
      double[] masses = new double[cells.size()];
      Arrays.setAll(
          masses,
          i ->
              (1 - share)
                      * BoxIntegrals.integral(first, cells.get(i))
                      / BoxIntegrals.integral(first, box)
                  + (i < 2
                      ? share
                          * BoxIntegrals.integral(second, cells.get(i))
                          / BoxIntegrals.integral(second, corner)
                      : 0));
      double p = GoodnessOfFit.againstWeights(GoodnessOfFit.counts(rows, cells), masses);
      assertThat(p > GoodnessOfFit.FALSE_ALARM).isEqualTo(share == 0.3);
    }
  }

  @Test
  void aPointsSampleDoesNotDependOnItsBlock() {
    CubeSampler map = new CubeSampler(SavedFits.mixture(null), false);
    double[][] cube = new ScrambledSobol(map.dimension(), 1).points(0, 0, 300);
    double[] alone =
        IntStream.range(0, 300)
            .mapToObj(row -> map.apply(Points.point(cube, row)).orElse(new double[0]))
            .flatMapToDouble(Arrays::stream)
            .toArray();
    assertThat(map.samples(cube)).isNotEmpty().containsExactly(alone);
  }

  @Test
  void theCubesCornersGiveSamplesAndOtherPointsAreRefused() {
    CubeSampler map = new CubeSampler(Models.fitted(Models.ring(), Box.unbounded(2)), false);
    assertThat(map.apply(0, 1)).isPresent();
    assertThat(map.apply(1, 0)).isPresent();
    for (double[] point : new double[][] {{0.5}, {0.5, 1.1}, {Double.NaN, 0.5}}) {
      assertThatThrownBy(() -> map.apply(point))
          .hasMessageContaining("2 numbers, each from 0 to 1");
    }
  }

  @Test
  void aModelWithoutAMapSaysWhy() {
    Fitted cancelling = Models.fitted(Models.difference(1, 2, 1e-3), Box.unbounded(1));
    assertThatThrownBy(() -> new CubeSampler(cancelling, false).apply(0.5))
        .hasMessageContaining("cancel");
    Fitted large = Models.fitted(Models.random(1, 10, 1500, 1), Box.unbounded(10));
    assertThatThrownBy(() -> new CubeSampler(large, false)).hasMessageContaining("too large");
  }

  private static Box box(Random random, int dimension) {
    Box box = Box.unbounded(dimension);
    for (int axis = 0; axis < dimension; axis++) {
      double[] side = SIDES[random.nextInt(SIDES.length)];
      box = box.with(axis, side[0], side[1]);
    }
    return box;
  }

  // The maps are triangular, so the diagonal is enough.
  private static double logJacobian(UnaryOperator<double[]> map, double[] point) {
    double step = 1e-6;
    double sum = 0;
    for (int axis = 0; axis < point.length; axis++) {
      double[] up = point.clone();
      double[] down = point.clone();
      up[axis] += step;
      down[axis] -= step;
      sum += Math.log((map.apply(up)[axis] - map.apply(down)[axis]) / (2 * step));
    }
    return sum;
  }
}
