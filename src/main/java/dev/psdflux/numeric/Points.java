package dev.psdflux.numeric;

import java.util.Arrays;
import org.apache.commons.rng.UniformRandomProvider;

/** Helpers for blocks of points, held as one array per axis, and for their log weights. */
public final class Points {
  private Points() {}

  /** Returns a block of zeros. {@code new double[a][b]} calls into the JVM, which is far slower. */
  public static double[][] zeros(int dimension, int count) {
    double[][] axes = new double[dimension][];
    for (int axis = 0; axis < dimension; axis++) {
      axes[axis] = new double[count];
    }
    return axes;
  }

  public static double[][] slice(double[][] axes, int from, int count) {
    double[][] part = new double[axes.length][];
    for (int axis = 0; axis < axes.length; axis++) {
      part[axis] = Arrays.copyOfRange(axes[axis], from, from + count);
    }
    return part;
  }

  public static double[][] select(double[][] axes, int[] indices) {
    double[][] chosen = new double[axes.length][];
    for (int axis = 0; axis < axes.length; axis++) {
      chosen[axis] = select(axes[axis], indices);
    }
    return chosen;
  }

  public static double[] select(double[] values, int[] indices) {
    double[] chosen = new double[indices.length];
    for (int i = 0; i < indices.length; i++) {
      chosen[i] = values[indices[i]];
    }
    return chosen;
  }

  public static double[] point(double[][] axes, int index) {
    double[] point = new double[axes.length];
    for (int axis = 0; axis < axes.length; axis++) {
      point[axis] = axes[axis][index];
    }
    return point;
  }

  public static double[][] single(double[] point) {
    double[][] axes = zeros(point.length, 1);
    for (int axis = 0; axis < point.length; axis++) {
      axes[axis][0] = point[axis];
    }
    return axes;
  }

  /** Returns origin + factor * direction. */
  public static double[] step(double[] origin, double factor, double[] direction) {
    double[] moved = new double[origin.length];
    for (int axis = 0; axis < origin.length; axis++) {
      moved[axis] = origin[axis] + factor * direction[axis];
    }
    return moved;
  }

  public static double[] scaled(double factor, double[] vector) {
    return step(new double[vector.length], factor, vector);
  }

  public static double max(double[] values) {
    return max(values, values.length);
  }

  /** Returns the largest of the first values, passing over NaN. */
  public static double max(double[] values, int count) {
    double largest = Double.NEGATIVE_INFINITY;
    for (int i = 0; i < count; i++) {
      if (values[i] > largest) {
        largest = values[i];
      }
    }
    return largest;
  }

  public static double logSumExp(double[] logs) {
    double largest = max(logs);
    if (Double.isInfinite(largest)) {
      return largest;
    }
    double sum = 0;
    for (double log : logs) {
      sum += Elementary.exp(log - largest);
    }
    return largest + Elementary.log(sum);
  }

  /** Returns weights in proportion to exp(power * log) that sum to 1, or all 0. */
  public static double[] shares(double[] logs, double power) {
    double largest = max(logs);
    double[] shares = new double[logs.length];
    double sum = 0;
    for (int i = 0; i < logs.length; i++) {
      boolean counts = logs[i] > Double.NEGATIVE_INFINITY;
      shares[i] = counts ? Elementary.exp(power * (logs[i] - largest)) : 0;
      sum += shares[i];
    }
    if (sum > 0) {
      BatchMath.affine(shares, 1 / sum, 0, shares.length);
    }
    return shares;
  }

  /** Returns how many equal weights would be as informative as these shares. */
  public static double effectiveSize(double[] shares) {
    double squares = 0;
    for (double share : shares) {
      squares += share * share;
    }
    return squares > 0 ? 1 / squares : 0;
  }

  /** Returns up to {@code count} distinct indices, picked evenly in proportion to their weights. */
  public static int[] resample(double[] weights, int count, UniformRandomProvider random) {
    double stride = Arrays.stream(weights).sum() / count;
    double next = stride * random.nextDouble();
    int[] picked = new int[count];
    int size = 0;
    for (int i = 0; i < weights.length && size < count; i++) {
      next -= weights[i];
      if (next < 0) {
        picked[size++] = i;
        next += stride * Math.ceil(-next / stride);
      }
    }
    return Arrays.copyOf(picked, size);
  }

  /** Returns the indices of the largest values, largest first. Ties keep their order. */
  public static int[] largest(double[] values, int count) {
    return Ranking.largest(values, count);
  }
}
