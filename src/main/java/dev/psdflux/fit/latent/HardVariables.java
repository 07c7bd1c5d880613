package dev.psdflux.fit.latent;

import static dev.psdflux.fit.latent.LatentTuning.HARD_SCORE;
import static dev.psdflux.fit.latent.LatentTuning.MOST_HARD;
import static dev.psdflux.fit.latent.LatentTuning.OUTSTANDING;
import static dev.psdflux.fit.latent.LatentTuning.PROBE_STEP;
import static dev.psdflux.fit.latent.LatentTuning.WORTHWHILE_SHARE;

import dev.psdflux.fit.run.FitRun;
import dev.psdflux.latent.SparseCholesky;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Finds the variables on which the precision of the others depends. It probes the third derivatives
 * T along random directions a and b: the mean square of T(a, b, k) is how much k moves that matrix.
 */
final class HardVariables {
  private static final int STATES = 7;
  private static final int PROBES = 16;
  private static final int MODES = 3;
  private static final int MODE_PROBES = 24;
  private static final int CANDIDATES = 2;

  // A density's squared Hellinger distance from its Laplace approximation is about |T|^2 over this.
  private static final double SQUARES_PER_DISTANCE = 24;

  // A bounded variable with less deviation than this in free coordinates does not feel its bound.
  private static final double FELT_BOUND = 0.04;

  private final FreeDensity density;
  private final TypicalPoints typical;
  private final Sparsity sparsity;
  private final int[] states;
  private final double[][] deviations;

  /**
   * How far the other variables are from normal, given some hard ones.
   *
   * @param squares of the whitened third derivatives, but for those that a skew mends
   * @param scores each variable's part in them
   */
  private record Verdict(BitSet hard, double squares, double[] scores) {}

  HardVariables(FreeDensity density, TypicalPoints typical, Sparsity sparsity) {
    this.density = density;
    this.typical = typical;
    this.sparsity = sparsity;
    states = typical.central(STATES);
    SparseHessian whole = new SparseHessian(density, sparsity, others(new BitSet()));
    deviations = new double[STATES][density.dimension];
    density.forEach(
        STATES,
        state -> {
          double[] precision = whole.precision(typical.points[states[state]], typical.steps);
          for (int j = 0; j < whole.axes.length; j++) {
            double deviation = 1 / Math.sqrt(Math.abs(precision[whole.pattern.start(j)]));
            deviations[state][whole.axes[j]] =
                deviation < typical.spreads[whole.axes[j]]
                    ? deviation
                    : typical.spreads[whole.axes[j]];
          }
        });
  }

  /** Returns at least one variable, since a PSD model needs an axis. */
  BitSet find() {
    Verdict best = judge(atTypicalPoints());
    double enough = SQUARES_PER_DISTANCE * density.run.aim() * density.run.aim() / 4;
    while (best.squares > enough
        && best.hard.cardinality() < Math.min(MOST_HARD, density.dimension - 1)) {
      Verdict before = best;
      Verdict next =
          candidates(before)
              .mapToObj(axis -> judge(with(before.hard, axis)))
              .min(Comparator.comparingDouble(Verdict::squares))
              .orElse(before);
      FitRun.trace(
          "third derivatives: {} given {}, {} given {}",
          before.squares,
          before.hard,
          next.squares,
          next.hard);
      // Without any mode, the best that can be done is to try a further variable.
      if (!(next.squares < WORTHWHILE_SHARE * before.squares) && !before.hard.isEmpty()) {
        break;
      }
      best = next;
    }
    return best.hard.isEmpty() ? with(best.hard, Points.largest(best.scores, 1)[0]) : best.hard;
  }

  BitSet others(BitSet hard) {
    BitSet rest = new BitSet();
    rest.set(0, density.dimension);
    rest.andNot(hard);
    return rest;
  }

  /** Takes the scales one by one. This needs no mode, which may not exist until they are fixed. */
  private BitSet atTypicalPoints() {
    BitSet hard = new BitSet();
    Map<Integer, Double> taken = new LinkedHashMap<>();
    while (hard.cardinality() < density.dimension - 1) {
      double[] scores = scores(hard, false);
      int top = Points.largest(scores, 1)[0];
      FitRun.trace("{} scores {}", density.run.density.names().get(top), scores[top]);
      if (!(scores[top] > HARD_SCORE)) {
        break;
      }
      if (hard.cardinality() == MOST_HARD) {
        taken.forEach((axis, score) -> hard.set(axis, score > OUTSTANDING * scores[top]));
        break;
      }
      hard.set(top);
      taken.put(top, scores[top]);
    }
    // An early choice may have scored only through a later one.
    for (int axis : hard.stream().toArray()) {
      hard.clear(axis);
      hard.set(axis, scores(hard, false)[axis] > HARD_SCORE / 2);
    }
    return hard;
  }

