package dev.psdflux.sample.stream;

import dev.psdflux.numeric.Checkpoint;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** A thread of a lane. It hands the checkpoints that it passes to the attempt that it runs. */
final class DrawingThread extends Thread implements Checkpoint.Supervised {
  private static final AtomicInteger NUMBERS = new AtomicInteger();

  private @Nullable Attempt attempt;

  DrawingThread(Runnable work) {
    super(work, "psdflux-sample-" + NUMBERS.incrementAndGet());
    setDaemon(true);
  }

  /** Runs work under an attempt's supervision. The caller must be on a lane. */
  static void supervise(Attempt attempt, Runnable work) {
    DrawingThread thread = (DrawingThread) Thread.currentThread();
    thread.attempt = attempt;
    try {
      work.run();
    } finally {
      thread.attempt = null;
    }
  }

  @Override
  public void check() {
    if (attempt != null) {
      attempt.check();
    }
  }

  @Override
  public void building(int change) {
    if (attempt != null) {
      attempt.building(change);
    }
  }
}
