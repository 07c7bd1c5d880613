package dev.psdflux.family;

import dev.psdflux.api.Box;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import dev.psdflux.target.Density;
import dev.psdflux.target.Form;
import dev.psdflux.warp.BoundsLayer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One thread's access to a family's true density, at points that each have their own inputs. */
public final class FamilyTarget {
  private final @Nullable Density density;
  private final Box box;
  private final BoundsLayer walls;
  private final double[][] joint;
  private final int[] rows;
  private final boolean[] truths;
  private final double[] values;
  private Density.@Nullable Evaluator evaluator;

  /** Creates the access, for blocks of up to this many points. */
  public FamilyTarget(
      @Nullable Density density, Box box, BoundsLayer walls, int inputs, int capacity) {
    this.density = density;
    this.box = box;
    this.walls = walls;
    joint = new double[box.dimension() + inputs][capacity];
    rows = new int[capacity];
    truths = new boolean[capacity];
    values = new double[capacity];
  }

  /** Writes which points lie strictly inside the bounds and meet the constraint; true if all do. */
  public boolean allow(Stencil[] at, double[][] axes, int count, boolean[] allowed) {
    boolean all = true;
    Arrays.fill(allowed, 0, count, true);
    for (int axis = 0; axis < box.dimension(); axis++) {
      double[] column = axes[axis];
      double low = box.low(axis);
      double high = box.high(axis);
      for (int i = 0; i < count; i++) {
        if (!(column[i] > low && column[i] < high)) {
          allowed[i] = false;
          all = false;
        }
      }
    }
    if (density != null && density.constrained()) {
      int inside = gather(at, axes, count, allowed);
      evaluator().allowed(joint, inside, truths);
      for (int i = 0; i < inside; i++) {
        allowed[rows[i]] = truths[i];
        all &= truths[i];
      }
    }
    return all;
  }

  /** Writes the log density, which may be NaN. It is minus infinity at points not allowed. */
  public void logDensity(
      Stencil[] at, double[][] axes, int count, boolean[] allowed, double[] out) {
    Form form = Objects.requireNonNull(density).form();
    int inside = gather(at, axes, count, allowed);
    evaluator().values(joint, inside, values);
    Arrays.fill(out, 0, count, Double.NEGATIVE_INFINITY);
    for (int i = 0; i < inside; i++) {
      out[rows[i]] = form.toLog(values[i]);
    }
  }

  /** Returns the log density without walls at each stencil's mean. */
  public double[] anchorHeights(Stencil[] at) {
    double[][] axes =
        Dense.transpose(
            Arrays.stream(at).map(one -> one.moments().location()).toArray(double[][]::new));
    double[] heights = new double[at.length];
    for (int axis = 0; axis < axes.length; axis++) {
      for (int i = 0; i < at.length; i++) {
        heights[i] += walls.logStretch(axis, axes[axis][i]);
      }
    }
    walls.inverse(axes, at.length, new double[0][]);
    boolean[] allowed = new boolean[at.length];
    double[] logs = new double[at.length];
    allow(at, axes, at.length, allowed);
    logDensity(at, axes, at.length, allowed, logs);
    return Points.step(heights, 1, logs);
  }

  /** Gives each stencil its log integral, unless it has one. */
  public void findLogIntegrals(Stencil[] at, int count) {
    List<Stencil> anchored = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      if (Double.isNaN(at[i].logIntegral)) {
        at[i].logIntegral = at[i].interpolatedLogIntegral();
        at[i].anchored = false;
        if (at[i].accuracy().isAnchored() && density != null && density.evaluable()) {
          anchored.add(at[i]);
        }
      }
    }
    if (anchored.isEmpty()) {
      return;
    }
    double[] heights = anchorHeights(anchored.toArray(Stencil[]::new));
    for (int i = 0; i < heights.length; i++) {
      Stencil stencil = anchored.get(i);
      double logIntegral = stencil.anchoredLogIntegral(heights[i]);
      stencil.anchored = Double.isFinite(logIntegral);
      stencil.logIntegral = stencil.anchored ? logIntegral : stencil.logIntegral;
    }
  }

  /** Returns the allowed points with their inputs after them, in arrays that are reused. */
  public double[][] withInputs(Stencil[] at, double[][] axes, int count, boolean[] allowed) {
    gather(at, axes, count, allowed);
    return joint;
  }

  /** Returns about how much memory this takes. */
  public long bytes() {
    return (evaluator == null ? 0 : evaluator.bytes())
        + Double.BYTES * (joint.length + 2L) * rows.length;
  }

  private int gather(Stencil[] at, double[][] axes, int count, boolean[] chosen) {
    int size = 0;
    for (int i = 0; i < count; i++) {
      rows[size] = i;
      size += chosen[i] ? 1 : 0;
    }
    for (int axis = 0; axis < joint.length; axis++) {
      int input = axis - box.dimension();
      for (int i = 0; i < size; i++) {
        joint[axis][i] = input < 0 ? axes[axis][rows[i]] : at[rows[i]].value(input);
      }
    }
    return size;
  }

  private Density.Evaluator evaluator() {
    if (evaluator == null) {
      evaluator = Objects.requireNonNull(density).newEvaluator();
    }
    return evaluator;
  }
}
