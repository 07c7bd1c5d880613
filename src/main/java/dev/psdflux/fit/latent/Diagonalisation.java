package dev.psdflux.fit.latent;

import static dev.psdflux.fit.latent.LatentTuning.SLOW_FACTOR;

import dev.psdflux.fit.run.FitRun;
import dev.psdflux.latent.Rotation;
import dev.psdflux.latent.SparseCholesky;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Looks for coordinates in which a dense precision stays diagonal as the hard variables move. The
 * generalised eigenvectors of two precisions do that exactly for a regression with one prior scale,
 * or for a non-centered random walk. A few variables that follow other laws, such as an intercept,
 * keep full rows as a border.
 */
final class Diagonalisation {
  private static final int FEWEST_VARIABLES = 48;
  private static final int JUDGED_MODES = 12;
  private static final int MOST_IN_BORDER = 16;

  // A variable follows the common law if this share of its diagonal entries is left unexplained.
  private static final double LAW_ERROR = 1e-5;

  // It must save this factor of a sample's work, since it costs accuracy.
  private static final double LEAST_SAVING = 4;

  // The squared distance that is given up to avoid a factorisation that is just too slow.
  private static final double PRICE_OF_SLOWNESS = 0.1;

  private final FitRun run;
  private final SparseCholesky pattern;
  private final int size;
  private final List<double[]> judged;
  private final BitSet border;

  /** New coordinates, and the precision's pattern in them. */
  record Basis(Rotation rotation, SparseCholesky pattern) {}

  private Diagonalisation(FitRun run, List<ConditionalMode> modes, SparseCholesky pattern) {
    this.run = run;
    this.pattern = pattern;
    size = pattern.size();
    int bulk = Math.max(2, modes.size() / 2);
    int count = Math.min(JUDGED_MODES, bulk);
    judged =
        IntStream.range(0, count).mapToObj(j -> modes.get(j * bulk / count).precision()).toList();
    border =
        IntStream.range(1, 4)
            .mapToObj(j -> outsideLawOf(j * size / 9, j * size / 9 + size / 2))
            .filter(odd -> odd.cardinality() <= MOST_IN_BORDER)
            .min(Comparator.comparingInt(BitSet::cardinality))
            .orElseGet(BitSet::new);
  }

  static Optional<Basis> of(FitRun run, Design design, SparseCholesky pattern) {
    double size = pattern.size();
    return size < FEWEST_VARIABLES
            || pattern.work() < LEAST_SAVING * size * size
            || design.modes.size() < 2
        ? Optional.empty()
        : new Diagonalisation(run, design.modes, pattern).basis();
  }

  private Optional<Basis> basis() {
    List<double[]> blocks = judged.stream().map(precision -> withoutBorder(precision, 1)).toList();
    double[] factor = blocks.get(0).clone();
    pattern.factor(factor);
    double[] probe = signs(run.newRandom());
    // Negative eigenvalues mark the border's vectors.
    double[] other =
        withoutBorder(
            Collections.max(
                blocks.subList(1, blocks.size()),
                Comparator.comparingDouble(
                    block -> unlikeness(whitened(factor, block, probe), probe))),
            -1);
    double[][] pencil = new double[size][];
    run.workers.forEach(
        size,
        column ->
            pencil[column] =
                whitened(
                    factor,
                    other,
                    IntStream.range(0, size).mapToDouble(row -> row == column ? 1 : 0).toArray()));
    Dense.Spectrum spectrum = Dense.spectrum(pencil);
    if (spectrum == null) {
      return Optional.empty();
    }
    double[][] columns =
        Arrays.stream(Points.largest(spectrum.values(), size))
            .mapToObj(j -> pattern.solveTransposed(factor, spectrum.vectors()[j]))
            .toArray(double[][]::new);
    double[] errors = new double[blocks.size()];
    UniformRandomProvider random = run.newRandom();
    double[][] probes =
        Stream.generate(() -> signs(random)).limit(errors.length).toArray(double[][]::new);
    run.workers.forEach(
        errors.length, j -> errors[j] = offDiagonal(blocks.get(j), columns, probes[j]));
    double squaredDistance = Arrays.stream(errors).sum() / errors.length / 8;
    double slowness = pattern.work() / SLOW_FACTOR;
    FitRun.trace(
        "a diagonal precision with a border of {} would add a distance of {}",
        border.cardinality(),
        Math.sqrt(squaredDistance));
    if (!(squaredDistance < run.aim() * run.aim() / 4 + PRICE_OF_SLOWNESS * slowness * slowness)) {
      return Optional.empty();
    }
    int[][] below = new int[size][];
    Arrays.setAll(
        below,
        column ->
            IntStream.range(Math.max(column + 1, size - border.cardinality()), size).toArray());
    return Optional.of(
        new Basis(new Rotation(Dense.transpose(columns)), new SparseCholesky(below)));
  }

