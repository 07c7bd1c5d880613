package dev.psdflux.sample.engine;

import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Checkpoint;
import java.util.Arrays;

/** One thread's chunk of trial points, and the vector code that evaluates a model on them. */
final class Scratch {
  /** The most points in a chunk: enough to fill vector loops, and few enough to stay in cache. */
  static final int CHUNK = 1024;

  /** The points, one array per axis, in the model's units. */
  final double[][] points;

  /** After an evaluation, f at each point. */
  final double[] values = new double[CHUNK];

  /** After an evaluation, the sum over roots of P^2 + N^2 at each point, where g = P - N. */
  final double[] envelopes = new double[CHUNK];

  /** Free for the caller: a number for each point. */
  final double[] levels = new double[CHUNK];

  /** Free for the caller: an index for each point. */
  final int[] slots = new int[CHUNK];

  /** Free for the caller: a table entry for each proposal. */
  final int[] picks = new int[CHUNK];

  /** Free for the caller: a row for each proposal. */
  final int[] rows = new int[CHUNK];

  private final double[] exponents;
  private final double[] kernels;
  private final double[][] positive;
  private final double[][] negative;

  /** Creates room for models of up to this size and rank. */
  Scratch(int dimension, int size, int rank) {
    points = new double[dimension][CHUNK];
    exponents = new double[Math.max(size, CHUNK)];
    kernels = new double[exponents.length];
    positive = new double[rank][CHUNK];
    negative = new double[rank][CHUNK];
  }

  /** Returns about how many nanoseconds one point's evaluation takes. */
  static double evaluationCost(UnitModel model) {
    return 5 + model.size * (0.8 + 0.1 * (model.dimension + model.roots.length));
  }

  /** Returns about how much memory this takes. */
  long bytes() {
    return (long) Double.BYTES
        * (CHUNK * (points.length + 5L + 2L * positive.length) + 2L * kernels.length);
  }

  /** Evaluates by whichever loop order is faster, so the last bits depend on the count. */
  void evaluateFastest(UnitModel model, int count) {
    if (count >= Math.min(model.size, 128)) {
      evaluate(model, count);
    } else {
      evaluateEach(model, count);
    }
  }

  /**
   * Evaluates point by point, which is faster for a few, and also ignores the chunk around them.
   */
  void evaluateEach(UnitModel model, int count) {
    for (int i = 0; i < count; i++) {
      evaluateAcrossCenters(model, i);
    }
  }

  /** Evaluates so that a point's result does not depend on the chunk around it. */
  void evaluate(UnitModel model, int count) {
    Checkpoint.pass();
    double[][] roots = model.roots;
    for (int root = 0; root < roots.length; root++) {
      Arrays.fill(positive[root], 0, count, 0);
      Arrays.fill(negative[root], 0, count, 0);
    }
    for (int index = 0; index < model.size; index++) {
      setExponents(model, index, count);
      BatchMath.decay(exponents, kernels, count);
      for (int root = 0; root < roots.length; root++) {
        double coefficient = roots[root][index];
        double[] part = coefficient > 0 ? positive[root] : negative[root];
        BatchMath.addScaled(part, Math.abs(coefficient), kernels, count);
      }
    }
    Arrays.fill(values, 0, count, 0);
    Arrays.fill(envelopes, 0, count, 0);
    for (int root = 0; root < roots.length; root++) {
      BatchMath.addSquaredDistance(envelopes, 1, positive[root], 0, count);
      BatchMath.addSquaredDistance(envelopes, 1, negative[root], 0, count);
      BatchMath.addScaled(positive[root], -1, negative[root], count);
      BatchMath.addSquaredDistance(values, 1, positive[root], 0, count);
    }
  }

  private void setExponents(UnitModel model, int index, int count) {
    Arrays.fill(exponents, 0, count, -model.offsets[index]);
    int axis = 0;
    for (; axis + 1 < model.dimension; axis += 2) {
      addTwoSquares(
          exponents,
          points[axis],
          model.centers[axis][index],
          points[axis + 1],
          model.centers[axis + 1][index],
          count);
    }
    if (axis < model.dimension) {
      BatchMath.addSquaredDistance(exponents, 1, points[axis], model.centers[axis][index], count);
    }
  }

  private static void addTwoSquares(
      double[] sums, double[] xs, double centerX, double[] ys, double centerY, int count) {
    for (int i = 0; i < count; i++) {
      double x = xs[i] - centerX;
      double y = ys[i] - centerY;
      sums[i] += x * x + y * y;
    }
  }

  private void evaluateAcrossCenters(UnitModel model, int point) {
    int size = model.size;
    Arrays.fill(exponents, 0, size, 0);
    BatchMath.addScaled(exponents, -1, model.offsets, size);
    for (int axis = 0; axis < model.dimension; axis++) {
      BatchMath.addSquaredDistance(exponents, 1, model.centers[axis], points[axis][point], size);
    }
    BatchMath.decay(exponents, kernels, size);
    double value = 0;
    double envelope = 0;
    for (double[] root : model.roots) {
      double signed = 0;
      double unsigned = 0;
      for (int i = 0; i < size; i++) {
        double term = root[i] * kernels[i];
        signed += term;
        unsigned += Math.abs(term);
      }
      value += signed * signed;
      envelope += (signed * signed + unsigned * unsigned) / 2;
    }
    values[point] = value;
    envelopes[point] = envelope;
  }
}
