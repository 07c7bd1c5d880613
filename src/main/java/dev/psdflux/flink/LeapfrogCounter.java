package dev.psdflux.flink;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;

/**
 * One subtask's indices: those whose offset from the start is its number, modulo the parallelism.
 * So it never meets a running subtask, even if it restarts alone. It begins above every index in
 * the restored checkpoint, so it never meets those of another parallelism either.
 */
final class LeapfrogCounter {
  // A sink without transactions keeps what a failed attempt drew after its last checkpoint, so each
  // attempt skips that far. The indices last for some 30,000 failures.
  private static final long ATTEMPT_GAP = 1L << 34;

  private final long start;
  private final int subtask;
  private final int parallelism;
  private long highest;

  /** Takes the highest index of any subtask in the restored checkpoint, or -1. */
  LeapfrogCounter(long start, long restored, int subtask, int parallelism, int attempt) {
    this.start = start;
    this.subtask = subtask;
    this.parallelism = parallelism;
    highest = Math.max(start - 1, restored);
    for (int failure = 0; failure < attempt; failure++) {
      advance(ATTEMPT_GAP);
    }
  }

  long next() {
    advance(1 + Math.floorMod(subtask - 1 - (highest - start), parallelism));
    return highest;
  }

  /** Returns a bound on the indices used so far, here or before the restore. */
  long highest() {
    return highest;
  }

  private void advance(long step) {
    if (highest > Long.MAX_VALUE - step) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "no index up to 2^63 - 1 is left: begin anew with another seed and a lower start");
    }
    highest += step;
  }
}
