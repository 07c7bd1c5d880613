package dev.psdflux.sample.cube;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.mixture.Component;
import dev.psdflux.model.PsdModel;
import dev.psdflux.numeric.BatchMath;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The inverse Rosenblatt transform of a PSD model on a box: each coordinate in turn is a quantile
 * of its distribution given the earlier ones. It is smooth wherever the density is positive.
 */
final class PsdRosenblatt implements Transport {
  // The kernels of this many points stay in the cache, and fill the vector loops.
  private static final int LANES = 128;
  // The closed forms may misplace no more of the whole mixture's mass than this for one component.
  private static final double MOST_ROUNDING = 1e-6;

  private final double[] origins;
  private final double[] scales;
  private final double[][] centers;
  private final Axis[] conditionals;

  private interface Axis {
    void invert(double[][] logKernels, double[] values, int count);
  }

  PsdRosenblatt(Component component) {
    PsdModel model = component.model();
    Box domain = component.domain();
    int[] used =
        IntStream.range(0, model.size()).filter(i -> model.coefficientNorm(i) > 0).toArray();
    origins = new double[model.dimension()];
    scales = new double[origins.length];
    centers = new double[origins.length][used.length];
    conditionals = new Axis[origins.length];
    KernelPairs pairs = new KernelPairs(model, used);
    double narrowest = 1;
    for (int axis = origins.length - 1; axis >= 0; axis--) {
      origins[axis] =
          Math.max(domain.low(axis), Math.min(model.center(used[0], axis), domain.high(axis)));
      scales[axis] = Math.sqrt(2 * model.precision(axis));
      for (int i = 0; i < used.length; i++) {
        centers[axis][i] = (model.center(used[i], axis) - origins[axis]) * scales[axis];
      }
      double low = (domain.low(axis) - origins[axis]) * scales[axis];
      double high = (domain.high(axis) - origins[axis]) * scales[axis];
      AxisConditional conditional = new AxisConditional(pairs, centers[axis], low, high);
      conditionals[axis] =
          isConditional(model, axis) ? conditional::invert : fixed(conditional.unconditional());
      pairs.integrate(centers[axis], low, high);
      // Only a series of several terms subtracts values at the two ends.
      narrowest = varies(model, axis) ? Math.min(narrowest, high - low) : narrowest;
    }
    if (!(component.weight() * Math.ulp(1.0) < MOST_ROUNDING * narrowest * pairs.uncancelled())) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "this model has no map from the unit cube, and so no quasi-random points: its kernels cancel too far for its distribution functions to be computed; use its ordinary samples");
    }
  }

  /** Returns how many pairs of kernels the map of a model holds. */
  static long pairs(PsdModel model) {
    long axes = IntStream.range(0, model.dimension()).filter(k -> isConditional(model, k)).count();
    return Math.max(1, axes) * model.size() * (model.size() + 1L) / 2;
  }

  @Override
  public void apply(double[][] axes, int count) {
    for (int first = 0; first < count; first += LANES) {
      int size = Math.min(LANES, count - first);
      double[][] logKernels = new double[centers[0].length][size];
      for (int axis = 0; axis < centers.length; axis++) {
        double[] values = Arrays.copyOfRange(axes[axis], first, first + size);
        conditionals[axis].invert(logKernels, values, size);
        for (int i = 0; i < logKernels.length; i++) {
          BatchMath.addSquaredDistance(logKernels[i], -0.5, values, centers[axis][i], size);
        }
        for (int row = 0; row < size; row++) {
          axes[axis][first + row] = origins[axis] + values[row] / scales[axis];
        }
      }
    }
  }

  private static Axis fixed(HermiteSum sum) {
    return (logKernels, values, count) -> Arrays.setAll(values, row -> sum.quantile(values[row]));
  }

  // An axis on which all centers agree is independent of the others.
  private static boolean isConditional(PsdModel model, int axis) {
    return varies(model, axis) && IntStream.range(0, axis).anyMatch(k -> varies(model, k));
  }

  private static boolean varies(PsdModel model, int axis) {
    return IntStream.range(0, model.size())
        .anyMatch(i -> model.center(i, axis) != model.center(0, axis));
  }
}
