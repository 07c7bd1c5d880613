package dev.psdflux.server.quota;

import dev.psdflux.api.Batch;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The partly sent batches of waiting streams, within a number of bytes. A stream whose batch was
 * dropped draws it again, so waiting costs memory only while there is some to spare.
 */
public final class SpareBatches {
  private final long mostBytes;
  private final Map<Object, Batch> batches = new LinkedHashMap<>();
  private long bytes;

  public SpareBatches(long mostBytes) {
    this.mostBytes = mostBytes;
  }

  /** Keeps one batch for a stream, and drops those that have waited longest. */
  public synchronized void put(Object stream, Batch batch) {
    take(stream);
    batches.put(stream, batch);
    bytes += bytesOf(batch);
    for (Iterator<Batch> oldest = batches.values().iterator(); bytes > mostBytes; oldest.remove()) {
      bytes -= bytesOf(oldest.next());
    }
  }

  /** Removes a stream's batch, and returns it if it is still there. */
  public synchronized @Nullable Batch take(Object stream) {
    Batch batch = batches.remove(stream);
    bytes -= batch == null ? 0 : bytesOf(batch);
    return batch;
  }

  synchronized long bytes() {
    return bytes;
  }

  private static long bytesOf(Batch batch) {
    return (long) Double.BYTES * batch.values().length;
  }
}
