package dev.psdflux.derive;

import dev.psdflux.fit.run.Workers;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Fits mixtures of normals to a large sample by expectation maximisation. The sample is given as
 * the moments of small cells, each replaced by 2d cubature points that have the same moments.
 */
final class NormalMixtureFit {
  private static final int MOST_STEPS = 400;
  private static final double MOST_TERMS = 6e7;
  private static final double SETTLED_GAIN = 2e-8;
  // A start is a cell's normal, which must be wider than the cell to overlap its neighbours.
  private static final double START_WIDENING = 1.8;
  private static final double NEGLIGIBLE_LOG_TERM = 16;

  private final int dimension;
  private final double[][] points;
  private final double[] weights;
  private final double[] logVolumes;

  /** A mixture, with the mean log likelihood of the sample up to a constant. */
  record Result(List<Normal> normals, double logLikelihood) {}

  NormalMixtureFit(List<Normal> cells) {
    dimension = cells.get(0).mean().length;
    int size = 2 * dimension * cells.size();
    points = new double[dimension][size];
    weights = new double[size];
    logVolumes = new double[size];
    double total = cells.stream().mapToDouble(Normal::weight).sum();
    for (int i = 0; i < size; i++) {
      Normal cell = cells.get(i / (2 * dimension));
      double radius = (i % 2 == 0 ? 1 : -1) * Math.sqrt(dimension);
      for (int k = 0; k < dimension; k++) {
        points[k][i] = cell.mean()[k] + radius * cell.factor()[k][i / 2 % dimension];
      }
      weights[i] = cell.weight() / (2 * dimension * total);
      logVolumes[i] = cell.logVolume();
    }
  }

  /** Returns the fit that starts from these coarser cells. */
  Result from(List<Normal> cells) {
    double total = cells.stream().mapToDouble(Normal::weight).sum();
    List<Normal> normals = cells.stream().map(cell -> widened(cell, total)).toList();
    double[][] shares = new double[normals.size()][weights.length];
    double steps = Math.min(MOST_STEPS, MOST_TERMS / weights.length / normals.size());
    double before = Double.NEGATIVE_INFINITY;
    for (int step = 0; ; step++) {
      Workers.checkCancelled();
      double logLikelihood = expect(normals, shares);
      if (step >= steps || Math.abs(logLikelihood - before) < SETTLED_GAIN) {
        return new Result(normals, logLikelihood);
      }
      before = logLikelihood;
      List<Normal> next = new ArrayList<>();
      for (int c = 0; c < normals.size(); c++) {
        next.add(maximise(normals.get(c), shares[c]));
      }
      normals = next.stream().filter(normal -> normal.weight() > 0).toList();
    }
  }

  private static Normal widened(Normal cell, double total) {
    double[][] factor = Dense.copy(cell.factor());
    Arrays.setAll(factor, k -> Points.scaled(START_WIDENING, factor[k]));
    return new Normal(cell.weight() / total, cell.mean(), factor);
  }

  /** Writes each normal's share of each point's weight, and returns the log likelihood. */
  private double expect(List<Normal> normals, double[][] shares) {
    int size = weights.length;
    double[] largest = new double[size];
    Arrays.fill(largest, Double.NEGATIVE_INFINITY);
    for (int c = 0; c < normals.size(); c++) {
      double[] logs = shares[c];
      logDensity(normals.get(c), logs);
      for (int i = 0; i < size; i++) {
        largest[i] = Math.max(largest[i], logs[i]);
      }
    }
    double[] sums = new double[size];
    for (int c = 0; c < normals.size(); c++) {
      double[] share = shares[c];
      for (int i = 0; i < size; i++) {
        double log = share[i] - largest[i];
        share[i] = log > -NEGLIGIBLE_LOG_TERM ? Elementary.exp(log) : 0;
        sums[i] += share[i];
      }
    }
    double logLikelihood = 0;
    for (int i = 0; i < size; i++) {
      logLikelihood += weights[i] * (largest[i] + Elementary.log(sums[i]));
      sums[i] = weights[i] / sums[i];
    }
    for (int c = 0; c < normals.size(); c++) {
      double[] share = shares[c];
      for (int i = 0; i < size; i++) {
        share[i] *= sums[i];
      }
    }
    return logLikelihood;
  }

  private void logDensity(Normal normal, double[] logs) {
    Arrays.fill(logs, Elementary.log(normal.weight()) - normal.logVolume());
    double[][] whitening = normal.whitening();
    double[] standard = new double[logs.length];
    for (int j = 0; j < dimension; j++) {
      Arrays.fill(standard, 0);
      double center = 0;
      for (int k = 0; k <= j; k++) {
        BatchMath.addScaled(standard, whitening[j][k], points[k], logs.length);
        center += whitening[j][k] * normal.mean()[k];
      }
      BatchMath.addSquaredDistance(logs, -0.5, standard, center, logs.length);
    }
  }

  private Normal maximise(Normal old, double[] shares) {
    double weight = 0;
    double logVolume = 0;
    double[] offset = new double[dimension];
    double[] shift = new double[dimension];
    double[][] covariance = new double[dimension][dimension];
    for (int i = 0; i < shares.length; i++) {
      double share = shares[i];
      if (share > 0) {
        weight += share;
        logVolume += share * logVolumes[i];
        for (int j = 0; j < dimension; j++) {
          offset[j] = points[j][i] - old.mean()[j];
          shift[j] += share * offset[j];
          for (int k = 0; k <= j; k++) {
            covariance[j][k] += share * offset[j] * offset[k];
          }
        }
      }
    }
    for (int j = 0; j < dimension; j++) {
      shift[j] /= weight;
      for (int k = 0; k <= j; k++) {
        covariance[j][k] = covariance[j][k] / weight - shift[j] * shift[k];
      }
    }
    Normal next = Normal.of(weight, Points.step(old.mean(), 1, shift), covariance);
    // A normal that is narrower than its cells would collapse onto their cubature points.
    return next != null && next.logVolume() >= logVolume / weight
        ? next
        : new Normal(weight, old.mean(), old.factor());
  }
}
