package dev.psdflux.sample.stream;

import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The levels of a multilevel feedback queue for blocks. Each has threads of its own, so a block
 * waits only behind blocks of a like cost, and the system shares the cores between the levels.
 */
enum Lane implements Executor {
  /** Spare threads, since subscribers and users' densities run here too, and may block. */
  QUICK(10, 2 * Lane.cores() + 2),
  MEDIUM(200, 2 * Lane.cores() + 2),
  SLOW(Long.MAX_VALUE, 2 * Lane.cores() + 2),
  /** Few threads, since a table takes several times its final size while it is built. */
  TABLES(200, Lane.cores());

  private static final long IDLE_SECONDS = 30;

  @SuppressWarnings("ImmutableEnumChecker") // the lanes are the process's one set of pools
  private final ThreadPoolExecutor pool;

  @SuppressWarnings("ImmutableEnumChecker")
  private final AtomicInteger tasks = new AtomicInteger();

  private final long budgetNanos;

  Lane(long budgetMillis, int threads) {
    budgetNanos = TimeUnit.MILLISECONDS.toNanos(budgetMillis);
    pool =
        new ThreadPoolExecutor(
            threads,
            threads,
            IDLE_SECONDS,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            DrawingThread::new);
    pool.allowCoreThreadTimeOut(true);
  }

  /** Returns how many threads one stream can use. */
  static int cores() {
    return Math.max(2, Runtime.getRuntime().availableProcessors());
  }

  /** Returns the lane of a block that takes this long. */
  static Lane of(long nanos) {
    return QUICK.allows(nanos) ? QUICK : MEDIUM.allows(nanos) ? MEDIUM : SLOW;
  }

  boolean allows(long nanos) {
    return nanos <= budgetNanos;
  }

  /** Returns whether there are more tasks than one stream makes. */
  boolean isCrowded() {
    return tasks.get() > cores();
  }

  @Override
  public void execute(Runnable task) {
    tasks.incrementAndGet();
    pool.execute(
        () -> {
          try {
            task.run();
          } finally {
            tasks.decrementAndGet();
          }
        });
  }
}
