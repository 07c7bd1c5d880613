package dev.psdflux.sample.family;

import dev.psdflux.family.Affine;
import dev.psdflux.family.PsdShape;
import dev.psdflux.family.Spline;
import dev.psdflux.family.Stencil;
import dev.psdflux.graph.library.Draws;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.RowRandom;
import dev.psdflux.warp.BoundsLayer;
import java.util.Arrays;
import org.apache.commons.math3.special.Gamma;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/**
 * One thread's draws from a family, and their densities, before any draw is refused. Each row of a
 * block has its own stencil and its own generator, and its result depends on no other row.
 */
public final class FamilyCursor {
  /** The width of the heavy tails, in the frame of the moments. Stored bounds rest on it. */
  public static final double TAIL_WIDTH = 1.3;

  private static final double[][] NO_SCRATCH = new double[0][];

  private final BoundsLayer walls;
  private final int dimension;
  private final RowRandom random;
  private final ZigguratSampler.NormalizedGaussian normal;
  private final SplineCursor splines;
  private final PsdCursor psd;
  // With fewer degrees of freedom than variables, nearly every draw would have the wrong radius.
  private final double freedom;
  private final double logTailPeak;
  private final double[] point;
  private final int[] knots;
  private final double[][] free;
  private final double[][] standard;
  private final double[][] local;
  private final double[] logJacobians;
  private final double[] terms;
  private final double[] sums;
  private final double[] choices;

  /** What a row may be drawn from. */
  public enum Law {
    /** The model. */
    MODEL,
    /** The same shapes with equal weights, and with equal mass in each leaf of a spline. */
    EVEN,
    /** Student's t in the frame of the moments. */
    TAILS
  }

  /** Creates a cursor for blocks of up to this many rows. */
  public FamilyCursor(BoundsLayer walls, PsdShapes shapes, int capacity) {
    this.walls = walls;
    dimension = walls.box().dimension();
    random = new RowRandom(capacity);
    normal = ZigguratSampler.NormalizedGaussian.of(random);
    splines = new SplineCursor();
    psd = new PsdCursor(shapes, walls, capacity);
    freedom = Math.max(2, dimension);
    logTailPeak =
        Gamma.logGamma((freedom + dimension) / 2)
            - Gamma.logGamma(freedom / 2)
            - dimension * Elementary.log(freedom * Math.PI * TAIL_WIDTH * TAIL_WIDTH) / 2;
    point = new double[dimension];
    knots = new int[capacity];
    free = new double[dimension][capacity];
    standard = new double[dimension][capacity];
    local = new double[dimension][capacity];
    logJacobians = new double[capacity];
    terms = new double[capacity];
    sums = new double[capacity];
    choices = new double[capacity];
  }

  /** Returns the degrees of freedom of the heavy tails. */
  public double freedom() {
    return freedom;
  }

  /** Returns the rows' generators. */
  public RowRandom random() {
    return random;
  }

  /**
   * Writes a draw for each row in the user's coordinates, from the model or with these shares not.
   *
   * @param fixed whether all the rows have one stencil, which saves time
   */
  public void draw(
      Stencil[] at, boolean fixed, double evenShare, double tailShare, double[][] axes, int count) {
    boolean mixed = evenShare + tailShare > 0;
    for (int row = 0; row < count && mixed; row++) {
      random.use(row);
      choices[row] = random.nextDouble();
    }
    if (at[0].shape(0) instanceof Spline) {
      splines.draw(at, fixed, random, axes, count);
    } else {
      drawPsdShapes(at, fixed, evenShare, axes, count);
    }
    for (int row = 0; row < count && mixed; row++) {
      random.use(row);
      if (choices[row] >= 1 - tailShare) {
        drawTails(at[row]);
        store(axes, row);
      } else if (choices[row] < evenShare && at[row].shape(0) instanceof Spline) {
        drawEvenly(at[row]);
        store(axes, row);
      }
    }
    walls.inverse(axes, count, NO_SCRATCH);
  }

  /** Takes the points at which {@link #logDensity} is next asked for, and leaves them unchanged. */
  public void load(double[][] axes, int count) {
    for (int axis = 0; axis < dimension; axis++) {
      System.arraycopy(axes[axis], 0, free[axis], 0, count);
    }
    Arrays.fill(logJacobians, 0, count, 0);
    walls.forward(free, count, logJacobians);
  }

  /** Writes the log density of a law at the loaded points. It is never NaN. */
  public void logDensity(Law law, Stencil[] at, int count, double[] out) {
    if (law == Law.TAILS) {
      weighTails(at, count, out);
    } else {
      weighShapes(law == Law.EVEN, at, count, out);
    }
    for (int row = 0; row < count; row++) {
      double log = out[row] + logJacobians[row];
      out[row] = log < Double.POSITIVE_INFINITY ? log : Double.NEGATIVE_INFINITY;
    }
  }

