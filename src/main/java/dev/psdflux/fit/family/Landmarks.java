package dev.psdflux.fit.family;

import dev.psdflux.family.Affine;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.fit.search.Mode;
import dev.psdflux.numeric.Bracket;
import java.util.Comparator;
import java.util.function.DoubleUnaryOperator;

/**
 * Finds the frame that holds a density's sharpest features still: the edges of its support along
 * the axes, or else its highest peak. Moments would let a jump or a narrow line drift.
 */
final class Landmarks {
  // An edge where the log density has fallen by more than this holds no mass worth aligning.
  private static final double NEGLIGIBLE_DROP = 16;
  private static final int MOST_DOUBLINGS = 30;
  private static final int BISECTIONS = 44;
  // The density may fall to zero at an edge, so it is judged this share of the way there.
  private static final double BEFORE_EDGE = 0.95;
  private static final int POLISHING_STEPS = 6;
  // Curvature is measured over this many widths, so that a kink has a width too.
  private static final double DIFFERENCE_STEP = 0.5;

  private Landmarks() {}

  static Affine of(UnconstrainedTarget target, Modes modes, Affine moments) {
    Mode top = modes.all().stream().max(Comparator.comparingDouble(Mode::height)).orElseThrow();
    double[] location = moments.location();
    double[] scales = new double[location.length];
    boolean edged = false;
    for (int axis = 0; axis < location.length; axis++) {
      // A mode on an edge is a poor place to look along it from.
      double[] inside =
          target.height(moments.location()) > top.height() - NEGLIGIBLE_DROP
              ? moments.location()
              : top.point();
      double low = edge(target, inside, axis, -moments.extent(axis), top.height());
      double high = edge(target, inside, axis, moments.extent(axis), top.height());
      scales[axis] = high > low ? high - low : moments.extent(axis);
      location[axis] = !Double.isNaN(low) ? low : !Double.isNaN(high) ? high : location[axis];
      edged |= !Double.isNaN(low) || !Double.isNaN(high);
    }
    return edged ? Affine.diagonal(location, scales) : peak(target, top);
  }

  /** Returns where the density ends along an axis, or NaN if it fades first. */
  private static double edge(
      UnconstrainedTarget target, double[] from, int axis, double step, double top) {
    DoubleUnaryOperator height =
        steps -> {
          double[] point = from.clone();
          point[axis] += steps * step;
          return target.height(point);
        };
    double inside = 0;
    for (int doubling = 0; doubling < MOST_DOUBLINGS; doubling++) {
      double steps = Math.scalb(1.0, doubling);
      double there = height.applyAsDouble(steps);
      if (there == Double.NEGATIVE_INFINITY) {
        double edge =
            new Bracket(inside, steps)
                .bisect(at -> height.applyAsDouble(at) > Double.NEGATIVE_INFINITY, BISECTIONS)
                .holds();
        boolean matters = height.applyAsDouble(BEFORE_EDGE * edge) > top - NEGLIGIBLE_DROP;
        return matters ? from[axis] + edge * step : Double.NaN;
      }
      if (there < top - NEGLIGIBLE_DROP) {
        break;
      }
      inside = steps;
    }
    return Double.NaN;
  }

  // The ascent stops within a fraction of a width, which is too rough to interpolate.
  private static Affine peak(UnconstrainedTarget target, Mode mode) {
    double[] point = mode.point().clone();
    double[] widths = mode.shape().extents().clone();
    for (int step = 0; step < POLISHING_STEPS * point.length; step++) {
      int axis = step % point.length;
      double[] below = point.clone();
      double[] above = point.clone();
      below[axis] -= DIFFERENCE_STEP * widths[axis];
      above[axis] += DIFFERENCE_STEP * widths[axis];
      double[] heights = target.heights(below, point, above);
      double bend = 2 * heights[1] - heights[0] - heights[2];
      if (bend > 0 && Double.isFinite(bend)) {
        double shift = Math.max(-1, Math.min(1, (heights[2] - heights[0]) / (2 * bend)));
        point[axis] += shift * DIFFERENCE_STEP * widths[axis];
        widths[axis] *= Math.min(2, DIFFERENCE_STEP / Math.sqrt(bend));
      }
    }
    return Affine.diagonal(point, widths);
  }
}
