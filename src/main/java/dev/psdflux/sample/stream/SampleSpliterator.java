package dev.psdflux.sample.stream;

import java.util.Arrays;
import java.util.Spliterator;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A range of a stream's indices. It splits between blocks, so no block is drawn twice. */
final class SampleSpliterator implements Spliterator<double[]> {
  private final Blocks blocks;
  private final long end;
  private final boolean sized;
  private long next;
  private double[] buffer = {};
  private int buffered;
  private int taken;

  /** Covers the indices from next to before end. Unless sized, it counts as endless. */
  SampleSpliterator(Blocks blocks, long next, long end, boolean sized) {
    this.blocks = blocks;
    this.next = next;
    this.end = end;
    this.sized = sized;
  }

  @Override
  public boolean tryAdvance(Consumer<? super double[]> action) {
    // Equality, since the index after Long.MAX_VALUE wraps.
    if (next == end) {
      return false;
    }
    int columns = blocks.columns();
    if (taken == buffered) {
      buffer = buffer.length == 0 ? new double[blocks.blockRows() * columns] : buffer;
      blocks.fill(next, buffer);
      buffered = blocks.rowsFrom(next);
      taken = 0;
    }
    next++;
    taken++;
    action.accept(Arrays.copyOfRange(buffer, (taken - 1) * columns, taken * columns));
    return true;
  }

  @Override
  public @Nullable Spliterator<double[]> trySplit() {
    // Half of an endless stream would never finish, so it gives up one block at a time.
    long middle = sized ? next + (end - next) / 2 : next;
    long cut = middle - middle % blocks.blockRows();
    cut = cut > next ? cut : cut + blocks.blockRows();
    if (taken < buffered || next == end || cut < 0 || cut - 1 >= end - 1) {
      return null;
    }
    Spliterator<double[]> prefix = new SampleSpliterator(blocks, next, cut, true);
    next = cut;
    return prefix;
  }

  @Override
  public long estimateSize() {
    return sized ? end - next : Long.MAX_VALUE;
  }

  @Override
  public int characteristics() {
    return ORDERED | NONNULL | IMMUTABLE | (sized ? SIZED | SUBSIZED : 0);
  }
}
