package dev.psdflux.stan.value;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.source.SourceException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The work and memory that one run of a program may take. It belongs to the running thread, so that
 * every value is charged before it is allocated, whichever function makes it.
 */
public final class Allowance {
  private static final ThreadLocal<@Nullable Allowance> CURRENT = new ThreadLocal<>();
  private static final int STEPS_PER_CHECK = 1 << 12;

  private final long mostSteps;
  private final long mostNumbers;
  private long steps;
  private long nextCheck = STEPS_PER_CHECK;
  private long held;
  private long temporaries;

  /**
   * Creates an allowance.
   *
   * @param mostSteps statements run and numbers computed
   * @param mostNumbers numbers in variables and temporary values at one time
   */
  public Allowance(long mostSteps, long mostNumbers) {
    this.mostSteps = mostSteps;
    this.mostNumbers = mostNumbers;
  }

  /** Charges the running program for a value of this many numbers, before it is made. */
  public static void charge(long numbers) {
    Allowance current = CURRENT.get();
    if (current != null) {
      current.hold(numbers);
      current.hold(-numbers);
      current.spend(numbers);
    }
  }

  /** Charges the running program for this many operations, before they are done. */
  public static void work(long operations) {
    Allowance current = CURRENT.get();
    if (current != null) {
      current.spend(operations);
    }
  }

  /** Runs work under this allowance. */
  public <T> T during(Supplier<T> work) {
    Allowance outer = CURRENT.get();
    CURRENT.set(this);
    try {
      return work.get();
    } finally {
      CURRENT.set(outer);
    }
  }

  public long spent() {
    return steps;
  }

  public void spend(long count) {
    steps += count;
    if (steps > mostSteps) {
      throw tooLarge(mostSteps + " steps; check that its loops end");
    }
    if (steps > nextCheck) {
      nextCheck = steps + STEPS_PER_CHECK;
      Checkpoint.passOrInterrupt();
    }
  }

  /** Notes that variables hold this many more numbers, or fewer if it is negative. */
  public void hold(long change) {
    held += change;
    if (held + temporaries > mostNumbers) {
      throw tooLarge(mostNumbers + " numbers in memory");
    }
  }

  /** Returns how many numbers are in values that unfinished expressions and statements hold. */
  public long temporaries() {
    return temporaries;
  }

  public void setTemporaries(long numbers) {
    temporaries = numbers;
    hold(0);
  }

  private static SourceException tooLarge(String limit) {
    return new SourceException(
        ErrorCode.TOO_LARGE, SourceException.HERE, "the program is past the limit of " + limit);
  }
}
