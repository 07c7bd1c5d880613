package dev.psdflux.sample.stream;

import dev.psdflux.api.Box;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.sample.engine.PinnedDraws;
import dev.psdflux.target.Density;
import org.jspecify.annotations.Nullable;

/**
 * Drops the draws that may not be emitted: outside the box, on a wall, or against the constraint.
 */
final class Refusal {
  private final Box box;
  private final @Nullable PinnedDraws pinned;
  private final @Nullable Density constraint;

  Refusal(Fitted fitted) {

    box = fitted.box();
    // A hierarchical model refuses such draws itself, as out of its reach.
    pinned = fitted.latent() == null ? new PinnedDraws(fitted.mixture()) : null;
    constraint = fitted.constrained() ? fitted.density() : null;
  }

  boolean constrained() {
    return constraint != null;
  }

  /**
   * Moves the draws that are kept to the front, in order, and returns their number. Arrays after
   * the variables move with them.
   */
  int keep(double[][] axes, int count, Workspace workspace) {
    if (pinned != null) {
      pinned.discard(axes, count, workspace.cursor.core);
    }
    boolean[] allowed = workspace.allowed;
    int kept = count;
    for (int axis = 0; axis < box.dimension(); axis++) {
      double[] values = axes[axis];
      double low = box.low(axis);
      double high = box.high(axis);
      if (!allBetween(values, kept, low, high)) {
        for (int i = 0; i < kept; i++) {
          allowed[i] = values[i] > low && values[i] < high;
        }
        kept = compact(axes, kept, allowed);
      }
    }
    if (constraint == null || kept == 0) {
      return kept;
    }
    workspace.evaluator().allowed(axes, kept, allowed);
    return compact(axes, kept, allowed);
  }

  // Strict comparisons also fail for NaN, and for infinity on an unbounded axis.
  private static boolean allBetween(double[] values, int count, double low, double high) {
    for (int i = 0; i < count; i++) {
      if (!(values[i] > low && values[i] < high)) {
        return false;
      }
    }
    return true;
  }

  private static int compact(double[][] axes, int count, boolean[] allowed) {
    int kept = 0;
    for (double[] values : axes) {
      kept = 0;
      for (int i = 0; i < count; i++) {
        values[kept] = values[i];
        kept += allowed[i] ? 1 : 0;
      }
    }
    return kept;
  }
}
