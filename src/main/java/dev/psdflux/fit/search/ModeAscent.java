package dev.psdflux.fit.search;

import static dev.psdflux.fit.search.SearchTuning.CONVERGED_PREFERENCE;
import static dev.psdflux.fit.search.SearchTuning.COUPLED_STALLS;
import static dev.psdflux.fit.search.SearchTuning.DIFFERENCE_STEP;
import static dev.psdflux.fit.search.SearchTuning.FIRST_STEP_SHARE;
import static dev.psdflux.fit.search.SearchTuning.FORCED_SHRINK;
import static dev.psdflux.fit.search.SearchTuning.FUNNEL_MASS_DROP;
import static dev.psdflux.fit.search.SearchTuning.MAX_PROBES;
import static dev.psdflux.fit.search.SearchTuning.MAX_SHRINKS;
import static dev.psdflux.fit.search.SearchTuning.MAX_SWEEPS;
import static dev.psdflux.fit.search.SearchTuning.MIN_CURVATURE;
import static dev.psdflux.fit.search.SearchTuning.MIN_EIGENVALUE;
import static dev.psdflux.fit.search.SearchTuning.MIN_FIRST_STEP;
import static dev.psdflux.fit.search.SearchTuning.MIN_WIDTH_SHRINK;
import static dev.psdflux.fit.search.SearchTuning.NEGLIGIBLE_COUPLING;
import static dev.psdflux.fit.search.SearchTuning.PARABOLIC_SHRINKS;
import static dev.psdflux.fit.search.SearchTuning.PARALLEL_OFFSET;
import static dev.psdflux.fit.search.SearchTuning.RIDGE_AXIS_SHARE;
import static dev.psdflux.fit.search.SearchTuning.STALL_GAIN;
import static dev.psdflux.fit.search.SearchTuning.STEEP_DROP;
import static dev.psdflux.fit.search.SearchTuning.THINNEST_RIDGE;
import static dev.psdflux.fit.search.SearchTuning.WEAK_COUPLING;
import static dev.psdflux.fit.search.WorkTuning.FINE_BISECTIONS;
import static dev.psdflux.fit.search.WorkTuning.FINE_CHANGE;
import static dev.psdflux.fit.search.WorkTuning.LEAST_FINE_ULPS;
import static dev.psdflux.fit.search.WorkTuning.MAX_RESTARTS;
import static dev.psdflux.fit.search.WorkTuning.PINNACLE_WIDTHS;

import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One derivative-free ascent of the log density, which yields a mode and its normal approximation.
 *
 * <p>It is a direction-set method after Powell (1964), "An efficient method for finding the minimum
 * of a function of several variables without calculating derivatives", as described in Robbert
 * Harms's OpenCL implementation: a sweep searches along each direction of a frame, then along the
 * net displacement. Powell swaps that displacement into the frame. Here the frame is instead
 * rotated to the eigenvectors of a finite-difference Hessian, so it also estimates the covariance.
 * Steps are sized by the density itself, so shifts and units do not matter.
 */
final class ModeAscent {
  private final UnconstrainedTarget target;
  private final int dimension;
  private double[] point;
  private double height;
  private double[][] frame;
  private double coupling = 1;
  private double @Nullable [] escape;
  private boolean unboundedLine;
  private boolean smooth;

  ModeAscent(UnconstrainedTarget target, double[] start, double height) {
    this.target = target;
    this.dimension = start.length;
    this.point = start;
    this.height = height;
    frame = firstFrame(start);
  }

  /** Starts from a top that Newton's method found, to measure it over a standard deviation. */
  ModeAscent(UnconstrainedTarget target, Mode top) {
    this(target, top.point(), top.height());
    frame = Dense.copy(top.frame());
    smooth = true;
  }

  private static double[][] firstFrame(double[] start) {
    double[][] frame = new double[start.length][start.length];
    for (int axis = 0; axis < start.length; axis++) {
      frame[axis][axis] = FIRST_STEP_SHARE * Math.abs(start[axis]) + MIN_FIRST_STEP;
    }
    return frame;
  }