  /** Returns about how much memory this takes. */
  public long bytes() {
    return psd.bytes() + Double.BYTES * (3L * dimension + 5) * knots.length;
  }

  private void drawPsdShapes(
      Stencil[] at, boolean fixed, double evenShare, double[][] axes, int count) {
    for (int row = 0; row < count; row++) {
      Stencil stencil = at[row];
      random.use(row);
      int knot =
          evenShare > 0 && choices[row] < evenShare
              ? stencil.knotAt(random.nextInt(stencil.corners()))
              : stencil.pick(random.nextLong());
      psd.enter(row, (PsdShape) stencil.shape(knot), stencil.toStandard(knot));
    }
    psd.draw(random, axes, count);
    if (fixed && count >= BatchMath.SHORTEST_VECTOR) {
      at[0].frame().apply(axes, count, terms);
      return;
    }
    for (int row = 0; row < count; row++) {
      fetch(axes, row);
      at[row].frame().apply(point);
      store(axes, row);
    }
  }

  private void drawEvenly(Stencil stencil) {
    int knot = stencil.knotAt(random.nextInt(stencil.corners()));
    ((Spline) stencil.shape(knot)).drawEvenly(random, point);
    stencil.toStandard(knot).apply(point);
    stencil.frame().apply(point);
  }

  private void drawTails(Stencil stencil) {
    double width = TAIL_WIDTH * Math.sqrt(freedom / 2 / Draws.gamma(random, freedom / 2));
    for (int axis = 0; axis < dimension; axis++) {
      point[axis] = width * normal.sample();
    }
    stencil.moments().apply(point);
  }

  private void weighTails(Stencil[] at, int count, double[] out) {
    for (int row = 0; row < count; row++) {
      Affine moments = at[row].moments();
      fetch(free, row);
      moments.undo(point);
      double square = BatchMath.dot(point, point, dimension) / (TAIL_WIDTH * TAIL_WIDTH);
      out[row] =
          logTailPeak
              - moments.logVolume()
              - (freedom + dimension) / 2 * Elementary.log(1 + square / freedom);
    }
  }

  // The sum over the corners is kept as exp(out) times sums, so that nothing overflows.
  private void weighShapes(boolean evenly, Stencil[] at, int count, double[] out) {
    for (int row = 0; row < count; row++) {
      fetch(free, row);
      at[row].frame().undo(point);
      store(standard, row);
    }
    Arrays.fill(out, 0, count, Double.NEGATIVE_INFINITY);
    Arrays.fill(sums, 0, count, 0);
    int corners = count == 0 ? 0 : at[0].corners();
    for (int corner = 0; corner < corners; corner++) {
      boolean deferred = false;
      for (int row = 0; row < count; row++) {
        Stencil stencil = at[row];
        double weight = evenly ? 1.0 / corners : stencil.weight(corner);
        knots[row] = -1;
        if (!(weight > 0)) {
          continue;
        }
        int knot = stencil.knotAt(corner);
        fetch(standard, row);
        stencil.toStandard(knot).undo(point);
        if (stencil.shape(knot) instanceof Spline spline) {
          add(
              row,
              weight * spline.density(point, evenly),
              -stencil.toStandard(knot).logVolume(),
              out);
        } else {
          store(local, row);
          psd.enter(row, (PsdShape) stencil.shape(knot), stencil.toStandard(knot));
          knots[row] = knot;
          deferred = true;
        }
      }
      if (deferred) {
        weighDeferred(evenly, corner, at, count, out);
      }
    }
    for (int row = 0; row < count; row++) {
      out[row] += Elementary.log(sums[row]) - at[row].frame().logVolume();
    }
  }

  private void weighDeferred(boolean evenly, int corner, Stencil[] at, int count, double[] out) {
    psd.logDensity(local, count, terms);
    for (int row = 0; row < count; row++) {
      if (knots[row] >= 0) {
        double weight = evenly ? 1.0 / at[row].corners() : at[row].weight(corner);
        add(row, weight, terms[row] - at[row].toStandard(knots[row]).logVolume(), out);
      }
    }
  }

  private void add(int row, double factor, double log, double[] largest) {
    if (!(factor > 0 && Double.isFinite(log))) {
      return;
    }
    if (log > largest[row]) {
      sums[row] = factor + (sums[row] > 0 ? sums[row] * Elementary.exp(largest[row] - log) : 0);
      largest[row] = log;
    } else {
      sums[row] += factor * Elementary.exp(log - largest[row]);
    }
  }

  private void fetch(double[][] axes, int row) {
    for (int axis = 0; axis < dimension; axis++) {
      point[axis] = axes[axis][row];
    }
  }

  private void store(double[][] axes, int row) {
    for (int axis = 0; axis < dimension; axis++) {
      axes[axis][row] = point[axis];
    }
  }
}
