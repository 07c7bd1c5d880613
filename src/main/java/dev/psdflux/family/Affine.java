package dev.psdflux.family;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A lower triangular affine map, u_i = location_i + scale_i (z_i + sum over j < i of shear_ij z_j).
 * Its parameters are the locations, the log scales and the shears, so that any interpolation of
 * them gives an invertible map. It is immutable, but for those that a {@link Stencil} owns.
 */
public final class Affine {
  private final int dimension;
  private final boolean sheared;
  private final double[] parameters;
  private final double[] scales;
  private double logVolume;

  public Affine(int dimension, double[] parameters) {
    this.dimension = dimension;
    this.parameters = parameters.clone();
    sheared = parameters.length > 2 * dimension;
    scales = new double[dimension];
    refresh();
  }

  /** Returns whether maps of this many variables have shears, which cost their square. */
  public static boolean hasShears(int dimension) {
    return dimension <= Box.MAX_DIMENSION;
  }

  public static int parameterCount(int dimension) {
    return 2 * dimension + (hasShears(dimension) ? dimension * (dimension - 1) / 2 : 0);
  }

  public static Affine identity(int dimension) {
    return new Affine(dimension, new double[parameterCount(dimension)]);
  }

  /** The entries of a lower triangular matrix with a positive diagonal. */
  public interface Entries {
    double at(int row, int column);
  }

  /** Returns the map u = location + matrix z. */
  public static Affine of(double[] location, Entries matrix) {
    int dimension = location.length;
    double[] parameters = Arrays.copyOf(location, parameterCount(dimension));
    int next = 2 * dimension;
    for (int i = 0; i < dimension; i++) {
      double scale = matrix.at(i, i);
      parameters[dimension + i] = Elementary.log(scale);
      for (int j = 0; j < i && hasShears(dimension); j++) {
        parameters[next++] = matrix.at(i, j) / scale;
      }
    }
    return new Affine(dimension, parameters);
  }

  public static Affine diagonal(double[] location, double[] scales) {
    return of(location, (i, j) -> i == j ? scales[i] : 0);
  }

  public double[] parameters() {
    return parameters.clone();
  }

  public double[] location() {
    return Arrays.copyOf(parameters, dimension);
  }

  /** Returns the logarithm of the determinant. */
  public double logVolume() {
    return logVolume;
  }

  /** Returns an entry of the matrix, on or below its diagonal. */
  public double entry(int row, int column) {
    return row == column
        ? scales[row]
        : sheared ? scales[row] * parameters[firstShear(row) + column] : 0;
  }

  /** Returns how far u moves along an axis when z moves by 1 in the worst direction. */
  public double extent(int axis) {
    double squares = 1;
    for (int j = 0; j < axis && sheared; j++) {
      squares += parameters[firstShear(axis) + j] * parameters[firstShear(axis) + j];
    }
    return scales[axis] * Math.sqrt(squares);
  }

  /** Maps z to u in place. */
  public void apply(double[] point) {
    for (int i = dimension - 1; i >= 0; i--) {
      point[i] = parameters[i] + scales[i] * (point[i] + shear(point, i));
    }
  }

  /** Returns the first coordinate of an image. This and the next two spare a short loop. */
  public double first(double x) {
    return parameters[0] + scales[0] * x;
  }

  public double second(double x, double y) {
    return parameters[1] + scales[1] * (y + parameters[2 * dimension] * x);
  }

  public double third(double x, double y, double z) {
    return parameters[2]
        + scales[2] * (z + parameters[2 * dimension + 1] * x + parameters[2 * dimension + 2] * y);
  }

  /** Maps u to z in place. */
  public void undo(double[] point) {
    for (int i = 0; i < dimension; i++) {
      point[i] = (point[i] - parameters[i]) / scales[i] - shear(point, i);
    }
  }

  /** Maps a block in place, with the same bits as {@link #apply(double[])}. */
  public void apply(double[][] axes, int count, double[] scratch) {
    for (int i = dimension - 1; i >= 0; i--) {
      Arrays.fill(scratch, 0, count, 0);
      for (int j = 0; j < i && sheared; j++) {
        BatchMath.addScaled(scratch, parameters[firstShear(i) + j], axes[j], count);
      }
      double[] values = axes[i];
      double location = parameters[i];
      double scale = scales[i];
      for (int row = 0; row < count; row++) {
        values[row] = location + scale * (values[row] + scratch[row]);
      }
    }
  }

  /** Returns the images of a block of points. */
  public double[][] applyAll(double[][] axes) {
    double[][] images = Dense.copy(axes);
    apply(images, axes[0].length, new double[axes[0].length]);
    return images;
  }

  /** Returns the map that applies another first, and then this one. */
  public Affine after(Affine first) {
    double[] location = first.location();
    apply(location);
    return of(
        location,
        (i, j) ->
            IntStream.rangeClosed(j, i).mapToDouble(k -> entry(i, k) * first.entry(k, j)).sum());
  }

  /** Returns the map that applies another first, and then undoes this one. */
  public Affine undoAfter(Affine first) {
    double[] location = first.location();
    undo(location);
    if (!sheared) {
      return of(location, (i, j) -> i == j ? first.scales[i] / scales[i] : 0);
    }
    double[][] columns = new double[dimension][dimension];
    for (int j = 0; j < dimension; j++) {
      for (int i = j; i < dimension; i++) {
        columns[j][i] = first.entry(i, j) / scales[i] - shear(columns[j], i);
      }
    }
    return of(location, (i, j) -> columns[j][i]);
  }

  public Affine inverse() {
    return undoAfter(identity(dimension));
  }

  /**
   * Becomes a weighted sum of maps.
   *
   * @param table for each parameter in turn, its value in each map
   */
  void interpolate(double[] table, double[] weights) {
    for (int parameter = 0, at = 0; parameter < parameters.length; parameter++) {
      // Differences from one map keep their digits when the location is far from 0.
      double first = table[at];
      // The maps come in threes, and three sums do not wait for each other.
      double low = 0;
      double middle = 0;
      double high = 0;
      for (int i = 0; i < weights.length; i += Cell.SIDE, at += Cell.SIDE) {
        low += weights[i] * (table[at] - first);
        middle += weights[i + 1] * (table[at + 1] - first);
        high += weights[i + 2] * (table[at + 2] - first);
      }
      parameters[parameter] = first + (low + middle + high);
    }
    refresh();
  }

  private void refresh() {
    logVolume = 0;
    for (int i = 0; i < dimension; i++) {
      scales[i] = Elementary.exp(parameters[dimension + i]);
      logVolume += parameters[dimension + i];
    }
  }

  private double shear(double[] point, int row) {
    double sum = 0;
    if (sheared) {
      int first = firstShear(row);
      for (int j = 0; j < row; j++) {
        sum += parameters[first + j] * point[j];
      }
    }
    return sum;
  }

  private int firstShear(int row) {
    return 2 * dimension + row * (row - 1) / 2;
  }
}
