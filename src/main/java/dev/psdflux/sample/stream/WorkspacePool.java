package dev.psdflux.sample.stream;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Supplier;

/** The idle workspaces of one model's streams. It keeps no more than the cores can use. */
final class WorkspacePool {
  private final Supplier<Workspace> factory;
  private final Deque<Workspace> idle = new ArrayDeque<>();

  WorkspacePool(Supplier<Workspace> factory) {
    this.factory = factory;
  }

  Workspace borrow() {
    Workspace pooled;
    synchronized (this) {
      pooled = idle.poll();
    }
    return pooled != null ? pooled : factory.get();
  }

  synchronized void giveBack(Workspace workspace) {
    if (idle.size() < 2 * Lane.cores()) {
      idle.push(workspace);
    }
  }

  synchronized long bytes() {
    long bytes = 0;
    for (Workspace workspace : idle) {
      bytes += workspace.bytes();
    }
    return bytes;
  }

  synchronized void clear() {
    idle.clear();
  }
}
