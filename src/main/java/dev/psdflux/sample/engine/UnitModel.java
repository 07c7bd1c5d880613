package dev.psdflux.sample.engine;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.model.BoxIntegrals;
import dev.psdflux.model.PsdModel;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Lazy;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A model on its domain, moved and scaled so that every eta is 1 and its highest term peaks at 1.
 * The fast engine works in these units, so the user's location and scale cost it no digits.
 *
 * <p>Term i of a root is {@code roots[r][i] * exp(offsets[i] - |u - center_i|^2)}. The offset is
 * the squared distance from the center to the domain, so a domain in a far tail does not underflow.
 * The arrays are shared and never written after construction.
 */
final class UnitModel {
  // The small arrays, and the objects of the engines around a model.
  private static final int OVERHEAD_BYTES = 700;
  private static final double LOG_HALF_PI = Elementary.log(Math.PI / 2);
  private static final double LOG_NEGLIGIBLE_SHARE = -64 * Elementary.log(2);

  final int dimension;
  final int size;

  /** The centers, one array per axis. */
  final double[][] centers;

  final double[] offsets;
  final double[][] roots;

  /** Each center's Euclidean norm over the roots. */
  final double[] norms;

  /** The corners of the domain. */
  final double[] low;

  final double[] high;

  /** The log of the integral over the domain, in these units. */
  final double logMass;

  /** What turns the log of a value in these units into the normalised log density. */
  final double logNormaliser;

  /** What gives tighter bounds, for the models that have it. */
  final Lazy<Optional<GridSeries>> gridSeries = new Lazy<>(() -> GridSeries.of(this));

  private final PsdModel model;
  private final Box domain;
  private final double[] origin;
  private final double[] scales;
  private final double logPeak;

  UnitModel(PsdModel model, Box domain) {
    this.model = model;
    this.domain = domain;
    dimension = model.dimension();
    size = model.size();
    centers = new double[dimension][size];
    offsets = new double[size];
    low = new double[dimension];
    high = new double[dimension];
    origin = new double[dimension];
    scales = new double[dimension];
    double logStretch = 0;
    for (int axis = 0; axis < dimension; axis++) {
      placeAxis(axis);
      logStretch += Elementary.log(scales[axis]);
    }
    double[] logPeaks = new double[size];
    Arrays.setAll(logPeaks, i -> Elementary.log(model.coefficientNorm(i)) - offsets[i]);
    logPeak = Arrays.stream(logPeaks).max().orElseThrow();
    norms = Arrays.stream(logPeaks).map(peak -> Elementary.exp(peak - logPeak)).toArray();
    roots = new double[model.rank()][size];
    for (int i = 0; i < size; i++) {
      double norm = model.coefficientNorm(i);
      for (int root = 0; norm > 0 && root < roots.length; root++) {
        roots[root][i] = model.coefficient(root, i) / norm * norms[i];
      }
    }
    logMass = requireMass(BoxIntegrals.logIntegral(model, domain)) + logStretch - 2 * logPeak;
    logNormaliser = logStretch - logMass;
  }

  /** Returns a model's log integral over its domain, or fails if it cannot be normalised. */
  static double requireMass(double logIntegral) {
    if (!Double.isFinite(logIntegral)) {
      throw new PsdFluxException(
          ErrorCode.BAD_MODEL,
          "the model has no mass on its domain, or its terms cancel to within rounding; fit it"
              + " again with a larger lambda or fewer centers");
    }
    return logIntegral;
  }

  /** Returns about how much memory the arrays take. */
  long bytes() {
    return Double.BYTES * (size + 2L) * (dimension + roots.length + 2) + OVERHEAD_BYTES;
  }

  /** Returns the log of the integral of a squared kernel over the whole space. */
  double logKernelMass() {
    return dimension * LOG_HALF_PI / 2;
  }

