package dev.psdflux.numeric;

import java.util.concurrent.CancellationException;
import java.util.function.Supplier;

/**
 * Where a long loop lets its thread's owner stop it. On any other thread a checkpoint does nothing.
 * Loops pass one about every millisecond, and leave no shared state half changed when it throws.
 */
public final class Checkpoint {
  /** A thread whose work can be stopped. */
  public interface Supervised {
    /** Throws a {@link java.util.concurrent.CancellationException} if the work must stop. */
    void check();

    /** Notes that work on a shared table begins (+1) or ends (-1). Such work can nest. */
    void building(int change);
  }

  private Checkpoint() {}

  /** Throws a {@link java.util.concurrent.CancellationException} if the work must stop. */
  public static void pass() {
    if (Thread.currentThread() instanceof Supervised thread) {
      thread.check();
    }
  }

  /** Does the same, and also throws on a thread that was interrupted, as a cancelled fit's is. */
  public static void passOrInterrupt() {
    if (Thread.currentThread().isInterrupted()) {
      throw new CancellationException();
    }
    pass();
  }

  /** Does work that is needed only once, and so says nothing of what later work will cost. */
  public static <T> T building(Supplier<T> work) {
    if (!(Thread.currentThread() instanceof Supervised thread)) {
      return work.get();
    }
    thread.building(1);
    try {
      return work.get();
    } finally {
      thread.building(-1);
    }
  }
}
