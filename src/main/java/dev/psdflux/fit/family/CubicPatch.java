package dev.psdflux.fit.family;

import dev.psdflux.family.Spline;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * One leaf's polynomial: the least-squares cubic through a lattice of five Gauss-Lobatto nodes per
 * axis, with negative Bernstein coefficients raised to 0. The lattice includes the faces, so a jump
 * cannot hide beside one. Arrays have the first axis fastest, and figures are per unit of volume.
 */
final class CubicPatch {
  static final int SIDE = 5;

  // Just inside the faces, since a pole or a jump often lies exactly on one.
  private static final double INSET = 1e-9;
  private static final double OUTER_NODE = (1 - Math.sqrt(3.0 / 7)) / 2;
  private static final double[] NODES = {INSET, OUTER_NODE, 0.5, 1 - OUTER_NODE, 1 - INSET};
  private static final double[] WEIGHTS = {1 / 20.0, 49 / 180.0, 16 / 45.0, 49 / 180.0, 1 / 20.0};
  private static final double[][] BASIS =
      Arrays.stream(NODES).mapToObj(CubicPatch::basis).toArray(double[][]::new);
  private static final double[][] PROJECTION = projection();
  private static final double[][] LATTICE_WEIGHTS =
      IntStream.rangeClosed(0, Spline.MAX_DIMENSION)
          .mapToObj(CubicPatch::latticeWeights)
          .toArray(double[][]::new);
  private static final double[][] AVERAGING =
      Dense.transpose(
          IntStream.range(0, SIDE)
              .mapToObj(node -> Points.scaled(Spline.ORDER * WEIGHTS[node], BASIS[node]))
              .toArray(double[][]::new));
  private static final int IMPUTATIONS = 6;
  private static final int MENDING_STEPS = 5;
  // A coefficient of 0 would stay there.
  private static final double SEED_SHARE = 0.02;

  final double[] values;
  final double[] coefficients;

  /** The integral of the polynomial. */
  final double mass;

  /** The integral of the squared difference between the roots of the values and the polynomial. */
  final double error;

  /** Whether the polynomial goes on across the edge of a constraint. */
  final boolean straddles;

  private final int dimension;
  private final double[] filled;

  /**
   * Fits the patch.
   *
   * @param values the density on the lattice
   * @param free where the polynomial may be anything, since no sample is kept there
   */
  CubicPatch(int dimension, double[] values, boolean[] free) {
    this.dimension = dimension;
    this.values = values;
    double[] weights = LATTICE_WEIGHTS[dimension];
    double bound = 0;
    for (int i = 0; i < values.length; i++) {
      bound += free[i] ? 0 : weights[i];
    }
    double mean = BatchMath.dot(weights, values, values.length);
    straddles = mean > 0 && IntStream.range(0, free.length).anyMatch(i -> free[i]);
    filled = straddles ? impute(free, mean / bound) : values;
    mass = BatchMath.dot(weights, filled, values.length);
    coefficients = nonNegativeFit(transform(PROJECTION, filled, dimension));
    double[] fitted = transform(BASIS, coefficients, dimension);
    double squares = 0;
    for (int i = 0; i < values.length; i++) {
      squares += free[i] ? 0 : weights[i] * gap(values[i], fitted[i]);
    }
    error = squares;
  }

  static int latticeSize(int dimension) {
    return LATTICE_WEIGHTS[dimension].length;
  }

  /** Returns which node a lattice point has along an axis. */
  static int node(int index, int axis) {
    return index / latticeSize(axis) % SIDE;
  }

  /** Returns its place along that axis, from 0 to 1. */
  static double place(int index, int axis) {
    return NODES[node(index, axis)];
  }

  static double gap(double value, double fitted) {
    double difference = Math.sqrt(value) - Math.sqrt(fitted);
    return difference * difference;
  }

  /** Returns a lattice point's part of the integral of the values. */
  double share(int index) {
    return LATTICE_WEIGHTS[dimension][index] * values[index];
  }

  /** Returns the polynomial at a point of the unit cube. */
  double at(double[] point) {
    double[] left = coefficients.clone();
    for (int axis = 0, size = left.length; axis < dimension; axis++) {
      size /= Spline.ORDER;
      for (int i = 0, at = 0; i < size; i++, at += Spline.ORDER) {
        left[i] = Spline.cubic(left[at], left[at + 1], left[at + 2], left[at + 3], point[axis]);
      }
    }
    return left[0];
  }

