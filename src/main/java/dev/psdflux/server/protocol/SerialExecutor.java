package dev.psdflux.server.protocol;

import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Runs tasks one at a time and in order, on threads that need not stay the same. Each task queues
 * anew for a thread, where Reactor's trampoline would keep one for as long as tasks keep coming.
 */
final class SerialExecutor implements Executor {
  private final Executor threads;
  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
  private final AtomicInteger unfinished = new AtomicInteger();

  SerialExecutor(Executor threads) {
    this.threads = threads;
  }

  @Override
  public void execute(Runnable task) {
    tasks.add(task);
    if (unfinished.getAndIncrement() == 0) {
      threads.execute(this::runNext);
    }
  }

  private void runNext() {
    try {
      Objects.requireNonNull(tasks.poll()).run();
    } finally {
      if (unfinished.decrementAndGet() > 0) {
        threads.execute(this::runNext);
      }
    }
  }
}
