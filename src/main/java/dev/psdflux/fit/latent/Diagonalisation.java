package dev.psdflux.fit.latent;

import static dev.psdflux.fit.latent.LatentTuning.SLOW_FACTOR;

import dev.psdflux.fit.run.FitRun;
import dev.psdflux.latent.Rotation;
import dev.psdflux.latent.SparseCholesky;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Looks for coordinates in which a dense precision stays diagonal as the hard variables move. The
 * generalised eigenvectors of two precisions do that exactly for a regression with one prior scale.
 */
final class Diagonalisation {
  private static final int FEWEST_VARIABLES = 48;
  private static final int JUDGED_MODES = 12;

  // It must save this factor of a sample's work, since it costs accuracy.
  private static final double LEAST_SAVING = 4;

  // The squared distance that is given up to avoid a factorisation that is just too slow.
  private static final double PRICE_OF_SLOWNESS = 0.1;

  private Diagonalisation() {}

  static Optional<Rotation> of(FitRun run, Design design, SparseCholesky pattern) {
    int size = pattern.size();
    List<ConditionalMode> modes = design.modes;
    if (size < FEWEST_VARIABLES
        || pattern.work() < LEAST_SAVING * size * size
        || modes.size() < 2) {
      return Optional.empty();
    }
    ConditionalMode center = modes.get(0);
    List<ConditionalMode> bulk = modes.subList(0, Math.max(2, modes.size() / 2));
    double[] probe = signs(run.newRandom(), size);
    ConditionalMode other =
        bulk.stream()
            .max(
                Comparator.comparingDouble(
                    mode -> unlikeness(whitened(pattern, center, mode, probe), probe)))
            .orElseThrow();
    double[][] pencil = new double[size][];
    run.workers.forEach(
        size,
        column ->
            pencil[column] =
                whitened(
                    pattern,
                    center,
                    other,
                    IntStream.range(0, size).mapToDouble(row -> row == column ? 1 : 0).toArray()));
    Dense.Spectrum spectrum = Dense.spectrum(pencil);
    if (spectrum == null) {
      return Optional.empty();
    }
    double[][] columns =
        Arrays.stream(spectrum.vectors())
            .map(vector -> pattern.solveTransposed(center.factor(), vector))
            .toArray(double[][]::new);
    double[] errors = new double[Math.min(JUDGED_MODES, bulk.size())];
    UniformRandomProvider random = run.newRandom();
    double[][] probes =
        Stream.generate(() -> signs(random, size)).limit(errors.length).toArray(double[][]::new);
    run.workers.forEach(
        errors.length,
        j ->
            errors[j] =
                offDiagonal(
                    pattern, bulk.get(j * bulk.size() / errors.length), columns, probes[j]));
    double squaredDistance = Arrays.stream(errors).sum() / errors.length / 8;
    double slowness = pattern.work() / SLOW_FACTOR;
    FitRun.trace("a diagonal precision would add a distance of {}", Math.sqrt(squaredDistance));
    return squaredDistance < run.aim() * run.aim() / 4 + PRICE_OF_SLOWNESS * slowness * slowness
        ? Optional.of(new Rotation(Dense.transpose(columns)))
        : Optional.empty();
  }

  /** Returns the squares of the entries off the diagonal, with that scaled to 1, from one probe. */
  private static double offDiagonal(
      SparseCholesky pattern, ConditionalMode mode, double[][] columns, double[] probe) {
    double[] roots =
        Arrays.stream(columns)
            .mapToDouble(
                column ->
                    Math.sqrt(
                        BatchMath.dot(
                            column, pattern.times(mode.precision(), column), column.length)))
            .toArray();
    double[] direction = new double[probe.length];
    for (int j = 0; j < probe.length; j++) {
      BatchMath.addScaled(direction, probe[j] / roots[j], columns[j], direction.length);
    }
    double[] pulled = pattern.times(mode.precision(), direction);
    return IntStream.range(0, probe.length)
        .mapToDouble(j -> BatchMath.dot(columns[j], pulled, pulled.length) / roots[j] - probe[j])
        .map(error -> error * error)
        .sum();
  }

  /** Returns one mode's precision times a vector, in the coordinates in which another's is 1. */
  private static double[] whitened(
      SparseCholesky pattern, ConditionalMode by, ConditionalMode of, double[] vector) {
    return pattern.solve(
        by.factor(), pattern.times(of.precision(), pattern.solveTransposed(by.factor(), vector)));
  }

  // A multiple of the identity has no eigenvectors to tell.
  private static double unlikeness(double[] image, double[] probe) {
    double factor = BatchMath.dot(image, probe, probe.length) / probe.length;
    return ConditionalMode.squared(Points.step(probe, -1 / factor, image));
  }

  private static double[] signs(UniformRandomProvider random, int size) {
    return DoubleStream.generate(() -> random.nextBoolean() ? 1 : -1).limit(size).toArray();
  }
}
