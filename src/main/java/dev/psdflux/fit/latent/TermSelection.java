package dev.psdflux.fit.latent;

import static dev.psdflux.fit.latent.LatentTuning.MOST_ATOMS_IN_TERM;
import static dev.psdflux.fit.latent.LatentTuning.MOST_TERMS;

import dev.psdflux.api.Box;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.Workers;
import dev.psdflux.latent.Atom;
import dev.psdflux.latent.Expansion;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;

/**
 * Fits an expansion by weighted least squares, and chooses its terms by orthogonal least squares.
 * As in Friedman's MARS, a candidate is a chosen term times one more atom, and generalised
 * cross-validation decides how many to keep.
 */
final class TermSelection {
  // Each term counts as this many degrees of freedom, since it was chosen among many.
  private static final double FREEDOM_PER_TERM = 2.5;
  private static final int PATIENCE = 10;

  // A candidate with less than this share of its length unexplained would need huge coefficients.
  private static final double LEAST_REMAINDER = 1e-6;
  private static final int MOST_SEEDS = 1500;

  private final List<Atom> atoms;
  private final double[][] atomValues;
  private final double[] weights;
  private final Set<List<Integer>> offered = new HashSet<>();
  private final List<Candidate> candidates = new ArrayList<>();
  private final List<double[]> basis = new ArrayList<>();
  private final List<List<Integer>> chosen = new ArrayList<>();
  private double[][] residuals = new double[0][];

  /** A term, what the chosen ones leave of it, and that remainder's products with the targets. */
  private record Candidate(List<Integer> term, double[] remainder, double[] products) {}

  /**
   * Prepares to fit at some values of the hard variables, held as one array for each.
   *
   * @param weights the factor on each point's errors
   */
  TermSelection(List<Atom> dictionary, Box box, double[][] t, double[] weights) {
    this.weights = weights;
    atoms = new ArrayList<>();
    List<double[]> usable = new ArrayList<>();
    for (Atom atom : dictionary) {
      double[] values = new double[weights.length];
      atom.evaluate(box, t[atom.axis()], values.length, values);
      if (Arrays.stream(values).allMatch(value -> Math.abs(value) < 1e30)) {
        atoms.add(atom);
        usable.add(values);
      }
    }
    atomValues = usable.toArray(double[][]::new);
  }

  /**
   * Returns the expansion of some functions, each given by its values at the points.
   *
   * @param probes a few combinations of the functions, whose squared errors add up to the loss
   * @param exactError a mean loss at which to stop
   */
  Expansion fit(double[][] functions, double[][] probes, double exactError) {
    double[][] targets = Arrays.stream(probes).map(this::weighted).toArray(double[][]::new);
    double floor = exactError * ConditionalMode.squared(weights);
    List<List<Integer>> terms = prune(select(targets, floor), targets, floor);
    double[][] inverse = pseudoInverse(terms);
    double[][] coefficients = new double[functions.length][];
    for (int j = 0; j < functions.length; j++) {
      double[] values = weighted(functions[j]);
      coefficients[j] =
          Arrays.stream(values).allMatch(value -> value == 0)
              ? new double[0]
              : Arrays.stream(inverse).mapToDouble(row -> dot(row, values)).toArray();
    }
    List<Integer> used = terms.stream().flatMap(List::stream).distinct().sorted().toList();
    FitRun.trace(
        "{} terms of {} atoms leave a mean loss of {}",
        terms.size(),
        used.size(),
        loss(terms, inverse, targets) / ConditionalMode.squared(weights));
    return new Expansion(
        used.stream().map(atoms::get).toList(),
        terms.stream()
            .map(term -> term.stream().mapToInt(used::indexOf).toArray())
            .toArray(int[][]::new),
        coefficients);
  }

  private List<List<Integer>> select(double[][] targets, double floor) {
    residuals = Dense.copy(targets);
    offer(List.of());
    take(candidates.remove(0));
    seed();
    int best = 1;
    double bestScore = crossValidated(left(), 1);
    while (chosen.size() < Math.min(MOST_TERMS, weights.length / (FREEDOM_PER_TERM + 0.5))
        && chosen.size() < best + PATIENCE
        && left() > floor) {
      Workers.checkCancelled();
      Candidate next = null;
      double mostGain = 0;
      for (Candidate candidate : candidates) {
        double length = ConditionalMode.squared(candidate.remainder);
        double gain =
            length > LEAST_REMAINDER * LEAST_REMAINDER
                ? ConditionalMode.squared(candidate.products) / length
                : 0;
        if (gain > mostGain) {
          mostGain = gain;
          next = candidate;
        }
      }
      if (next == null) {
        break;
      }
      take(next);
      double score = crossValidated(left(), chosen.size());
      if (score < bestScore) {
        bestScore = score;
        best = chosen.size();
      }
    }
    return new ArrayList<>(chosen.subList(0, best));
  }

  /** Offers the products of a few scales at once, which no shorter product need resemble. */
  private void seed() {
    int[] powers =
        IntStream.range(0, atoms.size())
            .filter(
                j ->
                    atoms.get(j).kind() == Atom.Kind.FROM_LOW
                        && Math.abs(atoms.get(j).power()) >= 1)
            .toArray();
    for (int length = 2; length <= 3; length++) {
      for (List<Integer> term :
          offered.stream()
              .filter(known -> !known.isEmpty())
              .sorted(Comparator.comparing(List::toString))
              .toList()) {
        boolean ofScales =
            term.size() == length - 1
                && term.stream().allMatch(atom -> Arrays.binarySearch(powers, atom) >= 0);
        for (int j = 0; ofScales && j < powers.length && candidates.size() < MOST_SEEDS; j++) {
          offerProduct(term, powers[j]);
        }
      }
    }
  }