  /** Returns the variables whose diagonal entries are no combination of those of two others. */
  private BitSet outsideLawOf(int one, int other) {
    double[] first = profile(one);
    double[] rest = without(profile(other), first);
    double length = Math.sqrt(ConditionalMode.squared(rest));
    double[] second = Points.scaled(length > LAW_ERROR / 10 ? 1 / length : 0, rest);
    BitSet odd = new BitSet();
    for (int j = 0; j < size; j++) {
      odd.set(
          j,
          ConditionalMode.squared(without(without(profile(j), first), second))
              > LAW_ERROR * LAW_ERROR);
    }
    return odd;
  }

  private double[] profile(int variable) {
    double[] entries =
        judged.stream().mapToDouble(precision -> precision[pattern.start(variable)]).toArray();
    return Points.scaled(1 / Math.sqrt(ConditionalMode.squared(entries)), entries);
  }

  private static double[] without(double[] vector, double[] unit) {
    return Points.step(vector, -BatchMath.dot(vector, unit, unit.length), unit);
  }

  private double[] withoutBorder(double[] precision, double diagonal) {
    double[] block = precision.clone();
    for (int column = 0; column < size; column++) {
      for (int at = pattern.start(column); at < pattern.start(column + 1); at++) {
        if (border.get(column) || border.get(pattern.row(at))) {
          block[at] = pattern.row(at) == column ? diagonal : 0;
        }
      }
    }
    return block;
  }

  /** Returns the squares of the entries off the diagonal, with that scaled to 1, from one probe. */
  private double offDiagonal(double[] precision, double[][] columns, double[] probe) {
    double[] roots =
        Arrays.stream(columns)
            .mapToDouble(
                column -> Math.sqrt(BatchMath.dot(column, pattern.times(precision, column), size)))
            .toArray();
    double[] direction = new double[size];
    for (int j = 0; j < size; j++) {
      BatchMath.addScaled(direction, probe[j] / roots[j], columns[j], size);
    }
    double[] pulled = pattern.times(precision, direction);
    return IntStream.range(0, size)
        .mapToDouble(j -> BatchMath.dot(columns[j], pulled, size) / roots[j] - probe[j])
        .map(error -> error * error)
        .sum();
  }

  /** Returns a precision times a vector, in the coordinates in which a factor's matrix is 1. */
  private double[] whitened(double[] factor, double[] precision, double[] vector) {
    return pattern.solve(factor, pattern.times(precision, pattern.solveTransposed(factor, vector)));
  }

  // A multiple of the identity has no eigenvectors to tell.
  private double unlikeness(double[] image, double[] probe) {
    double[] inside = probe.clone();
    double[] mapped = image.clone();
    border.stream()
        .forEach(
            j -> {
              inside[j] = 0;
              mapped[j] = 0;
            });
    return ConditionalMode.squared(
        Points.step(
            inside,
            -ConditionalMode.squared(inside) / BatchMath.dot(mapped, inside, size),
            mapped));
  }

  private double[] signs(UniformRandomProvider random) {
    return DoubleStream.generate(() -> random.nextBoolean() ? 1 : -1).limit(size).toArray();
  }
}
