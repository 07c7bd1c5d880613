package dev.psdflux.stan.run;

import dev.psdflux.stan.value.Allowance;

/**
 * What a program may take.
 *
 * @param steps statements run and numbers computed, in one pass over the program
 * @param nodes operations on parameters, and also numbers held at one time
 */
public record Limits(long steps, long nodes) {
  /** How deeply calls of the user's functions may nest. Twice as many can fill a stack of 1 MB. */
  public static final int CALL_DEPTH = 200;

  private static final long HEAP_BYTES_PER_NODE = 120;

  /**
   * Returns the limit on nodes, or fewer if the heap cannot hold that many: collecting a full heap
   * can take minutes to fail.
   */
  public long room() {
    return Math.min(nodes, Runtime.getRuntime().maxMemory() / HEAP_BYTES_PER_NODE);
  }

  public Allowance newAllowance() {
    return new Allowance(steps, room());
  }
}
