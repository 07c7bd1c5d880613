package dev.psdflux.sample.stream;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;

/** The idle workspaces of one model's streams. It keeps no more than the cores can use. */
final class WorkspacePool<T> {
  private final Supplier<T> factory;
  private final ToLongFunction<T> size;
  private final Deque<T> idle = new ArrayDeque<>();

  WorkspacePool(Supplier<T> factory, ToLongFunction<T> size) {
    this.size = size;
    this.factory = factory;
  }

  T borrow() {
    T pooled;
    synchronized (this) {
      pooled = idle.poll();
    }
    return pooled != null ? pooled : factory.get();
  }

  synchronized void giveBack(T workspace) {
    if (idle.size() < 2 * Lane.cores()) {
      idle.push(workspace);
    }
  }

  synchronized long bytes() {
    long bytes = 0;
    for (T workspace : idle) {
      bytes += size.applyAsLong(workspace);
    }
    return bytes;
  }

  synchronized void clear() {
    idle.clear();
  }
}
