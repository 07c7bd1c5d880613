package dev.psdflux.server.catalog;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * The models in memory, within a number of bytes. Up to half of them hold models, and the rest
 * their tables. Each goes in the order of last use, but a model stays while a stream reads it.
 */
final class ModelCache<M extends ModelCache.Resident> {
  private final long mostBytes;
  private final long mostModels;
  // From the least recently used on. A model that streams still read stays after it is unlisted.
  private final Map<M, Use> residents = new LinkedHashMap<>(16, 0.75f, true);
  private final Map<String, M> listed = new TreeMap<>();
  private long fixedBytes;
  private long cachedBytes;

  /** A model in memory. */
  interface Resident {
    String id();

    /** Returns the memory that the model holds for as long as it stays. */
    long fixedBytes();

    /** Returns the memory that {@link #release} would free. */
    long cachedBytes();

    void release();
  }

  private static final class Use {
    int readers;
    long cachedBytes;
  }

  ModelCache(long mostBytes, long mostModels) {
    this.mostBytes = mostBytes;
    this.mostModels = mostModels;
  }

  synchronized long bytes() {
    return fixedBytes + cachedBytes;
  }

  synchronized List<M> models() {
    return List.copyOf(listed.values());
  }

  synchronized Optional<M> find(String id) {
    Optional<M> found = Optional.ofNullable(listed.get(id));
    found.ifPresent(this::used);
    return found;
  }

  /** Lists a model, or returns the one of that id. It fails if open streams leave no room. */
  synchronized M add(M fresh) {
    M known = listed.get(fresh.id());
    if (known != null) {
      used(known);
      return known;
    }
    enter(fresh);
    listed.put(fresh.id(), fresh);
    evictModels(fresh);
    releaseTables(fresh);
    return fresh;
  }

  synchronized boolean remove(String id) {
    M gone = listed.remove(id);
    if (gone != null) {
      leaveIfUnread(gone);
    }
    return gone != null;
  }

  /** Keeps a model in the count until {@link #close}, even if it is no longer listed. */
  synchronized M open(M model) {
    Use use = residents.get(model);
    (use != null ? use : enter(model)).readers++;
    return model;
  }

  synchronized void close(M model) {
    Use use = residents.get(model);
    if (use != null && --use.readers == 0 && !model.equals(listed.get(model.id()))) {
      leaveIfUnread(model);
    }
  }

  /** Notes that a model was used, and makes room for any tables that it has gained. */
  synchronized void used(M model) {
    Use use = residents.get(model);
    if (use != null) {
      long now = model.cachedBytes();
      cachedBytes += now - use.cachedBytes;
      use.cachedBytes = now;
      releaseTables(model);
    }
  }

  private Use enter(M model) {
    long read =
        residents.entrySet().stream()
            .filter(entry -> entry.getValue().readers > 0)
            .mapToLong(entry -> entry.getKey().fixedBytes())
            .sum();
    // One model always fits, so that a small cache only slows the server.
    if (read > 0 && read + model.fixedBytes() > mostBytes / 2) {
      throw new PsdFluxException(
          ErrorCode.BUSY, "the models of open streams fill the server's cache; try again later");
    }
    Use use = new Use();
    residents.put(model, use);
    fixedBytes += model.fixedBytes();
    return use;
  }

  private void evictModels(M spared) {
    List<M> unread =
        residents.entrySet().stream()
            .filter(entry -> entry.getValue().readers == 0)
            .map(Map.Entry::getKey)
            .toList();
    for (M model : unread) {
      boolean full = fixedBytes > mostBytes / 2 || listed.size() > mostModels;
      if (full && !model.equals(spared)) {
        listed.remove(model.id(), model);
        leaveIfUnread(model);
      }
    }
  }

  private void releaseTables(M spared) {
    if (bytes() <= mostBytes) {
      return;
    }
    residents.forEach(
        (model, use) -> {
          if (bytes() > mostBytes && use.cachedBytes > 0 && !model.equals(spared)) {
            model.release();
            cachedBytes -= use.cachedBytes;
            use.cachedBytes = 0;
          }
        });
  }

  private void leaveIfUnread(M model) {
    Use use = residents.get(model);
    if (use != null && use.readers == 0) {
      residents.remove(model);
      fixedBytes -= model.fixedBytes();
      cachedBytes -= use.cachedBytes;
    }
  }
}