  /**
   * Returns each variable's median score over the typical points, in a diagonal metric.
   *
   * @param marginal whether unbounded variables, too, move by their marginal deviations. That
   *     overrates a coefficient whose moves the others make up for
   */
  private double[] scores(BitSet hard, boolean marginal) {
    int[] rest = others(hard).stream().toArray();
    UniformRandomProvider[] randoms =
        Stream.generate(density.run::newRandom).limit(STATES).toArray(UniformRandomProvider[]::new);
    double[][] byState = new double[STATES][];
    density.forEach(
        STATES,
        state -> {
          double[] sizes = Points.select(deviations[state], rest);
          byState[state] =
              probe(
                  typical.points[states[state]],
                  rest,
                  PROBES,
                  randoms[state],
                  signs ->
                      IntStream.range(0, rest.length)
                          .mapToDouble(j -> signs[j] * sizes[j])
                          .toArray(),
                  (third, squares) -> third);
          for (int j = 0; j < rest.length; j++) {
            double size =
                marginal || (density.isBounded(rest[j]) && typical.spreads[rest[j]] > FELT_BOUND)
                    ? typical.spreads[rest[j]]
                    : sizes[j];
            byState[state][j] *= Double.isFinite(byState[state][j]) ? size * size : 0;
          }
        });
    double[] scores = new double[density.dimension];
    double[][] byVariable = Dense.transpose(byState);
    for (int j = 0; j < rest.length; j++) {
      Arrays.sort(byVariable[j]);
      scores[rest[j]] =
          byVariable[j][STATES / 2] > 0 ? byVariable[j][STATES / 2] : Double.MIN_NORMAL;
    }
    return scores;
  }

  /** Probes at conditional modes, in the metric of their precision. */
  private Verdict judge(BitSet hard) {
    SparseHessian hessian = new SparseHessian(density, sparsity, others(hard));
    Tabulation.requireAffordable(hessian.pattern);
    SparseCholesky pattern = hessian.pattern;
    UniformRandomProvider[] randoms =
        Stream.generate(density.run::newRandom).limit(MODES).toArray(UniformRandomProvider[]::new);
    double[] squares = new double[MODES];
    double[][] scores = new double[MODES][density.dimension];
    density.forEach(
        MODES,
        index -> {
          int state = (2 * index + 1) * STATES / (2 * MODES);
          ConditionalMode mode =
              ConditionalMode.from(
                      density, hessian, typical.points[states[state]], deviations[state])
                  .orElse(null);
          squares[index] = Double.POSITIVE_INFINITY;
          if (mode != null) {
            double[] variances = new double[hessian.axes.length];
            double[] pulls = new double[hessian.axes.length];
            UnaryOperator<double[]> colour = signs -> pattern.solveTransposed(mode.factor(), signs);
            squares[index] =
                Arrays.stream(
                        probe(
                            mode.point(),
                            hessian.axes,
                            MODE_PROBES,
                            randoms[index],
                            colour,
                            (third, direction) -> {
                              double[] white = pattern.solve(mode.factor(), third);
                              BatchMath.addSquaredDistance(
                                  pulls, 1, colour.apply(white), 0, pulls.length);
                              BatchMath.addSquaredDistance(
                                  variances, 1, direction, 0, pulls.length);
                              return white;
                            }))
                    .sum();
            IntStream.range(0, pulls.length)
                .forEach(j -> scores[index][hessian.axes[j]] = pulls[j] / variances[j]);
          }
        });
    Arrays.sort(squares);
    double[] total =
        Arrays.stream(Dense.transpose(scores))
            .mapToDouble(parts -> Arrays.stream(parts).filter(Double::isFinite).sum())
            .toArray();
    return new Verdict(
        hard,
        Double.isNaN(squares[MODES / 2]) ? Double.POSITIVE_INFINITY : squares[MODES / 2],
        total);
  }

  private IntStream candidates(Verdict verdict) {
    return Stream.of(verdict.scores, scores(verdict.hard, true))
        .flatMapToInt(scores -> Arrays.stream(Points.largest(scores, CANDIDATES)))
        .distinct()
        .filter(axis -> !verdict.hard.get(axis));
  }

  /**
   * Returns the mean square of each component of T(a, b, .), less what a_k b_k explains of it: that
   * part is the component's own skew.
   *
   * @param direction turns random signs into a direction
   * @param view is given each T(a, b, .) with its a, and returns the components to square
   */
  private double[] probe(
      double[] point,
      int[] axes,
      int count,
      UniformRandomProvider random,
      UnaryOperator<double[]> direction,
      BinaryOperator<double[]> view) {
    double[][] signs = new double[2 * count][axes.length];
    double[][] directions = new double[2 * count][];
    for (int j = 0; j < signs.length; j++) {
      Arrays.setAll(signs[j], axis -> random.nextBoolean() ? 1 : -1);
      directions[j] = direction.apply(signs[j]);
    }
    double[][] corners = new double[4 * count][];
    Arrays.setAll(
        corners,
        at ->
            ConditionalMode.moved(
                ConditionalMode.moved(
                    point, axes, directions[at / 4 * 2], at % 2 == 0 ? PROBE_STEP : -PROBE_STEP),
                axes,
                directions[at / 4 * 2 + 1],
                at % 4 < 2 ? PROBE_STEP : -PROBE_STEP));
    double[][] slopes = density.gradientsAt(corners);
    double[] squares = new double[axes.length];
    double[] own = new double[axes.length];
    for (int probe = 0; probe < count; probe++) {
      int at = 4 * probe;
      double[] third =
          Arrays.stream(axes)
              .mapToDouble(
                  k ->
                      (slopes[at][k] - slopes[at + 1][k] - slopes[at + 2][k] + slopes[at + 3][k])
                          / (4 * PROBE_STEP * PROBE_STEP))
              .toArray();
      double[] seen = view.apply(third, directions[2 * probe]);
      for (int j = 0; j < axes.length; j++) {
        squares[j] += seen[j] * seen[j];
        own[j] += seen[j] * signs[2 * probe][j] * signs[2 * probe + 1][j];
      }
    }
    Arrays.setAll(squares, j -> Math.max(0, squares[j] - own[j] * own[j] / count) / (count - 1));
    return squares;
  }

  private static BitSet with(BitSet set, int axis) {
    BitSet more = (BitSet) set.clone();
    more.set(axis);
    return more;
  }
}
