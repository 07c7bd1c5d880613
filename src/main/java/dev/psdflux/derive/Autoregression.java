package dev.psdflux.derive;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.warp.BoundsLayer;
import dev.psdflux.warp.Term;
import dev.psdflux.warp.TriangularLayer;
import dev.psdflux.warp.Warp;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;

/**
 * Finds a warp that makes some variables of a sample nearly standard normal, given the others. Each
 * one's mean and log scale are linear in those before it, which covers correlations and funnels.
 */
final class Autoregression {
  private static final int ROUNDS = 4;
  private static final double RIDGE = 1e-12;
  // The mean of log|z| for a standard normal z.
  private static final double MEAN_LOG_SIZE = -0.6352;

  private Autoregression() {}

  /** Returns the warp, which maps each kept axis by itself. */
  static Warp of(double[][] sample, Box box, int[] kept, int[] dropped) {
    double[][] free = Dense.copy(sample);
    int count = free[0].length;
    BoundsLayer bounds = new BoundsLayer(box);
    bounds.forward(free, count, new double[count]);
    double[] location = new double[free.length];
    double[] scale = new double[free.length];
    for (int k = 0; k < free.length; k++) {
      double mean = Arrays.stream(free[k]).average().orElseThrow();
      location[k] = mean;
      scale[k] = Math.sqrt(Arrays.stream(free[k]).map(x -> (x - mean) * (x - mean)).sum() / count);
    }
    TriangularLayer standardising = TriangularLayer.standardising(location, scale);
    standardising.forward(free, count, new double[count]);
    int[] order = IntStream.concat(Arrays.stream(kept), Arrays.stream(dropped)).toArray();
    List<Term> terms = new ArrayList<>();
    for (int position = kept.length; position < order.length; position++) {
      terms.addAll(terms(free, order[position], Arrays.copyOf(order, position)));
    }
    return new Warp(List.of(bounds, standardising, new TriangularLayer(order, terms)));
  }

  private static List<Term> terms(double[][] free, int axis, int[] earlier) {
    double[] values = free[axis];
    double[] ones = new double[values.length];
    Arrays.fill(ones, 1);
    double[][] design = new double[earlier.length + 1][];
    Arrays.setAll(design, j -> j < earlier.length ? free[earlier[j]] : ones);
    double[] weights = ones.clone();
    double[] logSizes = new double[values.length];
    List<Term> terms = new ArrayList<>();
    for (int round = 0; round < ROUNDS; round++) {
      double[] mean = regress(design, values, weights);
      Arrays.setAll(
          logSizes,
          i -> Elementary.log(Math.abs(values[i] - at(design, mean, i)) + RIDGE) - MEAN_LOG_SIZE);
      double[] logScale = regress(design, logSizes, ones);
      Arrays.setAll(weights, i -> Elementary.exp(-2 * at(design, logScale, i)));
      terms.clear();
      for (int j = 0; j < design.length; j++) {
        int factor = j < earlier.length ? earlier[j] : Term.NONE;
        terms.add(Term.mean(axis, factor, Term.NONE, mean[j]));
        terms.add(Term.scale(axis, factor, logScale[j]));
      }
    }
    return terms;
  }

  private static double at(double[][] design, double[] coefficients, int index) {
    double sum = 0;
    for (int j = 0; j < design.length; j++) {
      sum += coefficients[j] * design[j][index];
    }
    return sum;
  }

  private static double[] regress(double[][] design, double[] values, double[] weights) {
    double total = Arrays.stream(weights).sum();
    double[][] gram = new double[design.length][design.length];
    double[] right = new double[design.length];
    for (int j = 0; j < design.length; j++) {
      right[j] = dot(design[j], values, weights) / total;
      for (int k = 0; k <= j; k++) {
        gram[j][k] = dot(design[j], design[k], weights) / total;
        gram[k][j] = gram[j][k];
      }
    }
    return Objects.requireNonNullElse(Dense.solve(gram, RIDGE, right), new double[design.length]);
  }

  private static double dot(double[] left, double[] right, double[] weights) {
    double sum = 0;
    for (int i = 0; i < weights.length; i++) {
      sum += left[i] * right[i] * weights[i];
    }
    return sum;
  }
}