  /**
   * Shortens the first steps to the scale on which the density changes at the start. The usual ones
   * would step off a narrow peak and onto any higher ground nearby.
   */
  void startFinely() {
    for (int axis = 0; axis < dimension; axis++) {
      double step = Math.max(1, frame[axis][axis]);
      for (int octaves = 1 << (FINE_BISECTIONS - 1); octaves > 0; octaves /= 2) {
        frame[axis][axis] = Math.scalb(step, -octaves);
        double[] sides =
            target.heights(Points.step(point, 1, frame[axis]), Points.step(point, -1, frame[axis]));
        double change = Math.max(Math.abs(sides[0] - height), Math.abs(sides[1] - height));
        step = change > FINE_CHANGE * LineSearch.unit(height) ? frame[axis][axis] : step;
      }
      frame[axis][axis] = step;
    }
  }

  /** Returns the evaluations that {@link #startFinely} takes. */
  static int fineStartCost(int dimension) {
    return 2 * FINE_BISECTIONS * dimension;
  }

  /** Returns the most evaluations that one sweep can take. */
  static int sweepCost(int dimension) {
    return (dimension + 2) * (MAX_PROBES + 2 * MAX_SHRINKS + dimension);
  }

  /**
   * Returns the point passed whose normal approximation has the most mass, which in a funnel is not
   * the highest. It is null if the ascent reached a known mode, or completed no sweep.
   *
   * @param lastEvaluation the count of evaluations after which no sweep starts
   * @param known whether a point, with its log density, belongs to a mode already found
   */
  @Nullable Mode run(long lastEvaluation, BiPredicate<double[], Double> known) {
    Mode first = climb(lastEvaluation, known);
    if (first == null || escape != null || unboundedLine) {
      return first;
    }
    Mode found = first;
    for (int restart = 0;
        target.evaluations() + 2L * fineStartCost(dimension) <= lastEvaluation;
        restart++) {
      if (!isOnPinnacle(found)) {
        return found.settled() ? found : first;
      }
      if (restart == MAX_RESTARTS || !restartFinely(found)) {
        break;
      }
      found = climb(lastEvaluation, known);
      if (escape != null || unboundedLine) {
        escape = null;
        break;
      }
      if (found == null) {
        return null;
      }
    }
    // A pole or noise has no top on any scale, and the coarse view says most about its mass.
    return first;
  }

  /**
   * Returns whether a mode stands on something far narrower than its widths. A line search that
   * lands on a low spike pairs the spike's height with the slab's width, and so inflates its mass.
   */
  private boolean isOnPinnacle(Mode mode) {
    double change = FINE_CHANGE * LineSearch.unit(mode.height());
    for (double[] direction : mode.frame()) {
      double[] sides =
          target.heights(
              Points.step(mode.point(), PINNACLE_WIDTHS, direction),
              Points.step(mode.point(), -PINNACLE_WIDTHS, direction));
      double rise = Points.max(sides) - mode.height();
      boolean cliff = Double.isInfinite(sides[0] + sides[1]);
      if (!cliff && (rise < -change || (mode.settled() && rise > change))) {
        return true;
      }
    }
    return false;
  }

  /**
   * Moves to a mode with fine steps, or returns false if it is rough on all scales, as noise is.
   */
  private boolean restartFinely(Mode mode) {
    if (target.height(mode.point()) != mode.height()) {
      return false;
    }
    point = mode.point();
    height = mode.height();
    frame = firstFrame(point);
    startFinely();
    return IntStream.range(0, dimension)
        .allMatch(axis -> frame[axis][axis] > LEAST_FINE_ULPS * Math.ulp(point[axis]));
  }

