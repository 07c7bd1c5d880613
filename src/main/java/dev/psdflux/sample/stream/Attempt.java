package dev.psdflux.sample.stream;

import dev.psdflux.numeric.Checkpoint;
import java.util.concurrent.CancellationException;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One try at drawing a block in a lane. A block that outstays its lane while others need it is
 * given up, and drawn again in a slower one. That changes no sample, since a block is a function of
 * its index.
 */
final class Attempt implements Checkpoint.Supervised {
  // A longer gap between checkpoints is mostly time in which the thread did not run.
  private static final long LONGEST_STEP_NANOS = 2_000_000;
  private static final long SHORT_BUILD_NANOS = 20_000_000;

  private final Lane lane;
  private final BooleanSupplier crowded;
  private final BooleanSupplier cancelled;
  private final LongSupplier clock;
  private long lastCheck;
  private long drawing;
  private long building;
  private int openBuilds;
  private @Nullable Lane movedTo;

  Attempt(Lane lane, BooleanSupplier crowded, BooleanSupplier cancelled, LongSupplier clock) {
    this.lane = lane;
    this.crowded = crowded;
    this.cancelled = cancelled;
    this.clock = clock;
    lastCheck = clock.getAsLong();
  }

  /** Returns where to draw the block again, if this attempt was given up. */
  @Nullable Lane movedTo() {
    return movedTo;
  }

  /** Returns the lane that suits blocks like this one, as far as it got. */
  Lane pace() {
    return Lane.of(drawing);
  }

  @Override
  public void check() {
    account();
    if (movedTo == null) {
      boolean longBuild = openBuilds > 0 && building > SHORT_BUILD_NANOS;
      Lane fitting = longBuild ? Lane.TABLES : lane.allows(drawing) ? lane : pace();
      movedTo = fitting != lane && crowded.getAsBoolean() ? fitting : null;
    }
    if (movedTo != null || cancelled.getAsBoolean()) {
      throw new CancellationException();
    }
  }

  @Override
  public void building(int change) {
    account();
    openBuilds += change;
  }

  private void account() {
    long now = clock.getAsLong();
    long step = Math.min(now - lastCheck, LONGEST_STEP_NANOS);
    lastCheck = now;
    if (openBuilds > 0) {
      building += step;
    } else {
      drawing += step;
    }
  }
}
