package dev.psdflux.numeric;

import java.util.Arrays;

/**
 * Loops over whole arrays that the JIT compiler turns into vector code. Each loop is kept short and
 * indexes every array from 0, because Java 17 vectorises nothing else.
 */
public final class BatchMath {
  /**
   * Shorter loops must run elsewhere. The compiler unrolls, and so vectorises, only as far as the
   * trip counts that it has seen, and a search makes millions of tiny calls before the first long
   * one.
   */
  public static final int SHORTEST_VECTOR = 24;

  private static final double LARGEST_DECAY = 700;

  private BatchMath() {}

  /** Adds {@code factor * source} to {@code target}. */
  public static void addScaled(double[] target, double factor, double[] source, int count) {
    if (count < SHORTEST_VECTOR) {
      for (int i = count - 1; i >= 0; i--) {
        target[i] += factor * source[i];
      }
      return;
    }
    for (int i = 0; i < count; i++) {
      target[i] += factor * source[i];
    }
  }

  /** Replaces each value by {@code factor * value + shift}. */
  public static void affine(double[] values, double factor, double shift, int count) {
    if (count < SHORTEST_VECTOR) {
      for (int i = count - 1; i >= 0; i--) {
        values[i] = factor * values[i] + shift;
      }
      return;
    }
    for (int i = 0; i < count; i++) {
      values[i] = factor * values[i] + shift;
    }
  }

  /** Multiplies {@code target} by {@code factors}, element by element. */
  public static void multiply(double[] target, double[] factors, int count) {
    for (int i = 0; i < count; i++) {
      target[i] *= factors[i];
    }
  }

  /** Adds {@code factor * (source - center)^2} to {@code target}. */
  public static void addSquaredDistance(
      double[] target, double factor, double[] source, double center, int count) {
    for (int i = 0; i < count; i++) {
      double distance = source[i] - center;
      target[i] += factor * distance * distance;
    }
  }

  /**
   * Writes e^-t for each t of 0 or more in {@code exponents}, which it overwrites. The relative
   * error is below 2e-13 up to t = 100, and below 1e-3 up to 700, where results stop falling.
   */
  public static void decay(double[] exponents, double[] out, int count) {
    // Java 17 vectorises these loops fully only when each has a method to itself.
    shrink(exponents, count);
    seriesTail(exponents, out, count);
    twoHornerSteps(exponents, 1.0 / 6, 0.5, out, count);
    twoHornerSteps(exponents, 1, 1, out, count);
    squareTenTimes(out, count);
  }

  /** Writes a Gaussian kernel at each point of a block, with a spare array to work in. */
  public static void kernel(
      double[][] axes,
      double[] center,
      double[] precisions,
      double[] spare,
      double[] out,
      int count) {
    Arrays.fill(spare, 0, count, 0);
    for (int axis = 0; axis < precisions.length; axis++) {
      addSquaredDistance(spare, precisions[axis], axes[axis], center[axis], count);
    }
    decay(spare, out, count);
  }

  private static void shrink(double[] exponents, int count) {
    for (int i = 0; i < count; i++) {
      exponents[i] = Math.min(exponents[i], LARGEST_DECAY) * (-1.0 / 1024);
    }
  }

  private static void seriesTail(double[] exponents, double[] out, int count) {
    for (int i = 0; i < count; i++) {
      double y = exponents[i];
      out[i] =
          1.0 / 24
              + y
                  * (1.0 / 120
                      + y
                          * (1.0 / 720
                              + y * (1.0 / 5040 + y * (1.0 / 40320 + y * (1.0 / 362880)))));
    }
  }

  private static void twoHornerSteps(
      double[] exponents, double inner, double outer, double[] out, int count) {
    for (int i = 0; i < count; i++) {
      double y = exponents[i];
      out[i] = outer + y * (inner + y * out[i]);
    }
  }

  private static void squareTenTimes(double[] out, int count) {
    for (int i = 0; i < count; i++) {
      double power = out[i] * out[i];
      power *= power;
      power *= power;
      power *= power;
      power *= power;
      power *= power;
      power *= power;
      power *= power;
      power *= power;
      out[i] = power * power;
    }
  }

  /** Returns the dot product, summed in four interleaved parts to shorten the dependency chain. */
  public static double dot(double[] left, double[] right, int count) {
    double first = 0;
    double second = 0;
    double third = 0;
    double fourth = 0;
    int i = 0;
    for (; i + 3 < count; i += 4) {
      first += left[i] * right[i];
      second += left[i + 1] * right[i + 1];
      third += left[i + 2] * right[i + 2];
      fourth += left[i + 3] * right[i + 3];
    }
    for (; i < count; i++) {
      first += left[i] * right[i];
    }
    return (first + second) + (third + fourth);
  }
}