  private @Nullable Mode climb(long lastEvaluation, BiPredicate<double[], Double> known) {
    Mode heaviest = null;
    int stalledSweeps = 0;
    for (int sweep = 0; sweep < MAX_SWEEPS && target.evaluations() <= lastEvaluation; sweep++) {
      double before = height;
      sweepDirections(stalledSweeps == 0);
      if (escape != null || unboundedLine) {
        return heaviest;
      }
      if (known.test(point, height)) {
        return null;
      }
      stalledSweeps =
          height - before < STALL_GAIN * LineSearch.unit(height) ? stalledSweeps + 1 : 0;
      if (stalledSweeps == 0 && !shrinkFrame()) {
        // The widths are still too large, and would inflate this point's mass above every mode's.
        continue;
      }
      Mode here = Mode.of(point, height, frame, stalledSweeps > 0);
      if (FalsePeaks.isPinched(target, here)) {
        return heaviest;
      }
      rotateFrame();
      if (here.shape().thinness() < THINNEST_RIDGE && heaviest != null) {
        // An endless ridge gains mass as its frame stretches, while a narrowing funnel loses it.
        escape =
            stalledSweeps > 0 && here.logMass() > heaviest.logMass() ? ridgeDirection(here) : null;
        return heaviest;
      }
      boolean converged = stalledSweeps > (coupling < WEAK_COUPLING ? 0 : COUPLED_STALLS);
      if (heaviest == null
          || here.logMass() > heaviest.logMass() - (converged ? CONVERGED_PREFERENCE : 0)) {
        heaviest = here;
      }
      if (converged || here.logMass() < heaviest.logMass() - FUNNEL_MASS_DROP) {
        break;
      }
    }
    return heaviest;
  }

  /** Returns a direction in which the density never fell, if the ascent met one. */
  double @Nullable [] escape() {
    return escape;
  }

  double[] point() {
    return point;
  }

  double height() {
    return height;
  }

  /** Searches along each direction, and then along the net displacement. */
  private void sweepDirections(boolean climbing) {
    double[] start = point;
    double before = height;
    for (int k = 0; k < dimension; k++) {
      LineSearch.Result found = LineSearch.run(target, point, height, frame[k]);
      if (found.escape() != 0) {
        // Far below the mass, rounding hides a gentle slope until the steep ones are climbed.
        if (climbing && found.height() < 0 && LineSearch.unit(found.height()) > 1) {
          continue;
        }
        confirmEscape(k, found);
        return;
      }
      point = found.point();
      height = found.height();
      frame[k] = Points.scaled(found.width(), frame[k]);
    }
    if (dimension > 1 && height - before > LineSearch.unit(height)) {
      LineSearch.Result found =
          LineSearch.run(target, point, height, Points.step(point, -1, start));
      if (found.escape() == 0) {
        point = found.point();
        height = found.height();
      }
    }
  }

  /**
   * Records an escape if a parallel line never falls either. One line is not enough, since the axis
   * of a funnel rises for ever but holds no mass.
   */
  private void confirmEscape(int k, LineSearch.Result found) {
    double[] beside = point;
    for (int j = 0; j < dimension; j++) {
      beside = j == k ? beside : Points.step(beside, PARALLEL_OFFSET, frame[j]);
    }
    double besideHeight = target.height(beside);
    unboundedLine = true;
    if (besideHeight == Double.NEGATIVE_INFINITY
        || LineSearch.run(target, beside, besideHeight, frame[k]).escape() != 0) {
      escape = Points.scaled(found.escape(), frame[k]);
      point = found.point();
      height = found.height();
    }
  }

  /** Shrinks widths that were measured early in a sweep, and returns whether all fit its end. */
  private boolean shrinkFrame() {
    boolean allFit = true;
    for (int k = 0; k < dimension; k++) {
      int attempt = 0;
      for (; attempt < MAX_SHRINKS; attempt++) {
        double[] sides =
            target.heights(Points.step(point, 1, frame[k]), Points.step(point, -1, frame[k]));
        boolean cliff = Double.isInfinite(sides[0] + sides[1]);
        double drop =
            (height - (cliff ? Points.max(sides) : (sides[0] + sides[1]) / 2))
                / LineSearch.unit(height);
        if (drop < STEEP_DROP) {
          break;
        }
        // On a parabola, this factor would bring the drop to 1/2: one standard deviation.
        double factor = Math.max(MIN_WIDTH_SHRINK, Math.sqrt(0.5 / drop));
        frame[k] =
            Points.scaled(
                attempt < PARABOLIC_SHRINKS ? factor : Math.min(factor, FORCED_SHRINK), frame[k]);
      }
      allFit &= attempt < MAX_SHRINKS;
    }
    return allFit;
  }

