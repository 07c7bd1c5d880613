package dev.psdflux.family;

import java.util.Arrays;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * A family at one value of the inputs: the cell, the weights of its knots, and the frame there. It
 * is scratch space that can be moved to another value, for one thread at a time.
 */
public final class Stencil {

  private final InputScale scale;
  private final Region root;
  private final double[] values;
  private final double[] unit;
  private final double[] weights;
  // On each axis, the weight of the upper of the two nearest knots.
  private final double[] fractions;
  // A word has a lane for each axis, so that one subtraction compares random bits with all the
  // fractions. A lane's top bit takes the borrow.
  private final int laneBits;
  private final long topBits;
  private final long strides;
  private long thresholds;
  private final Affine frame;
  private final Affine moments;
  private Cell cell;
  private int nearest;
  private long moves;
  private boolean hasMoments;
  private double keptShare;
  double logIntegral;
  boolean anchored;

  /** Creates a stencil that is nowhere yet. */
  public Stencil(InputScale scale, Region root, int dimension) {
    this.scale = scale;
    this.root = root;
    values = new double[scale.count()];
    Arrays.fill(values, Double.NaN);
    unit = new double[values.length];
    weights = new double[Cell.knotCount(values.length)];
    fractions = new double[values.length];
    laneBits = Math.min(Integer.SIZE, Long.SIZE / values.length);
    topBits =
        IntStream.range(0, values.length).mapToLong(k -> 1L << ((k + 1) * laneBits - 1)).sum();
    strides =
        IntStream.range(0, values.length)
            .mapToLong(k -> (long) Cell.knotCount(k) << ((values.length - 1 - k) * laneBits))
            .sum();
    frame = Affine.identity(dimension);
    moments = Affine.identity(dimension);
    cell = root.cellAt(unit);
  }

  /** Returns whether the stencil is at the values that start at this offset. */
  public boolean isAt(double[] given, int offset) {
    for (int k = 0; k < values.length; k++) {
      if (Double.doubleToRawLongBits(values[k]) != Double.doubleToRawLongBits(given[offset + k])) {
        return false;
      }
    }
    return true;
  }

  /** Moves to the values that start at this offset, which must be in range. */
  public void moveTo(double[] given, int offset) {
    for (int k = 0; k < values.length; k++) {
      values[k] = given[offset + k];
      unit[k] = scale.toUnit(k, values[k]);
    }
    cell = root.cellAt(unit);
    nearest = 0;
    thresholds = 0;
    double steps = (double) (1L << (laneBits - 1));
    weights[0] = 1;
    for (int k = 0, stride = 1; k < values.length; k++, stride *= Cell.SIDE) {
      double t = 2 * (unit[k] - cell.low[k]) / (cell.high[k] - cell.low[k]);
      int half = Math.min(1, (int) t);
      nearest += half * stride;
      long threshold = (long) ((t - half) * steps + 0.5);
      thresholds |= threshold << (k * laneBits);
      fractions[k] = threshold / steps;
      // Lagrange's weights for nodes at 0, 1 and 2.
      double first = (t - 1) * (t - 2) / 2;
      double second = t * (2 - t);
      double third = t * (t - 1) / 2;
      for (int i = 0; i < stride; i++) {
        double weight = weights[i];
        weights[i] = weight * first;
        weights[i + stride] = weight * second;
        weights[i + 2 * stride] = weight * third;
      }
    }
    frame.interpolate(cell.frames, weights);
    moves++;
    hasMoments = false;
    keptShare = Double.NaN;
    logIntegral = Double.NaN;
  }

  /** Returns how often it has moved, which dates anything derived from it. */
  public long moves() {
    return moves;
  }

  public double value(int input) {
    return values[input];
  }

  public Accuracy accuracy() {
    return cell.accuracy();
  }

  /** Returns the map from standard coordinates to those without walls. */
  public Affine frame() {
    return frame;
  }

  /** Returns the frame of the robust moments, however the cell is aligned. */
  public Affine moments() {
    if (cell.moments == cell.frames) {
      return frame;
    }
    if (!hasMoments) {
      moments.interpolate(cell.moments, weights);
      hasMoments = true;
    }
    return moments;
  }

  /** Returns the number of nearest knots, whose shapes are mixed. */
  public int corners() {
    return 1 << values.length;
  }

  /** Returns the place in the cell of one of them. */
  public int knotAt(int corner) {
    int knot = nearest;
    for (int k = 0, stride = 1; k < values.length; k++, stride *= Cell.SIDE) {
      knot += (corner >> k & 1) * stride;
    }
    return knot;
  }

  /** Returns the weight of one of them. */
  public double weight(int corner) {
    double weight = 1;
    for (int k = 0; k < values.length; k++) {
      weight *= (corner >> k & 1) == 0 ? 1 - fractions[k] : fractions[k];
    }
    return weight;
  }

  /** Chooses one of them by weight from a random word, and returns its place in the cell. */
  public int pick(long bits) {
    long uppers = (~((bits | topBits) - thresholds) & topBits) >>> (laneBits - 1);
    // The product's highest lane sums the strides of the axes that take their upper knot.
    return nearest
        + (int) ((uppers * strides) >>> ((values.length - 1) * laneBits) & ((1L << laneBits) - 1));
  }

  public Shape shape(int knot) {
    return cell.shapes[knot];
  }

  /** Returns the map from that shape's coordinates to standard ones. */
  public Affine toStandard(int knot) {
    return cell.toStandard[knot];
  }

  /** Returns the probability that a draw is not refused, which normalises the density. */
  public double keptShare() {
    if (Double.isNaN(keptShare)) {
      double refused = 0;
      for (int corner = 0; corner < corners(); corner++) {
        double lost = 1 - shape(knotAt(corner)).keptShare();
        refused += lost > 0 ? weight(corner) * lost : 0;
      }
      keptShare = 1 - refused;
    }
    return keptShare;
  }

  /** Returns the log integral from the knots alone. */
  public double interpolatedLogIntegral() {
    return interpolate(Knot::logIntegral);
  }

  /**
   * Returns the log integral, given the log density at the mean here. Their difference stays smooth
   * where both change by thousands.
   */
  public double anchoredLogIntegral(double anchorHeight) {
    return anchorHeight + interpolate(knot -> knot.logIntegral() - knot.anchorHeight());
  }

  /** Returns the best log integral, once {@link FamilyTarget#findLogIntegrals} has found it. */
  public double logIntegral() {
    return logIntegral;
  }

  /** Returns the error of that. */
  public double logIntegralError() {
    return anchored ? accuracy().anchoredError() : accuracy().logIntegralError();
  }

  /** Returns about how much memory this takes. */
  public long bytes() {
    return Double.BYTES * (50L + weights.length + 3L * cell.frames.length / weights.length);
  }

  private double interpolate(ToDoubleFunction<Knot> figure) {
    double first = figure.applyAsDouble(cell.knots[0]);
    double sum = 0;
    for (int i = 0; i < weights.length; i++) {
      sum += weights[i] * (figure.applyAsDouble(cell.knots[i]) - first);
    }
    return first + sum;
  }
}