  /** Returns the error that a cubic along one axis alone would leave. */
  double errorAlong(int axis) {
    int stride = latticeSize(axis);
    double[] line = new double[SIDE];
    double squares = 0;
    for (int first = 0; first < filled.length; first++) {
      if (node(first, axis) > 0) {
        continue;
      }
      for (int j = 0; j < SIDE; j++) {
        line[j] = filled[first + j * stride];
      }
      double[] cubic = clipped(transform(PROJECTION, line, 1), BatchMath.dot(WEIGHTS, line, SIDE));
      for (int j = 0; j < SIDE; j++) {
        double fitted = BatchMath.dot(BASIS[j], cubic, Spline.ORDER);
        squares += LATTICE_WEIGHTS[dimension][first + j * stride] * gap(line[j], fitted);
      }
    }
    return squares;
  }

  private double[] impute(boolean[] free, double mean) {
    double largest = Points.max(values);
    double[] guess = new double[values.length];
    Arrays.setAll(guess, i -> free[i] ? mean : values[i]);
    for (int pass = 0; pass < IMPUTATIONS; pass++) {
      double[] fitted = transform(BASIS, transform(PROJECTION, guess, dimension), dimension);
      Arrays.setAll(
          guess, i -> free[i] ? Math.max(0, Math.min(2 * largest, fitted[i])) : values[i]);
    }
    return guess;
  }

  /**
   * Clipping spoils a steep leaf, as in a tail. Steps of the Richardson-Lucy iteration then mend
   * it, since they lower the relative entropy and keep every coefficient positive.
   */
  private double[] nonNegativeFit(double[] projected) {
    if (Arrays.stream(projected).allMatch(coefficient -> coefficient >= 0)) {
      return projected;
    }
    double[] fit = transform(AVERAGING, filled, dimension);
    Arrays.setAll(fit, i -> Math.max(0, projected[i]) + SEED_SHARE * fit[i]);
    for (int step = 0; step < MENDING_STEPS; step++) {
      double[] ratios = transform(BASIS, fit, dimension);
      Arrays.setAll(ratios, i -> ratios[i] > Double.MIN_NORMAL ? filled[i] / ratios[i] : 0);
      BatchMath.multiply(fit, transform(AVERAGING, ratios, dimension), fit.length);
    }
    return clipped(fit, mass);
  }

  // Every Bernstein function has the same integral, so the coefficients' mean is the mass.
  private static double[] clipped(double[] coefficients, double mass) {
    double sum = 0;
    for (int i = 0; i < coefficients.length; i++) {
      coefficients[i] = Math.max(0, coefficients[i]);
      sum += coefficients[i];
    }
    for (int i = 0; i < coefficients.length && sum > 0; i++) {
      coefficients[i] = coefficients[i] / sum * mass * coefficients.length;
    }
    return coefficients;
  }

  /** Applies a matrix along every axis. Each pass moves its axis last, which restores the order. */
  private static double[] transform(double[][] matrix, double[] tensor, int dimension) {
    double[] from = tensor;
    int width = matrix[0].length;
    for (int axis = 0; axis < dimension; axis++) {
      int lines = from.length / width;
      double[] to = new double[lines * matrix.length];
      for (int row = 0; row < matrix.length; row++) {
        double[] factors = matrix[row];
        for (int line = 0; line < lines; line++) {
          double sum = 0;
          for (int j = 0; j < width; j++) {
            sum += factors[j] * from[line * width + j];
          }
          to[row * lines + line] = sum;
        }
      }
      from = to;
    }
    return from;
  }

  private static double[] basis(double t) {
    return new double[] {
      Spline.cubic(1, 0, 0, 0, t),
      Spline.cubic(0, 1, 0, 0, t),
      Spline.cubic(0, 0, 1, 0, t),
      Spline.cubic(0, 0, 0, 1, t)
    };
  }

  private static double[][] projection() {
    double[][] gram = new double[Spline.ORDER][Spline.ORDER];
    for (int node = 0; node < SIDE; node++) {
      for (int row = 0; row < Spline.ORDER; row++) {
        BatchMath.addScaled(gram[row], WEIGHTS[node] * BASIS[node][row], BASIS[node], Spline.ORDER);
      }
    }
    UnaryOperator<double[]> solver = Objects.requireNonNull(Dense.solver(gram, 0));
    return Dense.transpose(
        IntStream.range(0, SIDE)
            .mapToObj(node -> solver.apply(Points.scaled(WEIGHTS[node], BASIS[node])))
            .toArray(double[][]::new));
  }

  private static double[] latticeWeights(int dimension) {
    double[] weights = {1};
    for (int axis = 0; axis < dimension; axis++) {
      double[] inner = weights;
      weights = new double[SIDE * inner.length];
      Arrays.setAll(weights, i -> inner[i % inner.length] * WEIGHTS[i / inner.length]);
    }
    return weights;
  }
}
