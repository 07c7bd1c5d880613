package dev.psdflux.flink;

import java.io.Serializable;
import org.apache.flink.api.connector.source.SourceSplit;

/**
 * The split: a run of samples, as offsets from the stream's start. Both ends are inclusive, since
 * the last may be the largest long.
 *
 * @param id names one assignment to a subtask, and is never used again
 */
record IndexRange(long id, long first, long last) implements SourceSplit, Serializable {
  /** The id of a range that no subtask has held. */
  static final long UNASSIGNED = 0;

  @Override
  public String splitId() {
    return Long.toString(id);
  }

  /** Returns what is left from an offset on. */
  IndexRange from(long offset) {
    return new IndexRange(id, offset, last);
  }
}
