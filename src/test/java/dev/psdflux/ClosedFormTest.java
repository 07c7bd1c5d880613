package dev.psdflux;

import static dev.psdflux.testing.Quadrature.integral;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.api.Box;
import dev.psdflux.api.CellError;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Estimate;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.model.PaperBounds;
import dev.psdflux.model.PsdModel;
import dev.psdflux.testing.GoodnessOfFit;
import dev.psdflux.testing.Models;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class ClosedFormTest {
  private static final int NODES = 40;
  private static final Box BOX = Box.of(new double[] {-1.5, -0.5}, new double[] {2, 1});

  @Property(tries = 20, seed = "1")
  void probabilitiesAndMomentsMatchQuadrature(@ForAll long seed) {
    PsdModel psd = Models.random(seed, 2, 6, 2);
    Box tiny = Box.cube(2, 0.3, 0.3001);
    for (Box box : List.of(BOX, tiny, Box.cube(2, 3, 3.5))) {
      FittedModel model = model(psd, box);
      double width = box.high(0) - box.low(0);
      double mass = integral(x -> Models.value(psd, x), box, NODES);
      Box part = box.with(0, box.low(0), box.low(0) + width / 3);
      double first = integral(x -> x[0] * Models.value(psd, x), box, NODES) / mass;
      double second = integral(x -> x[1] * Models.value(psd, x), box, NODES) / mass;
      assertExact(
          model.probability(part), integral(x -> Models.value(psd, x), part, NODES) / mass, 1e-9);
      assertExact(model.mean(0), first, 1e-8 * width);
      assertExact(
          model.covariance(0, 0),
          integral(x -> Math.pow(x[0] - first, 2) * Models.value(psd, x), box, NODES) / mass,
          1e-8 * width * width);
      assertExact(
          model.covariance(0, 1),
          integral(x -> (x[0] - first) * (x[1] - second) * Models.value(psd, x), box, NODES) / mass,
          1e-8 * width * width);
    }
  }

  @Property(tries = 20, seed = "2")
  void derivedModelsHaveTheDensitiesThatDefineThem(@ForAll long seed) {
    FittedModel model = model(Models.random(seed, 2, 6, 2), BOX);
    FittedModel other = model(Models.random(seed + 1, 2, 3, 2), Box.cube(2, -1, 4));
    double slice = integral(y -> density(model, 0.4, y[0]), Box.cube(1, -0.5, 1), NODES);
    double overlap =
        integral(x -> density(model, x) * density(other, x), BOX.with(0, -1, 2), NODES);
    ClosedForm closed = model.closedForm();

    assertThat(density(closed.marginal("x1"), 0.4)).isCloseTo(slice, within(1e-9));
    assertThat(density(closed.marginal("x2", "x1"), 0.7, 0.4))
        .isCloseTo(density(model, 0.4, 0.7), within(1e-9));
    assertThat(density(closed.conditional("x1", 0.4), 0.7))
        .isCloseTo(density(model, 0.4, 0.7) / slice, within(1e-9));
    assertThat(density(closed.times(other), 0.4, 0.7))
        .isCloseTo(density(model, 0.4, 0.7) * density(other, 0.4, 0.7) / overlap, within(1e-9));
    assertThat(density(closed.times(other), -1.2, 0.7)).isZero();
  }

  /**
   * Six tests at a false-alarm rate of 1e-6 each. Each also rejects a law that is tilted by 8 %.
   */
  @Test
  void derivedModelsCanBeSavedAndSampledByBothEngines() {
    FittedModel model = model(Models.random(5, 2, 4, 2), BOX);
    ClosedForm closed = model.closedForm();
    FittedModel marginal = closed.marginal("x1");
    for (FittedModel derived :
        List.of(marginal, closed.conditional("x2", 0.2), marginal.closedForm().times(marginal))) {
      double[] masses =
          IntStream.range(0, 14)
              .mapToDouble(
                  bin ->
                      integral(
                          x -> density(derived, x),
                          Box.cube(1, bin / 4.0 - 1.5, bin / 4.0 - 1.25),
                          8))
              .toArray();
      double[] tilted =
          IntStream.range(0, 14)
              .mapToDouble(bin -> masses[bin] * (bin % 2 == 0 ? 1 : 1.08))
              .toArray();
      for (SampleOptions.Engine engine : SampleOptions.Engine.values()) {
        long[] counts = new long[14];
        FittedModel.fromBytes(derived.toBytes()).stream(
                SampleOptions.ofSeed(1).withEngine(engine).withLimit(80_000))
            .forEach(x -> counts[(int) (4 * (x[0] + 1.5))]++);
        assertThat(GoodnessOfFit.againstWeights(counts, masses))
            .isGreaterThan(GoodnessOfFit.FALSE_ALARM);
        assertThat(GoodnessOfFit.againstWeights(counts, tilted))
            .isLessThan(GoodnessOfFit.FALSE_ALARM);
      }
    }
  }

  @Property(tries = 15, seed = "3")
  void compressionReportsABoundOnItsDistance(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 12) int centers) {
    FittedModel model = model(Models.random(seed, 2, 14, 2), BOX);
    FittedModel smaller = model.closedForm().compress(centers);
    double distance =
        Math.sqrt(
            integral(
                x -> Math.pow(Math.sqrt(density(model, x)) - Math.sqrt(density(smaller, x)), 2),
                BOX,
                NODES));
    assertThat(smaller.report().centers()).isLessThanOrEqualTo(centers);
    assertThat(smaller.report().hellinger()).isBetween(distance, 5 * distance);
  }

  @Property(tries = 20, seed = "4")
  void theoremTwoBoundsTheTrueDistances(
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 2) int dimension,
      @ForAll @IntRange(min = 2, max = 5) int halvings) {
    FittedModel model =
        model(Models.random(seed, dimension, 4, 1 + halvings % 2), Box.cube(dimension, -1, 1));
    double rho = 2.0 / (1 << halvings);
    double variation = 0;
    double squaredHellinger = 0;
    for (int index = 0; index < 1 << (halvings * dimension); index++) {
      Box cell = Box.unbounded(dimension);
      for (int axis = 0; axis < dimension; axis++) {
        double low = -1 + rho * ((index >> (halvings * axis)) % (1 << halvings));
        cell = cell.with(axis, low, low + rho);
      }
      double level = integral(x -> density(model, x), cell, 6) / Math.pow(rho, dimension);
      variation += integral(x -> Math.abs(density(model, x) - level), cell, 6);
      squaredHellinger +=
          integral(x -> Math.pow(Math.sqrt(density(model, x)) - Math.sqrt(level), 2), cell, 6);
    }
    CellError bounds = model.closedForm().cellError(rho);
    assertThat(bounds.totalVariation()).isBetween(variation, 200 * variation);
    assertThat(bounds.hellinger())
        .isBetween(Math.sqrt(squaredHellinger), 200 * Math.sqrt(squaredHellinger));
  }

  /** In one dimension the Wasserstein distance is the area between the distribution functions. */
  @Property(tries = 10, seed = "5")
  void theoremTwoBoundsTheWassersteinDistance(@ForAll long seed) {
    FittedModel model = model(Models.random(seed, 1, 4, 2), Box.cube(1, -1, 1));
    double rho = 0.5;
    double distance = 0;
    for (double start : new double[] {-1, -0.5, 0, 0.5}) {
      double mass = model.probability(Box.cube(1, start, start + rho)).value();
      distance +=
          integral(
              x ->
                  Math.abs(
                      model.probability(Box.cube(1, start, x[0])).value()
                          - mass * (x[0] - start) / rho),
              Box.cube(1, start, start + rho),
              20);
    }
    assertThat(distance).isPositive().isLessThan(model.closedForm().cellError(rho).wasserstein());
  }

  @Test
  void rhoFromAToleranceMeetsIt() {
    ClosedForm closed = model(Models.ring(), Box.cube(2, -4, 4)).closedForm();
    assertThat(closed.cellError(closed.rhoForTotalVariation(0.01)).totalVariation())
        .isCloseTo(0.01, within(1e-12));
    assertThat(closed.cellError(closed.rhoForHellinger(0.02)).hellinger())
        .isCloseTo(0.02, within(1e-12));
  }

  @Property(tries = 30, seed = "6")
  void theTailBoundHoldsAndTheSupportLeavesOutLittle(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 5) int size) {
    PsdModel psd = Models.random(seed, 1, size, 2);
    double[] centers =
        IntStream.range(0, size).mapToDouble(i -> psd.center(i, 0)).sorted().toArray();
    double width = 1 / Math.sqrt(psd.precision(0));
    for (double margin : new double[] {0.5, 1, 3}) {
      assertThat(
              Math.log(tails(psd, centers[0] - margin * width, centers[size - 1] + margin * width)))
          .isLessThan(PaperBounds.logTailBound(psd, margin));
    }
    for (double share : new double[] {1e-2, 1e-6, 1e-30}) {
      Box support = model(psd, Box.unbounded(1)).closedForm().support(share);
      assertThat(tails(psd, support.low(0), support.high(0))).isLessThan(share * tails(psd, 0, 0));
      assertThat(support.high(0)).isLessThan(2 + 9 * width);
    }
  }

  @Test
  void aMatrixThatIsNotPsdIsRefusedByName() {
    assertThatThrownBy(
            () ->
                FittedModel.of(
                    new double[][] {{1, 2}, {2, 1}},
                    new double[][] {{0}, {1}},
                    new double[] {1},
                    Box.unbounded(1)))
        .isInstanceOfSatisfying(
            PsdFluxException.class,
            failure -> assertThat(failure.code()).isEqualTo(ErrorCode.BAD_MODEL))
        .hasMessageContaining("positive semidefinite");
  }

  private static double tails(PsdModel psd, double low, double high) {
    return integral(x -> Models.value(psd, x), Box.cube(1, low - 8, low), 120)
        + integral(x -> Models.value(psd, x), Box.cube(1, high, high + 8), 120);
  }

  private static FittedModel model(PsdModel psd, Box box) {
    double[][] centers = new double[psd.size()][];
    Arrays.setAll(
        centers,
        i -> IntStream.range(0, psd.dimension()).mapToDouble(k -> psd.center(i, k)).toArray());
    return FittedModel.of(
        psd.matrix(),
        centers,
        IntStream.range(0, psd.dimension()).mapToDouble(psd::precision).toArray(),
        box);
  }

  private static double density(FittedModel model, double... point) {
    return Math.exp(model.logDensity(point));
  }

  private static void assertExact(Estimate estimate, double expected, double tolerance) {
    assertThat(estimate.standardError()).isZero();
    assertThat(estimate.value()).isCloseTo(expected, within(tolerance));
  }
}
