package dev.psdflux.fit.search;

import static dev.psdflux.fit.search.SearchTuning.FASTEST_GROWTH;
import static dev.psdflux.fit.search.SearchTuning.FAST_GROWTH;
import static dev.psdflux.fit.search.SearchTuning.FAST_GROWTH_LIMIT;
import static dev.psdflux.fit.search.SearchTuning.FIRST_SHRINK;
import static dev.psdflux.fit.search.SearchTuning.HEIGHT_RESOLUTION;
import static dev.psdflux.fit.search.SearchTuning.MAX_PROBES;
import static dev.psdflux.fit.search.SearchTuning.MAX_STEP;
import static dev.psdflux.fit.search.SearchTuning.MILD_SHRINK;
import static dev.psdflux.fit.search.SearchTuning.MIN_PARABOLIC_GAIN;
import static dev.psdflux.fit.search.SearchTuning.MIN_SHRINK;
import static dev.psdflux.fit.search.SearchTuning.SLIGHT_DROP;
import static dev.psdflux.fit.search.SearchTuning.SLOW_GROWTH;
import static dev.psdflux.fit.search.SearchTuning.SLOW_GROWTH_LIMIT;
import static dev.psdflux.fit.search.SearchTuning.STEEP_DROP;
import static dev.psdflux.fit.search.SearchTuning.WIDTH_PRECISION;

import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.numeric.Points;
import java.util.Arrays;

/**
 * Finds the maximum of the log density along a line, and its width, without derivatives.
 *
 * <p>It brackets the maximum and takes safeguarded parabolic steps, as in Brent's method (see
 * SciPy's {@code scipy.optimize.brent}). The safeguard here is a geometric contraction and not a
 * golden section, and the search stops at a rough width and not at a tolerance on the position. So
 * it copes with any scale, and with kinks, plateaus and cliffs.
 */
final class LineSearch {
  private static final int USUAL_PROBES = 16;

  private final UnconstrainedTarget target;
  private final double[] origin;
  private final double[] direction;
  // The probes so far, by rising position.
  private double[] positions = new double[USUAL_PROBES];
  private double[] heights = new double[USUAL_PROBES];
  private int probes = 1;
  private double best;
  private double bestHeight;
  private double growth = SLOW_GROWTH;
  private double shrink = FIRST_SHRINK;

  /**
   * The best point found.
   *
   * @param width the distance, in lengths of the direction, over which the log density drops by
   *     1/2, which for a normal density is a standard deviation
   * @param escape the side, 1 or -1, on which the log density never dropped; else 0
   */
  record Result(double[] point, double height, double width, int escape) {}

  /** On one side of the best point: the last distance with no real drop, and the first with one. */
  private record HalfBracket(int side, double inner, double outer, double drop) {
    boolean isOpen() {
      return Double.isInfinite(outer);
    }

    // A parabola that drops by d at distance x drops by 1/2 at x * sqrt(0.5 / d).
    double width() {
      return drop <= STEEP_DROP && !isOpen()
          ? Math.max(inner, outer * Math.sqrt(0.5 / drop))
          : inner;
    }
  }

  private LineSearch(
      UnconstrainedTarget target, double[] origin, double height, double[] direction) {
    this.target = target;
    this.origin = origin;
    this.direction = direction;
    heights[0] = height;
    bestHeight = height;
  }

  /** Searches the line through an origin whose log density is already known. */
  static Result run(
      UnconstrainedTarget target, double[] origin, double height, double[] direction) {
    return new LineSearch(target, origin, height, direction).search();
  }

  /** Returns the unit for differences in log density: 1, or more where rounding would swamp 1. */
  static double unit(double height) {
    return Math.max(1, HEIGHT_RESOLUTION * Math.abs(height));
  }

  private Result search() {
    probe(Math.min(1, limit(1)));
    probe(-Math.min(1, limit(-1)));
    boolean parabolaFailed = false;
    for (int step = 2; step < MAX_PROBES; step++) {
      HalfBracket left = halfBracket(-1);
      HalfBracket right = halfBracket(1);
      if (left.isOpen() || right.isOpen()) {
        HalfBracket open = right.isOpen() ? right : left;
        if (!expand(open)) {
          return new Result(Points.step(origin, best, direction), bestHeight, 1, open.side());
        }
        continue;
      }
      double vertex = parabolaFailed ? Double.NaN : vertex();
      HalfBracket coarser =
          isTooCoarse(left, right) && (left.drop() >= right.drop() || !isTooCoarse(right, left))
              ? left
              : right;
      if (!Double.isNaN(vertex)) {
        parabolaFailed = !probe(vertex);
      } else if (isTooCoarse(left, right) || isTooCoarse(right, left)) {
        parabolaFailed = false;
        contract(coarser);
      } else {
        break;
      }
    }
    double width = (halfBracket(-1).width() + halfBracket(1).width()) / 2;
    if (!(width > 0)) {
      width = Math.min(1, Math.min(halfBracket(-1).outer(), halfBracket(1).outer()));
    }
    return new Result(Points.step(origin, best, direction), bestHeight, width, 0);
  }

