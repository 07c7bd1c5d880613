package dev.psdflux.fit.run;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs a fit's parallel loops. Work is cut into tasks without regard to the number of threads, so
 * that results never depend on it. An interrupt of the calling thread cancels the loop.
 */
public final class Workers {
  /** Points per task, for loops over a block. */
  public static final int CHUNK = RunTuning.CHUNK_POINTS;

  public static final ExecutorService THREADS =
      Executors.newCachedThreadPool(
          task -> {
            Thread thread = new Thread(task, "psdflux-fit");
            thread.setDaemon(true);
            return thread;
          });

  private final int threads;

  /** Work on the indices from {@code from} up to {@code from + count}. */
  public interface Range {
    void run(int from, int count);
  }

  Workers(int threads) {
    this.threads = Math.min(threads, Runtime.getRuntime().availableProcessors());
  }

  public static void checkCancelled() {
    if (Thread.currentThread().isInterrupted()) {
      throw new CancellationException();
    }
  }

  public void forRanges(int size, int length, Range range) {
    // A search asks for single points, and sharing out would cost more than each.
    if (size > 0 && size <= length) {
      checkCancelled();
      range.run(0, size);
      return;
    }
    forEach(
        (size + length - 1) / length,
        task -> range.run(task * length, Math.min(length, size - task * length)));
  }

  /** Runs every task. If several fail, the failure of the first in order is thrown. */
  public void forEach(int tasks, IntConsumer task) {
    AtomicInteger next = new AtomicInteger();
    @Nullable RuntimeException[] failures = new RuntimeException[tasks];
    Runnable drain =
        () -> {
          for (int index = next.getAndIncrement(); index < tasks; index = next.getAndIncrement()) {
            try {
              checkCancelled();
              task.accept(index);
            } catch (RuntimeException failure) {
              failures[index] = failure;
              next.set(tasks);
            }
          }
        };
    List<Future<?>> futures = new ArrayList<>();
    try {
      while (futures.size() < Math.min(threads, tasks) - 1) {
        futures.add(THREADS.submit(drain));
      }
      drain.run();
      futures.forEach(Workers::await);
    } finally {
      next.set(tasks);
      futures.forEach(future -> future.cancel(true));
    }
    for (RuntimeException failure : failures) {
      if (failure != null) {
        throw failure;
      }
    }
  }

  private static void await(Future<?> future) {
    try {
      future.get();
    } catch (InterruptedException interrupt) {
      Thread.currentThread().interrupt();
      throw new CancellationException();
    } catch (ExecutionException failure) {
      throw failure.getCause() instanceof Error error ? error : new AssertionError(failure);
    }
  }
}
