package dev.psdflux.fit.latent;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.latent.SparseCholesky;
import dev.psdflux.numeric.Points;
import java.util.stream.IntStream;

/** Refuses a hierarchical density whose integral is infinite in one of the two usual ways. */
final class Impropriety {
  // Even Cauchy's density falls by far more than the second of these over the first, in deviations.
  private static final double FAR = 1000;
  private static final double LEAST_FALL = 2;

  // A log scale is on a plateau if it falls by under the first of these over the second, in units.
  private static final double PLATEAU_FALL = 0.5;
  private static final double PLATEAU_LENGTH = 5;
  private static final double ROUNDING_REACH = 20;

  // An unbounded variable's design is on one if it is this many times as long as its bulk.
  private static final double RUNAWAY = 1e3;

  private Impropriety() {}

  /** Looks along the latent variables' softest direction, as where two intercepts trade off. */
  static void refuseFlatDirection(
      FreeDensity density, SparseHessian hessian, ConditionalMode mode) {
    SparseCholesky pattern = hessian.pattern;
    double[] softness =
        IntStream.range(0, pattern.size())
            .map(pattern::start)
            .mapToDouble(at -> mode.factor()[at] * mode.factor()[at] * mode.precision()[at])
            .toArray();
    int softest = Points.largest(softness, 1)[0];
    double[] unit = new double[pattern.size()];
    unit[softest] = 1;
    double[] direction = pattern.solveTransposed(mode.factor(), unit);

    double peak = density.value(mode.point());
    for (int side = -1; side <= 1; side += 2) {
      if (density.value(ConditionalMode.moved(mode.point(), hessian.axes, direction, side * FAR))
          > peak - LEAST_FALL) {
        throw infinite(density, hessian.axes[softest]);
      }
    }
  }

  /** Looks at the ends of a finished design, as where a scale has the prior 1/s. */
  static void refusePlateau(FreeDensity density, Design design, double[] bulkRanges) {
    double floor = design.modes.get(0).logMarginal() - Design.depth(design.split);
    for (int j = 0; j < design.free.length; j++) {
      int axis = design.split.hard()[j];
      for (int side = -1; side <= 1; side += 2) {
        double[] outward = Points.scaled(side, design.free[j]);
        double end = Points.max(outward);
        double reach = end + Points.max(Points.scaled(-1, outward));
        boolean near = density.isBounded(axis) && end < ROUNDING_REACH;
        double length = near ? PLATEAU_LENGTH : reach / 2;
        // A proper prior may end a plateau in a cliff, so only the very end counts. Rounding makes
        // a cliff of its own, but only far out.
        double outer = highest(design, outward, end - length / (near ? 10 : 2), end);
        double inner = highest(design, outward, end - 1.5 * length, end - length);
        boolean far =
            reach > (density.isBounded(axis) ? 2 * PLATEAU_LENGTH : RUNAWAY * bulkRanges[j]);
        if (far
            && outer > floor
            && Math.min(inner, outer)
                > highest(design, outward, end - 1.5 * length, end) - PLATEAU_FALL) {
          throw infinite(density, axis);
        }
      }
    }
  }

  private static double highest(Design design, double[] outward, double from, double to) {
    return IntStream.range(0, outward.length)
        .filter(i -> outward[i] >= from && outward[i] <= to)
        .mapToDouble(i -> design.modes.get(i).logMarginal())
        .max()
        .orElse(Double.NEGATIVE_INFINITY);
  }

  private static PsdFluxException infinite(FreeDensity density, int axis) {
    return new PsdFluxException(
        ErrorCode.NOT_INTEGRABLE,
        "the density does not fall off along "
            + density.run.density.names().get(axis)
            + ", alone or with others; give it a proper prior, or bounds");
  }
}