  /** Rotates the directions to the curvature's eigenvectors, each a standard deviation long. */
  private void rotateFrame() {
    double[][] fromSlopes = smooth ? NewtonAscent.curvature(target, point, height, frame) : null;
    double[][] curvature = fromSlopes == null ? curvature() : fromSlopes;
    double[] inverseWidths = new double[dimension];

    for (int k = 0; k < dimension; k++) {
      boolean usable = curvature[k][k] > MIN_CURVATURE && Double.isFinite(curvature[k][k]);
      inverseWidths[k] = usable ? Math.sqrt(curvature[k][k]) : 1;
    }
    coupling = 0;
    for (int j = 0; j < dimension; j++) {
      for (int k = 0; k < dimension; k++) {
        double value = curvature[j][k] / inverseWidths[j] / inverseWidths[k];
        value = Double.isFinite(value) ? Math.max(-1, Math.min(1, value)) : 0;
        curvature[j][k] = j == k ? 1 : value;
        coupling = Math.max(coupling, j == k ? 0 : Math.abs(value));
      }
      frame[j] = Points.scaled(1 / inverseWidths[j], frame[j]);
    }
    Dense.Spectrum spectrum = coupling < NEGLIGIBLE_COUPLING ? null : Dense.spectrum(curvature);
    if (spectrum != null) {
      double[][] rotated = new double[dimension][dimension];
      for (int j = 0; j < dimension; j++) {
        double length = 1 / Math.sqrt(Math.max(Math.abs(spectrum.values()[j]), MIN_EIGENVALUE));
        for (int k = 0; k < dimension; k++) {
          BatchMath.addScaled(rotated[j], length * spectrum.vectors()[j][k], frame[k], dimension);
        }
      }
      frame = rotated;
    }
  }

  /** Returns minus the second differences, in the frame's coordinates. */
  private double[][] curvature() {

    double step = DIFFERENCE_STEP;
    List<double[]> points = new ArrayList<>();
    for (int j = 0; j < dimension; j++) {
      for (int k = 0; k <= j; k++) {
        double[] direction = j == k ? frame[j] : Points.step(frame[j], 1, frame[k]);
        points.add(Points.step(point, step, direction));
        points.add(Points.step(point, -step, direction));
      }
    }
    double[] heights = target.heights(points.toArray(double[][]::new));
    double[][] curvature = new double[dimension][dimension];
    int at = 0;
    for (int j = 0; j < dimension; j++) {
      for (int k = 0; k <= j; k++, at += 2) {
        double secondDifference = (height - heights[at]) + (height - heights[at + 1]);
        curvature[j][k] = secondDifference / (step * step * LineSearch.unit(height));
      }
      for (int k = 0; k < j; k++) {
        curvature[j][k] = (curvature[j][k] - curvature[j][j] - curvature[k][k]) / 2;
        curvature[k][j] = curvature[j][k];
      }
    }
    return curvature;
  }

  /** Returns the direction that dominates the spread of the most axes: that of a ridge. */
  private double[] ridgeDirection(Mode mode) {
    double[] axesMoved = new double[dimension];
    for (int j = 0; j < dimension; j++) {
      for (int axis = 0; axis < dimension; axis++) {
        axesMoved[j] +=
            Math.abs(mode.frame()[j][axis]) / mode.shape().extents()[axis] > RIDGE_AXIS_SHARE
                ? 1
                : 0;
      }
    }
    return mode.frame()[Points.largest(axesMoved, 1)[0]];
  }
}
