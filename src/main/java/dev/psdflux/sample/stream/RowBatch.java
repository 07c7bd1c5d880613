package dev.psdflux.sample.stream;

import dev.psdflux.api.Batch;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Objects;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A batch over one array. */
public record RowBatch(long start, int size, int columns, double[] values) implements Batch {
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof RowBatch batch
        && start == batch.start
        && columns == batch.columns
        && Arrays.equals(values, batch.values);
  }

  @Override
  public int hashCode() {
    return Objects.hash(start, columns, Arrays.hashCode(values));
  }

  @Override
  public String toString() {
    return "Batch[start=" + start + ", size=" + size + ", columns=" + columns + "]";
  }

  /** Returns the samples, each copied out only when it is reached. */
  public static Iterable<double[]> rowsOf(Batch batch) {
    return new Iterable<>() {
      @Override
      public Iterator<double[]> iterator() {
        return Spliterators.iterator(spliterator());
      }

      @Override
      public Spliterator<double[]> spliterator() {
        return new Rows(batch);
      }
    };
  }

  private static final class Rows extends Spliterators.AbstractSpliterator<double[]> {
    private final double[] values;
    private final int columns;
    private int next;

    Rows(Batch batch) {
      super(batch.size(), ORDERED);
      values = batch.values();
      columns = batch.columns();
    }

    @Override
    public boolean tryAdvance(Consumer<? super double[]> action) {
      if (next == values.length) {
        return false;
      }
      next += columns;
      action.accept(Arrays.copyOfRange(values, next - columns, next));
      return true;
    }
  }
}
