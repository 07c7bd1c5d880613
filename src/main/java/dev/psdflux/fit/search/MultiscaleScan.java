package dev.psdflux.fit.search;

import static dev.psdflux.fit.search.SearchTuning.AXIS_SCALES;
import static dev.psdflux.fit.search.SearchTuning.BASIN_DROP;
import static dev.psdflux.fit.search.SearchTuning.BASIN_STEP;
import static dev.psdflux.fit.search.SearchTuning.BOUND_OFFSETS;
import static dev.psdflux.fit.search.SearchTuning.EMPTY_SCAN_SHARE;
import static dev.psdflux.fit.search.SearchTuning.ENOUGH_HITS;
import static dev.psdflux.fit.search.SearchTuning.EXTREME_SCALES;
import static dev.psdflux.fit.search.SearchTuning.MAX_BATCH_DIMENSIONS;
import static dev.psdflux.fit.search.SearchTuning.MAX_COMPARED_POINTS;
import static dev.psdflux.fit.search.SearchTuning.MAX_SCAN_POINTS;
import static dev.psdflux.fit.search.SearchTuning.NEAR_BOUND_PERIOD;
import static dev.psdflux.fit.search.SearchTuning.NEAR_WIDTHS;
import static dev.psdflux.fit.search.SearchTuning.NEIGHBOURHOOD_WIDTHS;
import static dev.psdflux.fit.search.SearchTuning.ORDINARY_SIZE;
import static dev.psdflux.fit.search.SearchTuning.SCAN_BATCH;
import static dev.psdflux.fit.search.SearchTuning.SCAN_BATCH_SHARE;
import static dev.psdflux.fit.search.SearchTuning.SCAN_PROGRESS;
import static dev.psdflux.fit.search.SearchTuning.SCAN_SHARE;
import static dev.psdflux.fit.search.SearchTuning.SHARED_SCALES;

import dev.psdflux.api.Box;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.ArraySampler;

/**
 * Evaluates the density at random points of all scales, and picks the starts for local ascents.
 *
 * <p>Starts are ranked by the distance to the nearest better point, as in the multi-point proposal
 * of the R package mlrMBO ({@code distToNB}). Here that distance is taken between the ranks of the
 * coordinates, because the points span many decades.
 */
final class MultiscaleScan {
  private static final double LOG_TEN = 2.302585092994046;

  private final FitRun run;
  private final UnconstrainedTarget target;
  private final UniformRandomProvider random;
  private final List<double[]> points = new ArrayList<>();
  private final List<Double> heights = new ArrayList<>();
  private final List<double[]> undefined = new ArrayList<>();
  private int tried;

  MultiscaleScan(FitRun run, UnconstrainedTarget target) {
    this.run = run;
    this.target = target;
    random = run.newRandom();
    int batch =
        Math.max(
            1,
            run.afford(
                SCAN_BATCH * Math.min(run.dimension, MAX_BATCH_DIMENSIONS), SCAN_BATCH_SHARE));
    int most = run.afford(MAX_SCAN_POINTS, EMPTY_SCAN_SHARE);
    int usual = run.afford(MAX_SCAN_POINTS, SCAN_SHARE);
    boolean hinted = !run.options.hints().isEmpty();
    do {
      scanBatch(batch);
      run.report("search", SCAN_PROGRESS * tried / most);
    } while (tried + batch <= (points.isEmpty() && !hinted ? most : usual)
        && points.size() < ENOUGH_HITS);
  }

  int tried() {
    return tried;
  }

  /** Returns points where the density was NaN or infinite. */
  List<double[]> undefined() {
    return undefined;
  }

  /** Returns starts for ascents: in turn, a point far from any higher one, and a random one. */
  List<double[]> starts() {
    return starts(IntStream.range(0, points.size()).toArray());
  }

  /** Evaluates points around known modes, from a few standard deviations away to thousands. */
  void scanAround(List<Mode> modes, int count) {
    double[][] axes = new double[run.dimension][count];
    for (int i = 0; i < count; i++) {
      Mode mode = modes.get(i % modes.size());
      double distance = magnitude(NEIGHBOURHOOD_WIDTHS);
      for (int axis = 0; axis < run.dimension; axis++) {
        // Modes often differ in only some of the variables.
        double reach = i % 2 == 0 || random.nextBoolean() ? distance : NEAR_WIDTHS;
        double value =
            mode.point()[axis] + reach * mode.shape().extents()[axis] * random.nextDouble(-1, 1);
        axes[axis][i] = Math.max(-target.reach(axis, -1), Math.min(target.reach(axis, 1), value));
      }
    }
    evaluate(axes);
  }

  /**
   * Returns starts where the density falls toward the likeliest known mode, so that they may lie in
   * the basin of another. This costs one evaluation a point, where an ascent costs hundreds.
   */
  List<double[]> startsInOtherBasins(List<Mode> modes, int most) {
    int[] tested = IntStream.range(Math.max(0, points.size() - most), points.size()).toArray();
    if (tested.length == 0) {
      return List.of();
    }
    double[][] axes = axesOf(tested);
    double[] likeliest = new double[tested.length];
    Arrays.fill(likeliest, Double.NEGATIVE_INFINITY);
    Mode[] toward = new Mode[tested.length];
    for (Mode mode : modes) {
      double[] squares = mode.shape().squaredDistances(axes);
      for (int i = 0; i < tested.length; i++) {
        if (toward[i] == null || mode.height() - squares[i] / 2 > likeliest[i]) {
          likeliest[i] = mode.height() - squares[i] / 2;
          toward[i] = mode;
        }
      }
    }
    for (int axis = 0; axis < axes.length; axis++) {
      for (int i = 0; i < tested.length; i++) {
        axes[axis][i] += BASIN_STEP * (toward[i].point()[axis] - axes[axis][i]);
      }
    }
    double[] nearer = target.blockHeights(axes);
    return starts(
        IntStream.range(0, tested.length)
            .filter(i -> nearer[i] < heights.get(tested[i]) - BASIN_DROP)
            .map(i -> tested[i])
            .toArray());
  }

