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

  public Allowance newAllowance() {
    return new Allowance(steps, nodes);
  }
}