  private void take(Candidate candidate) {
    double[] direction = candidate.remainder.clone();
    orthogonalise(direction);
    double[] unit = Points.scaled(1 / Math.sqrt(ConditionalMode.squared(direction)), direction);
    basis.add(unit);
    chosen.add(candidate.term);
    double[] explained =
        Arrays.stream(residuals).mapToDouble(residual -> dot(residual, unit)).toArray();
    for (int j = 0; j < residuals.length; j++) {
      BatchMath.addScaled(residuals[j], -explained[j], unit, unit.length);
    }
    for (Candidate other : candidates) {
      double overlap = dot(other.remainder, unit);
      BatchMath.addScaled(other.remainder, -overlap, unit, unit.length);
      BatchMath.addScaled(other.products, -overlap, explained, explained.length);
    }
    for (int atom = 0; atom < atoms.size() && candidate.term.size() < MOST_ATOMS_IN_TERM; atom++) {
      offerProduct(candidate.term, atom);
    }
  }

  // Only the smooth and the linear atoms build up powers; the others come with theirs.
  private void offerProduct(List<Integer> term, int atom) {
    Atom factor = atoms.get(atom);
    boolean repeats =
        factor.kind() == Atom.Kind.SMOOTH
            || factor.kind() == Atom.Kind.LINEAR
            || factor.kind() == Atom.Kind.TANH;
    offer(
        Stream.concat(
                term.stream()
                    .filter(
                        other ->
                            repeats
                                || atoms.get(other).axis() != factor.axis()
                                || atoms.get(other).kind() != factor.kind()),
                Stream.of(atom))
            .sorted()
            .toList());
  }

  private void offer(List<Integer> term) {
    if (offered.add(term)) {
      double[] values = column(term);
      double[] remainder = Points.scaled(1 / Math.sqrt(ConditionalMode.squared(values)), values);
      orthogonalise(remainder);
      if (ConditionalMode.squared(remainder) > LEAST_REMAINDER * LEAST_REMAINDER) {
        candidates.add(
            new Candidate(
                term,
                remainder,
                Arrays.stream(residuals)
                    .mapToDouble(residual -> dot(residual, remainder))
                    .toArray()));
      }
    }
  }

  /** Drops the terms that later ones have made needless, such as stand-ins for an exact power. */
  private List<List<Integer>> prune(List<List<Integer>> terms, double[][] targets, double floor) {
    while (terms.size() > 1) {
      double[][] inverse = pseudoInverse(terms);
      double loss = loss(terms, inverse, targets);
      double[] savings =
          Arrays.stream(inverse)
              .mapToDouble(
                  row ->
                      -Arrays.stream(targets)
                              .mapToDouble(target -> dot(row, target) * dot(row, target))
                              .sum()
                          / ConditionalMode.squared(row))
              .toArray();
      int least = Points.largest(savings, 1)[0];
      double without = loss - savings[least];
      if (without > floor
          && !(crossValidated(without, terms.size() - 1) <= crossValidated(loss, terms.size()))) {
        break;
      }
      terms.remove(least);
    }
    return terms;
  }

  private double loss(List<List<Integer>> terms, double[][] inverse, double[][] targets) {
    List<double[]> columns = terms.stream().map(this::column).toList();
    double loss = 0;
    for (double[] target : targets) {
      double[] residual = target.clone();
      for (int j = 0; j < inverse.length; j++) {
        BatchMath.addScaled(residual, -dot(inverse[j], target), columns.get(j), residual.length);
      }
      loss += ConditionalMode.squared(residual);
    }
    return loss;
  }

  /** Returns the matrix that takes weighted values to the terms' coefficients. */
  private double[][] pseudoInverse(List<List<Integer>> terms) {
    double[][] columns = terms.stream().map(this::column).toArray(double[][]::new);
    LinearSolverDense<DMatrixRMaj> solver =
        LinearSolverFactory_DDRM.qr(weights.length, columns.length);
    DMatrixRMaj inverse = new DMatrixRMaj(columns.length, weights.length);
    solver.setA(new DMatrixRMaj(Dense.transpose(columns)));
    solver.solve(CommonOps_DDRM.identity(weights.length), inverse);
    return inverse.get2DData();
  }

  private double crossValidated(double loss, int terms) {
    double left = 1 - FREEDOM_PER_TERM * terms / weights.length;
    return loss / (left * left);
  }

  private double left() {
    return Arrays.stream(residuals).mapToDouble(ConditionalMode::squared).sum();
  }

  private void orthogonalise(double[] vector) {
    for (double[] unit : basis) {
      BatchMath.addScaled(vector, -dot(vector, unit), unit, unit.length);
    }
  }

  private double[] column(List<Integer> term) {
    double[] values = weights.clone();
    term.forEach(atom -> BatchMath.multiply(values, atomValues[atom], values.length));
    return values;
  }

  private double[] weighted(double[] values) {
    double[] product = values.clone();
    BatchMath.multiply(product, weights, weights.length);
    return product;
  }

  private static double dot(double[] left, double[] right) {
    return BatchMath.dot(left, right, left.length);
  }
}
