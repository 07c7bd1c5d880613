package dev.psdflux.fit.latent;

import static dev.psdflux.fit.latent.LatentTuning.EXACT_ERROR;
import static dev.psdflux.fit.latent.LatentTuning.MOST_FACTOR_WORK;
import static dev.psdflux.fit.latent.LatentTuning.PROBES;
import static dev.psdflux.fit.latent.LatentTuning.TRUSTED_GROWTH;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.latent.Conditional;
import dev.psdflux.latent.Expansion;
import dev.psdflux.latent.Rotation;
import dev.psdflux.latent.SparseCholesky;
import dev.psdflux.latent.Split;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/** Turns the conditional modes of a design into a conditional distribution for any value. */
final class Tabulation {
  private Tabulation() {}

  static void requireAffordable(SparseCholesky pattern) {
    if (pattern.work() > MOST_FACTOR_WORK) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE,
          "about "
              + Math.round(StrictMath.cbrt(6 * pattern.work()))
              + " variables all depend on each other, past the limit of "
              + Math.round(StrictMath.cbrt(6 * MOST_FACTOR_WORK)));
    }
  }

  static Conditional of(FitRun run, Design design, SparseCholesky full) {
    Split split = design.split;
    List<ConditionalMode> modes = design.modes;
    double[] origin = Points.select(modes.get(0).point(), split.latent());
    Diagonalisation.Basis basis = Diagonalisation.of(run, design, full).orElse(null);
    Rotation rotation = basis == null ? null : basis.rotation();
    SparseCholesky pattern = basis == null ? full : basis.pattern();
    double[][] columns = rotation == null ? new double[0][] : Dense.transpose(rotation.matrix());
    double[][] naturals = new double[modes.size()][];
    run.workers.forEach(
        naturals.length,
        index -> {
          ConditionalMode mode = modes.get(index);
          double[] mean = Points.step(Points.select(mode.point(), split.latent()), -1, origin);
          double[] precision =
              rotation == null
                  ? mode.precision()
                  : rotated(full, mode.precision(), columns, pattern);
          naturals[index] =
              DoubleStream.concat(
                      Arrays.stream(precision),
                      Arrays.stream(
                          pattern.times(
                              precision, rotation == null ? mean : rotation.fromLatent(mean))))
                  .toArray();
        });
    double[] weights = new double[naturals.length];
    Arrays.setAll(
        weights,
        index ->
            design.weights[index]
                / Math.max(1, growth(pattern, naturals[index], naturals[0]) / TRUSTED_GROWTH));
    Expansion natural =
        new TermSelection(design.allAtoms(), split.hardBox(), design.user, weights)
            .fit(Dense.transpose(naturals), probes(run, pattern, naturals), EXACT_ERROR);
    return new Conditional(
        split, split.hardBox(), pattern, origin, rotation, natural, Expansion.empty());
  }

  private static double[] rotated(
      SparseCholesky full, double[] precision, double[][] columns, SparseCholesky pattern) {
    double[] entries = new double[pattern.entries()];
    for (int column = 0; column < columns.length; column++) {
      double[] pulled = full.times(precision, columns[column]);
      for (int at = pattern.start(column); at < pattern.start(column + 1); at++) {
        entries[at] = BatchMath.dot(columns[pattern.row(at)], pulled, pulled.length);
      }
    }
    return entries;
  }

  private static double growth(SparseCholesky pattern, double[] precision, double[] central) {
    return IntStream.range(0, pattern.size())
        .map(pattern::start)
        .mapToDouble(at -> precision[at] / central[at])
        .max()
        .orElseThrow();
  }

  /**
   * Returns a' Q b and a' Q m for random a and b that are white at the design's center. Their
   * squared errors add up to about the Kullback-Leibler divergence that a table's errors cause.
   */
  private static double[][] probes(FitRun run, SparseCholesky pattern, double[][] naturals) {
    UniformRandomProvider random = run.newRandom();
    double[] factor = Arrays.copyOf(naturals[0], pattern.entries());
    pattern.factor(factor);
    Supplier<double[]> white =
        () ->
            pattern.solveTransposed(
                factor,
                DoubleStream.generate(() -> random.nextBoolean() ? 1 : -1)
                    .limit(pattern.size())
                    .toArray());
    double[][] probes = new double[2 * PROBES][naturals.length];
    for (int probe = 0; probe < PROBES; probe++) {
      double[] left = white.get();
      double[] right = white.get();
      for (int index = 0; index < naturals.length; index++) {
        double[] natural = naturals[index];
        probes[2 * probe][index] =
            BatchMath.dot(left, pattern.times(natural, right), left.length) / Math.sqrt(4 * PROBES);
        probes[2 * probe + 1][index] =
            BatchMath.dot(
                    left,
                    Arrays.copyOfRange(natural, pattern.entries(), natural.length),
                    left.length)
                / Math.sqrt(2 * PROBES);
      }
    }
    return probes;
  }
}