  /** Probes further out on a side with no drop yet, or returns false at the search's limit. */
  private boolean expand(HalfBracket half) {
    double span = Math.max(positions[probes - 1] - positions[0], 1) / 2;
    double from = half.side() > 0 ? positions[probes - 1] : -positions[0];
    double limit = limit(half.side());
    if (from >= limit) {
      return false;
    }
    probe(half.side() * Math.min(limit, from + span * growth));
    growth *=
        growth < SLOW_GROWTH_LIMIT
            ? SLOW_GROWTH
            : growth < FAST_GROWTH_LIMIT ? FAST_GROWTH : FASTEST_GROWTH;
    return true;
  }

  /** Probes closer in on a side whose drop is too steep to give a width. */
  private void contract(HalfBracket half) {
    double guess = half.outer() * Math.max(shrink, Math.sqrt(0.5 / half.drop()));
    double distance = half.inner() > guess / 2 ? Math.sqrt(half.inner() * half.outer()) : guess;
    double at = best + half.side() * distance;
    probe(at);
    int place = find(at);
    boolean stillSteep = place >= 0 && bestHeight - heights[place] > STEEP_DROP * unit(bestHeight);
    shrink = stillSteep ? Math.max(shrink * shrink, MIN_SHRINK) : MILD_SHRINK;
  }

  private static boolean isTooCoarse(HalfBracket half, HalfBracket other) {
    return half.drop() > STEEP_DROP
        && half.outer() - half.inner() > WIDTH_PRECISION * (half.inner() + other.width());
  }

  /** Returns the vertex of the parabola through the best three points, if it promises a gain. */
  private double vertex() {
    int below = find(best) - 1;
    int above = below + 2;
    if (below < 0 || above == probes) {
      return Double.NaN;
    }
    double leftSlope = (bestHeight - heights[below]) / (best - positions[below]);
    double rightSlope = (heights[above] - bestHeight) / (positions[above] - best);
    double curvature = (leftSlope - rightSlope) / (positions[above] - positions[below]);
    double slope = leftSlope - curvature * (best - positions[below]);
    double shift = slope / (2 * curvature);
    return slope * shift / 2 > MIN_PARABOLIC_GAIN * unit(bestHeight) ? best + shift : Double.NaN;
  }

  private HalfBracket halfBracket(int side) {
    double inner = 0;
    for (int i = find(best) + side; i >= 0 && i < probes; i += side) {
      double distance = Math.abs(positions[i] - best);
      double drop = (bestHeight - heights[i]) / unit(bestHeight);
      if (drop >= SLIGHT_DROP) {
        return new HalfBracket(side, inner, distance, drop);
      }
      inner = distance;
    }
    return new HalfBracket(side, inner, Double.POSITIVE_INFINITY, 0);
  }

  /** Evaluates a position unless that was done before, and returns whether it is the new best. */
  private boolean probe(double position) {
    // Adding 0 turns -0.0, which a binary search holds apart, into 0.0.
    double at = position + 0.0;
    int place = -1 - find(at);
    if (place < 0) {
      return false;
    }
    double height = target.height(Points.step(origin, at, direction));
    positions = inserted(positions, place, at);
    heights = inserted(heights, place, height);
    probes++;
    if (height > bestHeight) {
      bestHeight = height;
      best = at;
      return true;
    }
    return false;
  }

  private int find(double position) {
    return Arrays.binarySearch(positions, 0, probes, position);
  }

  private double[] inserted(double[] values, int place, double value) {
    double[] longer = probes < values.length ? values : Arrays.copyOf(values, 2 * probes);
    System.arraycopy(values, place, longer, place + 1, probes - place);
    longer[place] = value;
    return longer;
  }

  /** Returns how many lengths of the direction the search may go to one side. */
  private double limit(int side) {
    double limit = MAX_STEP;
    for (int axis = 0; axis < origin.length; axis++) {
      int toward = side * direction[axis] > 0 ? 1 : -1;
      double room = target.reach(axis, toward) - toward * origin[axis];
      limit =
          direction[axis] == 0
              ? limit
              : Math.min(limit, Math.max(0, room) / Math.abs(direction[axis]));
    }
    return limit;
  }
}
