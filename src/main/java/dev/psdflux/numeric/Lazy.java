package dev.psdflux.numeric;

import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A value that the first thread to need it builds, while others wait. A failure is not kept. */
public final class Lazy<T> implements Supplier<T> {
  private static final long POLL_NANOS = 200_000;

  private final Supplier<T> builder;
  private final Lock lock = new ReentrantLock();
  private volatile @Nullable T value;

  public Lazy(Supplier<T> builder) {
    this.builder = builder;
  }

  @Override
  public T get() {
    T known = value;
    return known != null ? known : Checkpoint.building(this::build);
  }

  private T build() {
    // A waiting thread must stay as easy to stop as the one that builds.
    while (!lock.tryLock()) {
      Checkpoint.pass();
      LockSupport.parkNanos(POLL_NANOS);
    }
    try {
      T known = value;
      if (known == null) {
        known = builder.get();
        value = known;
      }
      return known;
    } finally {
      lock.unlock();
    }
  }
}