  /** Returns a bounded part of the domain, outside which lies less than 2^-64 of the mass. */
  Box support() {
    // On the domain, a term is at most its norm times a kernel at its center's nearest point there.
    double total = 0;
    for (double norm : norms) {
      total += norm;
    }
    double logTails = Elementary.log(2 * dimension * total * total) + logKernelMass();
    double reach = Math.sqrt((logTails - logMass - LOG_NEGLIGIBLE_SHARE) / 2);
    double[] from = new double[dimension];
    double[] to = new double[dimension];
    for (int axis = 0; axis < dimension; axis++) {
      double least = Arrays.stream(centers[axis]).min().orElseThrow();
      double most = Arrays.stream(centers[axis]).max().orElseThrow();
      from[axis] = Math.max(low[axis], Math.min(least, high[axis]) - reach);
      to[axis] = Math.min(high[axis], Math.max(most, low[axis]) + reach);
    }
    return Box.of(from, to);
  }

  /** Returns integrals over boxes in these units, for one thread. */
  Descent.Integrals newIntegrals() {
    double[][] rows = new double[size][dimension];
    double[][] original = new double[roots.length][size];
    for (int i = 0; i < size; i++) {
      for (int axis = 0; axis < dimension; axis++) {
        rows[i][axis] = centers[axis][i];
      }
      for (int root = 0; root < roots.length; root++) {
        original[root][i] = model.coefficient(root, i);
      }
    }
    double[] ones = new double[dimension];
    Arrays.fill(ones, 1);
    BoxIntegrals integrals = new BoxIntegrals(PsdModel.ofRoots(rows, ones, original));
    return (from, to) -> integrals.logIntegral(from, to) - 2 * logPeak;
  }

  /** Returns whether the domain has a wall on this axis. */
  boolean walled(int axis) {
    return Double.isFinite(domain.low(axis)) || Double.isFinite(domain.high(axis));
  }

  /** Maps points of the domain from these units to the model's coordinates, in place. */
  void toModel(double[][] axes, int count) {
    for (int axis = 0; axis < dimension; axis++) {
      double[] values = axes[axis];
      BatchMath.affine(values, 1 / scales[axis], origin[axis], count);
      if (walled(axis)) {
        clamp(values, count, domain.low(axis), domain.high(axis));
      }
    }
  }

  /** Maps points to these units in place, and sets the log weight of any outside to -infinity. */
  void fromModel(double[][] axes, int count, double[] logWeights) {
    for (int axis = 0; axis < dimension; axis++) {
      double[] values = axes[axis];
      double from = domain.low(axis);
      double to = domain.high(axis);
      int checked = walled(axis) ? count : 0;
      for (int i = 0; i < checked; i++) {
        if (!(values[i] >= from && values[i] <= to)) {
          logWeights[i] = Double.NEGATIVE_INFINITY;
        }
      }
      BatchMath.affine(values, 1, -origin[axis], count);
      BatchMath.affine(values, scales[axis], 0, count);
    }
  }

  private static void clamp(double[] values, int count, double from, double to) {
    for (int i = 0; i < count; i++) {
      if (values[i] < from || values[i] > to) {
        values[i] = values[i] < from ? from : to;
      }
    }
  }

  private void placeAxis(int axis) {
    double[] sorted =
        IntStream.range(0, size).mapToDouble(i -> model.center(i, axis)).sorted().toArray();
    origin[axis] = Math.min(Math.max(sorted[size / 2], domain.low(axis)), domain.high(axis));
    scales[axis] = Math.sqrt(model.precision(axis));
    low[axis] = (domain.low(axis) - origin[axis]) * scales[axis];
    high[axis] = (domain.high(axis) - origin[axis]) * scales[axis];
    for (int i = 0; i < size; i++) {
      double center = (model.center(i, axis) - origin[axis]) * scales[axis];
      double gap = center - Math.min(Math.max(center, low[axis]), high[axis]);
      centers[axis][i] = center;
      offsets[i] += gap * gap;
    }
  }
}