  private List<double[]> starts(int[] among) {
    if (among.length == 0) {
      return List.of();
    }
    double[] all = heights.stream().mapToDouble(Double::doubleValue).toArray();
    int[] shuffled = ArraySampler.shuffle(random, among.clone());
    int[] compared =
        IntStream.concat(
                Arrays.stream(Points.largest(Points.select(all, among), MAX_COMPARED_POINTS / 2))
                    .map(i -> among[i]),
                Arrays.stream(shuffled).limit(MAX_COMPARED_POINTS / 2))
            .distinct()
            .toArray();
    int[] descending = Points.largest(Points.select(all, compared), compared.length);
    Arrays.setAll(descending, i -> compared[descending[i]]);
    int[] isolated = byNearestBetterDistance(descending);
    Set<double[]> starts = new LinkedHashSet<>();
    for (int i = 0; i < isolated.length; i++) {
      starts.add(points.get(isolated[i]));
      starts.add(points.get(shuffled[i]));
    }
    return List.copyOf(starts);
  }

  /**
   * Orders points, given highest first, by the distance to their nearest higher point. One that is
   * far from every higher point is likely to be near a mode of its own.
   */
  private int[] byNearestBetterDistance(int[] descending) {
    double[][] axes = axesOf(descending);
    for (double[] values : axes) {
      int[] byValue = Points.largest(values, values.length);
      for (int rank = 0; rank < byValue.length; rank++) {
        values[byValue[rank]] = rank;
      }
    }
    double[] isolation = new double[descending.length];
    double[] squares = new double[descending.length];
    for (int i = 0; i < descending.length; i++) {
      Arrays.fill(squares, 0, i, 0);
      for (double[] values : axes) {
        BatchMath.addSquaredDistance(squares, -1, values, values[i], i);
      }
      isolation[i] = -Points.max(squares, i);
    }
    return Arrays.stream(Points.largest(isolation, isolation.length))
        .map(i -> descending[i])
        .toArray();
  }

  private double[][] axesOf(int[] indices) {
    double[][] rows = new double[indices.length][];
    Arrays.setAll(rows, i -> points.get(indices[i]));
    return Dense.transpose(rows);
  }

  private void scanBatch(int count) {
    double[][] user = new double[run.dimension][count];
    for (int i = 0; i < count; i++) {
      int scheme = i % 4;
      double sharedScale = magnitude(SHARED_SCALES);
      for (int axis = 0; axis < run.dimension; axis++) {
        double size =
            switch (scheme) {
              case 0 -> ORDINARY_SIZE * random.nextDouble() * random.nextDouble();
              case 1 -> 2 * sharedScale * random.nextDouble();
              case 2 -> magnitude(AXIS_SCALES);
              default -> magnitude(EXTREME_SCALES);
            };
        user[axis][i] = coordinate(axis, size, scheme == 3 || i % NEAR_BOUND_PERIOD == 1);
      }
    }
    evaluate(target.fromUser(user));
  }

  private void evaluate(double[][] axes) {
    int count = axes[0].length;
    double[] found = target.rawHeights(axes);
    for (int i = 0; i < count; i++) {
      if (Double.isFinite(found[i])) {
        points.add(Points.point(axes, i));
        heights.add(found[i]);
      } else if (found[i] != Double.NEGATIVE_INFINITY && undefined.size() < MAX_COMPARED_POINTS) {
        undefined.add(Points.point(axes, i));
      }
    }
    tried += count;
  }

  /** Returns a value at this distance from 0 or a bound, or else uniform between two bounds. */
  private double coordinate(int axis, double size, boolean scaleFree) {
    Box walls = target.walls();
    double low = walls.low(axis);
    double high = walls.high(axis);
    boolean bounded = Double.isFinite(low) && Double.isFinite(high);
    if (!bounded || scaleFree) {
      double[] choices = {size, -size, low + size, high - size};
      int first = random.nextInt(choices.length);
      // Try the four choices in a random rotation, forwards or backwards.
      int stride = random.nextBoolean() ? 1 : 3;
      for (int j = 0; j < choices.length; j++) {
        double value = choices[(first + j * stride) % choices.length];
        if (value > low && value < high) {
          return value;
        }
      }
    }
    if (bounded) {
      return low + (high - low) * random.nextDouble();
    }
    return Double.isFinite(low)
        ? low + Math.abs(low) * magnitude(BOUND_OFFSETS)
        : high - Math.abs(high) * magnitude(BOUND_OFFSETS);
  }

  /** Returns a log-uniform draw from the range. */
  private double magnitude(SearchTuning.Decades range) {
    return Elementary.exp(LOG_TEN * random.nextDouble(range.from(), range.to()));
  }
}
