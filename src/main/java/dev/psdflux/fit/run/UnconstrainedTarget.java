package dev.psdflux.fit.run;

import static dev.psdflux.fit.run.RunTuning.MAX_COORDINATE;
import static dev.psdflux.fit.run.RunTuning.MAX_LOG_CLOSENESS;
import static dev.psdflux.fit.run.RunTuning.MAX_LOG_DISTANCE;
import static dev.psdflux.fit.run.RunTuning.REMOTE_BOUND;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import dev.psdflux.warp.BoundsLayer;

/**
 * The log density in unconstrained coordinates, with the log Jacobian of the map added; the methods
 * call this sum the height. An integrable pole or a maximum on a bound becomes an ordinary mode.
 *
 * <p>The approach is that of the Stan Reference Manual (Stan Development Team), "Constraint
 * Transforms". Here the maps are also shifted to fix 0 when it is inside the bounds, and huge
 * bounds count as infinite.
 */
public final class UnconstrainedTarget {
  private final FitRun run;
  private final Box walls;
  private final BoundsLayer bounds;

  /**
   * Heights as {@link #heights(double[][])} gives them, and one gradient of the height per point.
   */
  public record Slopes(double[] heights, double[][] gradients) {}

  public UnconstrainedTarget(FitRun run) {
    this.run = run;
    Box box = run.density.box();
    // Bounds such as 1e300 stand for infinity, and would squeeze the mass out of all precision.
    for (int axis = 0; axis < run.dimension; axis++) {
      double low = box.low(axis);
      double high = box.high(axis);
      box =
          box.with(
              axis,
              low < -REMOTE_BOUND && high > low / REMOTE_BOUND ? Double.NEGATIVE_INFINITY : low,
              high > REMOTE_BOUND && low < high / REMOTE_BOUND ? Double.POSITIVE_INFINITY : high);
    }
    walls = box;
    bounds = new BoundsLayer(box);
  }

  /** Returns the density's bounds, with those that stand for infinity made infinite. */
  public Box walls() {
    return walls;
  }

  public long evaluations() {
    return run.oracle.used();
  }

  /** Returns how far from 0 a search may go along an axis, to side -1 or 1, as a magnitude. */
  public double reach(int axis, int side) {
    if (Double.isFinite(side < 0 ? walls.low(axis) : walls.high(axis))) {
      return MAX_LOG_CLOSENESS;
    }
    return Double.isFinite(side < 0 ? walls.high(axis) : walls.low(axis))
        ? MAX_LOG_DISTANCE
        : MAX_COORDINATE;
  }

  /** Returns the least step along an axis that the density can tell from no step at this point. */
  public double resolution(double[] point, int axis) {
    double logUlp = Elementary.log(Math.ulp(toUser(point)[axis]));
    return Math.max(
        Math.ulp(point[axis]), Elementary.exp(logUlp - bounds.logStretch(axis, point[axis])));
  }

  /** Maps a block from unconstrained coordinates to the density's own. */
  public double[][] toUser(double[][] axes) {
    double[][] user = Dense.copy(axes);
    bounds.inverse(user, user[0].length, new double[0][]);
    return user;
  }

  public double[] toUser(double[] point) {
    return Points.point(toUser(Points.single(point)), 0);
  }

  /** Maps a block from the density's own coordinates to unconstrained ones. */
  public double[][] fromUser(double[][] user) {
    double[][] axes = Dense.copy(user);
    bounds.forward(axes, axes[0].length, new double[axes[0].length]);
    return axes;
  }

  public double[] fromUser(double[] point) {
    return Points.point(fromUser(Points.single(point)), 0);
  }

  /** Adds the log Jacobian to known log densities, at no cost in evaluations. */
  public double[] heights(double[][] axes, double[] logDensities) {
    double[] heights = logDensities.clone();
    for (int axis = 0; axis < axes.length; axis++) {
      for (int i = 0; i < heights.length; i++) {
        heights[i] += bounds.logStretch(axis, axes[axis][i]);
      }
    }
    return heights;
  }

  /** Returns the unconstrained log density of a block. NaN and infinity are passed on. */
  public double[] rawHeights(double[][] axes) {
    return heights(axes, run.oracle.evaluate(toUser(axes)).logs());
  }

  /** Returns the unconstrained log density of each point. NaN and infinity count as no density. */
  public double[] heights(double[]... points) {
    return blockHeights(Dense.transpose(points));
  }

  /** Does the same for a block, held as one array per axis. */
  public double[] blockHeights(double[][] axes) {
    return finiteOrNone(rawHeights(axes));
  }

  /** Evaluates points of a density that has a gradient. A derivative may be NaN or infinite. */
  public Slopes slopes(double[]... points) {
    double[][] axes = Dense.transpose(points);
    double[][] user = toUser(axes);
    double[][] slopes = new double[axes.length][points.length];
    double[] logs = run.oracle.evaluate(user, slopes).logs();
    for (int axis = 0; axis < axes.length; axis++) {
      for (int i = 0; i < points.length; i++) {
        double stretch = Elementary.exp(bounds.logStretch(axis, axes[axis][i]));
        slopes[axis][i] = slopes[axis][i] * stretch + bounds.logStretchSlope(axis, user[axis][i]);
      }
    }
    return new Slopes(finiteOrNone(heights(axes, logs)), Dense.transpose(slopes));
  }

  private static double[] finiteOrNone(double[] heights) {
    for (int i = 0; i < heights.length; i++) {
      heights[i] = Double.isFinite(heights[i]) ? heights[i] : Double.NEGATIVE_INFINITY;
    }
    return heights;
  }

  public double height(double[] point) {
    return blockHeights(Points.single(point))[0];
  }
}
