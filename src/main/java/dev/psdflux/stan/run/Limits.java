package dev.psdflux.stan.run;

import dev.psdflux.stan.value.Allowance;

/**
 * What a program may take.
 *
 * @param steps statements run and numbers computed, in one pass over the program
 * @param nodes operations on parameters, and also numbers held at one time
 */
public record Limits(long steps, long nodes) {
  /** How deeply calls of the user's functions may nest. */
  public static final int CALL_DEPTH = 400;

  public Allowance newAllowance() {
    return new Allowance(steps, nodes);
  }
}
