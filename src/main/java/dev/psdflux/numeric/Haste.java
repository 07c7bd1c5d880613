package dev.psdflux.numeric;

import org.jspecify.annotations.Nullable;

/**
 * Permission for iterative solvers on a thread to give up early on a costly point. Only a search
 * for modes gives it: no figure of a report and no sample depends on a value computed in haste.
 */
public final class Haste {
  private static final ThreadLocal<@Nullable Haste> CURRENT = new ThreadLocal<>();

  private volatile boolean cut;

  /** Returns the running thread's permission, if it has one. */
  public static @Nullable Haste current() {
    return CURRENT.get();
  }

  public static void during(@Nullable Haste haste, Runnable work) {
    Haste outer = CURRENT.get();
    CURRENT.set(haste);
    try {
      work.run();
    } finally {
      CURRENT.set(outer);
    }
  }

  public void noteCut() {
    cut = true;
  }

  /** Returns whether any solver has given up under this permission. */
  public boolean hasCut() {
    return cut;
  }
}
