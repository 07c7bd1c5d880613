package dev.psdflux.sample.family;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.api.Box;
import dev.psdflux.family.Affine;
import dev.psdflux.family.Alignment;
import dev.psdflux.family.Cells;
import dev.psdflux.family.Knot;
import dev.psdflux.family.Stencil;
import dev.psdflux.sample.family.FamilyCursor.Law;
import dev.psdflux.testing.GoodnessOfFit;
import dev.psdflux.warp.BoundsLayer;
import java.util.Collections;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.BetaDistribution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Chi-square tests, each with the false-alarm rate of {@link GoodnessOfFit}. */
class FamilyCursorTest {
  private static final int ROWS = 200_000;

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3})
  void orderStatisticsAreBetas(int rank) {
    Random random = new Random(rank);
    long[] counts = new long[50];
    for (int i = 0; i < ROWS; i++) {
      counts[
          (int) (50 * SplineCursor.orderStatistic(random.nextLong(), rank, random.nextLong()))]++;
    }
    assertThat(GoodnessOfFit.againstWeights(counts, betaMasses(rank + 1, 4 - rank)))
        .isGreaterThan(GoodnessOfFit.FALSE_ALARM);
    assertThat(GoodnessOfFit.againstWeights(counts, betaMasses(1.03 * (rank + 1), 4 - rank)))
        .isLessThan(GoodnessOfFit.FALSE_ALARM);
  }

  /**
   * Draws from a mixture of the three laws, and weighs them back to each. If a law's density is not
   * that of its draws, or not normalised, its weights do not average 1. Five standard errors are a
   * false alarm in 1.7 million runs.
   */
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void drawsFollowTheirDensities(int dimension) {
    Random random = new Random(dimension);
    Supplier<Affine> map =
        () ->
            new Affine(
                dimension, random.doubles(Affine.parameterCount(dimension), -0.3, 0.3).toArray());
    Stencil stencil =
        Cells.stencil(
            2,
            dimension,
            new Alignment(true, 1),
            t -> new Knot(Cells.spline(random, dimension), map.get(), map.get(), map.get(), 0, 0));
    stencil.moveTo(new double[] {0.3, 0.85}, 0);
    Stencil[] at = Collections.nCopies(ROWS, stencil).toArray(Stencil[]::new);
    FamilyCursor cursor =
        new FamilyCursor(
            new BoundsLayer(Box.unbounded(dimension).with(0, -20, 30)), new PsdShapes(), ROWS);
    double[][] axes = new double[dimension][ROWS];
    cursor.random().start(1, 0, ROWS);
    cursor.draw(at, true, 0.25, 0.25, axes, ROWS);
    cursor.load(axes, ROWS);
    double[][] logs = new double[3][ROWS];
    cursor.logDensity(Law.MODEL, at, ROWS, logs[0]);
    cursor.logDensity(Law.EVEN, at, ROWS, logs[1]);
    cursor.logDensity(Law.TAILS, at, ROWS, logs[2]);
    for (int law = 0; law < 2; law++) {
      assertThat(standardErrorsFromOne(logs, law, 0.5)).isLessThan(5);
    }
    assertThat(standardErrorsFromOne(logs, 0, 0.47)).isGreaterThan(5);
  }

  private static double standardErrorsFromOne(double[][] logs, int law, double modelShare) {
    double sum = 0;
    double squares = 0;
    for (int i = 0; i < ROWS; i++) {
      double proposal =
          modelShare * Math.exp(logs[0][i])
              + 0.25 * Math.exp(logs[1][i])
              + (0.75 - modelShare) * Math.exp(logs[2][i]);
      double gap =
          (logs[law][i] > Double.NEGATIVE_INFINITY ? Math.exp(logs[law][i]) / proposal : 0) - 1;
      sum += gap;
      squares += gap * gap;
    }
    return Math.abs(sum) / Math.sqrt(squares);
  }

  private static double[] betaMasses(double a, double b) {
    BetaDistribution beta = new BetaDistribution(a, b);
    return IntStream.range(0, 50)
        .mapToDouble(bin -> beta.probability(bin / 50.0, (bin + 1) / 50.0))
        .toArray();
  }
}
