package dev.psdflux.sample.engine;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.numeric.Elementary;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * The recursion of the paper's Algorithm 1: halve a box on its longest side, share its samples
 * between the halves by a binomial draw on their exact integrals, and shuffle the result. A box
 * that receives no sample is never split.
 */
final class Descent {
  // An upper half's mass is found by subtraction, unless that has cost it 20 bits.
  private static final double LOG_TRUSTED_SHARE = -20 * Elementary.log(2);

  /** Log integrals of a model between two corners. */
  interface Integrals {
    double logIntegral(double[] low, double[] high);
  }

  /** Decides where the splitting ends, and draws there. */
  interface Leaves {
    /** Fills the part's rows and returns true, or returns false to have it split. */
    boolean finish(Part part);
  }

  /**
   * A box that owes {@code count} samples, from row {@code first} on.
   *
   * @param sides the side lengths, halved exactly so that rounding breaks no tie between them
   * @param logSource the last directly computed integral that {@code logMass} was derived from
   */
  record Part(
      double[] low,
      double[] high,
      double[] sides,
      double logMass,
      double logSource,
      int first,
      int count) {
    /** Returns the first longest axis that doubles can still halve, or -1. */
    int longestAxis() {
      int longest = -1;
      for (int axis = 0; axis < low.length; axis++) {
        boolean divisible = middle(axis) > low[axis] && middle(axis) < high[axis];
        if (divisible && (longest < 0 || sides[axis] > sides[longest])) {
          longest = axis;
        }
      }
      return longest;
    }

    double middle(int axis) {
      return low[axis] / 2 + high[axis] / 2;
    }

    /** Writes a uniform point of the box into one row. */
    void drawUniform(UniformRandomProvider random, double[][] axes, int row) {
      for (int axis = 0; axis < low.length; axis++) {
        axes[axis][row] = low[axis] + random.nextDouble() * (high[axis] - low[axis]);
      }
    }
  }

  private final Integrals integrals;
  private final UniformRandomProvider random;

  private final Deque<Part> waiting = new ArrayDeque<>();

  Descent(Integrals integrals, UniformRandomProvider random) {
    this.integrals = integrals;
    this.random = random;
  }

  /** Draws from a bounded box of known mass into {@code axes}, which the leaves write to. */
  void draw(Box box, double logMass, double[][] axes, int count, Leaves leaves) {
    double[] low = new double[box.dimension()];
    double[] high = new double[low.length];
    double[] sides = new double[low.length];
    Arrays.setAll(low, box::low);
    Arrays.setAll(high, box::high);
    Arrays.setAll(sides, axis -> high[axis] - low[axis]);
    waiting.push(new Part(low, high, sides, logMass, logMass, 0, count));
    while (!waiting.isEmpty()) {
      Part part = waiting.pop();
      if (!leaves.finish(part)) {
        split(part);
      }
    }
    shuffle(axes, low.length, count);
  }

  private void split(Part part) {
    int axis = part.longestAxis();
    double[] sides = part.sides().clone();
    double[] lowerTop = part.high().clone();
    double[] upperBottom = part.low().clone();
    sides[axis] /= 2;
    lowerTop[axis] = part.middle(axis);
    upperBottom[axis] = part.middle(axis);
    double logLower = logIntegral(part.low(), lowerTop);
    double share = Math.min(Elementary.exp(logLower - part.logMass()), 1);
    // Counting trials is an exact binomial draw, and costs little beside an integral.
    int lower = 0;
    for (int i = 0; i < part.count(); i++) {
      lower += random.nextDouble() < share ? 1 : 0;
    }
    if (lower < part.count()) {
      double logUpper = part.logMass() + Elementary.log(1 - share);
      double logSource = part.logSource();
      if (logUpper < logSource + LOG_TRUSTED_SHARE) {
        double direct = logIntegral(upperBottom, part.high());
        logUpper = Double.isFinite(direct) ? direct : logUpper;
        logSource = logUpper;
      }
      int upper = part.count() - lower;
      waiting.push(
          new Part(
              upperBottom, part.high(), sides, logUpper, logSource, part.first() + lower, upper));
    }
    if (lower > 0) {
      waiting.push(new Part(part.low(), lowerTop, sides, logLower, logLower, part.first(), lower));
    }
  }

  private double logIntegral(double[] low, double[] high) {
    Checkpoint.pass();
    return integrals.logIntegral(low, high);
  }

  // The recursion leaves samples sorted by box; only after a shuffle is every prefix i.i.d.
  private void shuffle(double[][] axes, int dimension, int count) {
    for (int row = count - 1; row > 0; row--) {
      int other = random.nextInt(row + 1);
      for (int axis = 0; axis < dimension; axis++) {
        double held = axes[axis][row];
        axes[axis][row] = axes[axis][other];
        axes[axis][other] = held;
      }
    }
  }
}
