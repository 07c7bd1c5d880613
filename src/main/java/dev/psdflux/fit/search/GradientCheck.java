package dev.psdflux.fit.search;

import static dev.psdflux.fit.search.GradientTuning.CHECKED_POINTS;
import static dev.psdflux.fit.search.GradientTuning.CHECK_TOLERANCE;
import static dev.psdflux.fit.search.GradientTuning.LONG_CHECK_STEP;
import static dev.psdflux.fit.search.GradientTuning.SHORT_CHECK_STEP;
import static dev.psdflux.fit.search.GradientTuning.VALUE_ROUNDING;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Compares a user's gradient with differences of the log density, at random points near the modes.
 * A derivative must lie between the slopes to its left and right, which also holds beside a kink or
 * a jump.
 */
public final class GradientCheck {
  private static final long MOST_EVALUATIONS_PER_AXIS = 4;

  private final FitRun run;
  private final UnconstrainedTarget target;

  /** The least and greatest derivative that differences allow; NaN if they tell nothing. */
  private record Range(double low, double high) {
    boolean excludes(double slope) {
      return slope < low || slope > high;
    }
  }

  public GradientCheck(FitRun run, UnconstrainedTarget target) {
    this.run = run;
    this.target = target;
  }

  /** Fails if the gradient is wrong near one of these clusters, which come heaviest first. */
  void refuseWrong(List<List<Mode>> clusters) {
    UniformRandomProvider random = run.newRandom();
    for (int i = 0;
        i < CHECKED_POINTS && run.oracle.remaining() > MOST_EVALUATIONS_PER_AXIS * run.dimension;
        i++) {
      Mode mode = clusters.get(i % clusters.size()).get(0);
      double[] point = mode.point();
      for (double[] direction : mode.frame()) {
        point = Points.step(point, random.nextDouble(-1, 1), direction);
      }
      double[] widths = new double[run.dimension];
      Arrays.setAll(widths, axis -> width(mode, axis));
      refuseWrong(point, widths);
    }
  }

  /**
   * Fails if it is wrong at a point, given each axis's deviation there, all in free coordinates.
   */
  public void refuseWrong(double[] point, double[] widths) {
    double[] user = target.toUser(point);
    double[][] slopes = new double[run.dimension][1];
    double log = run.oracle.evaluate(Points.single(user), slopes).logs()[0];
    for (int axis = 0; axis < run.dimension && Double.isFinite(log); axis++) {
      double[] moved = point.clone();
      moved[axis] += SHORT_CHECK_STEP * widths[axis];
      double width = (target.toUser(moved)[axis] - user[axis]) / SHORT_CHECK_STEP;
      double slope = slopes[axis][0];
      Range fine = range(user, log, axis, width, SHORT_CHECK_STEP);
      if (fine.excludes(slope) && range(user, log, axis, width, LONG_CHECK_STEP).excludes(slope)) {
        throw new PsdFluxException(
            ErrorCode.BAD_DENSITY,
            "the gradient is wrong for "
                + run.density.names().get(axis)
                + ": it gives "
                + (float) slope
                + ", but differences of the log density give about "
                + (float) ((fine.low + fine.high) / 2)
                + ", at "
                + run.density.describe(user)
                + "; correct it, or leave it out");
      }
    }
  }

  /** Returns the mode's standard deviation along an axis, with the other axes held still. */
  private static double width(Mode mode, int axis) {
    double[] moved = mode.point().clone();
    moved[axis] += mode.shape().extents()[axis];
    return mode.shape().extents()[axis] / Math.sqrt(mode.shape().squaredDistance(moved));
  }

  private Range range(double[] user, double log, int axis, double width, double share) {
    double[][] sides = {user.clone(), user.clone()};
    sides[0][axis] -= share * width;
    sides[1][axis] += share * width;
    double[] logs = run.oracle.evaluate(Dense.transpose(sides)).logs();
    double left = (log - logs[0]) / (user[axis] - sides[0][axis]);
    double right = (logs[1] - log) / (sides[1][axis] - user[axis]);
    double slack =
        CHECK_TOLERANCE * (Math.min(Math.abs(left), Math.abs(right)) + 1 / width)
            + VALUE_ROUNDING * Math.abs(log) / (share * width);
    return new Range(Math.min(left, right) - slack, Math.max(left, right) + slack);
  }
}
