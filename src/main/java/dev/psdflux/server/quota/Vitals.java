package dev.psdflux.server.quota;

import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Tells whether the server still works, by passing a task through each of its pools. Netty and
 * Reactor swallow some fatal errors, after which the process would stay up and serve nothing.
 */
public final class Vitals implements AutoCloseable {
  /** Failed probes in a row after which the server is unwell, and after which it is dead. */
  static final int UNWELL = 5;

  static final int DEAD = 60;

  // A server that cannot find room for one more stream is of no use.
  private static final int PROBE_BYTES = 1 << 18;

  private final Thread thread = new Thread(this::run, "psdflux-vitals");
  // Shared, so that the compiler cannot drop the allocation.
  private final AtomicReference<byte[]> room = new AtomicReference<>();
  private final long periodMillis;
  private volatile List<Executor> pools = List.of();
  private volatile BooleanSupplier broken = () -> false;
  private volatile Consumer<String> onDeath = cause -> {};
  private volatile int failures;
  private volatile boolean dead;

  public Vitals(long periodMillis) {
    this.periodMillis = periodMillis;
    thread.setDaemon(true);
  }

  /**
   * Starts to probe.
   *
   * @param isBroken tells of a fault from which there is no way back
   */
  public void watch(List<Executor> executors, BooleanSupplier isBroken) {
    pools = executors;
    broken = isBroken;
    thread.start();
  }

  /** Sets what to do, on the probing thread, once there is no hope. It is given the cause. */
  public void onDeath(Consumer<String> action) {
    onDeath = action;
  }

  public boolean isWell() {
    return !dead && failures < UNWELL;
  }

  @Override
  public void close() {
    thread.interrupt();
  }

  // Probes are counted and not timed, so that a suspended machine does not wake up dead.
  private void run() {
    try {
      int missed = 0;
      while (missed < DEAD && !broken.getAsBoolean()) {
        Thread.sleep(periodMillis);
        missed = probe() ? 0 : missed + 1;
        failures = missed;
      }
      Thread.sleep(1); // closing breaks the server too, but interrupts first
      dead = true;
      onDeath.accept(missed < DEAD ? "a network thread has died" : "it has stopped responding");
    } catch (InterruptedException closed) {
      dead = true;
    }
  }

  private boolean probe() throws InterruptedException {
    try {
      room.set(new byte[PROBE_BYTES]);
      room.set(new byte[0]);
      CountDownLatch answers = new CountDownLatch(pools.size());
      for (Executor pool : pools) {
        pool.execute(answers::countDown);
      }
      return answers.await(periodMillis, TimeUnit.MILLISECONDS);
    } catch (RuntimeException | OutOfMemoryError failure) {
      return false;
    }
  }
}
