package dev.psdflux.sample.stream;

import dev.psdflux.api.Batch;
import dev.psdflux.api.SampleIterator;
import java.util.Arrays;
import java.util.NoSuchElementException;
import java.util.Objects;

/** A stream read on the caller's thread, one thread at a time. It allocates nothing per sample. */
public final class SampleReader implements SampleIterator {
  private final Blocks blocks;
  private final double[] buffer;
  private long nextIndex;
  private int buffered;
  private int taken;

  SampleReader(Blocks blocks) {
    this.blocks = blocks;
    buffer = new double[blocks.blockRows() * blocks.columns()];
    nextIndex = blocks.start();
  }

  /** Returns the numbers per sample. */
  public int columns() {
    return blocks.columns();
  }

  /** Returns the most samples in a block. */
  public int blockRows() {
    return blocks.blockRows();
  }

  /** Returns the rest of a block that has not been begun. The next call may overwrite it. */
  public Batch nextBlock() {
    long start = nextIndex;
    if (taken < buffered || !refill()) {
      throw new NoSuchElementException();
    }
    taken = buffered;
    int length = buffered * columns();
    return new RowBatch(
        start,
        buffered,
        columns(),
        length == buffer.length ? buffer : Arrays.copyOf(buffer, length));
  }

  /**
   * Writes the next samples row by row, after {@code offsetRows} rows of {@code out}.
   *
   * @return the samples written, which is less than {@code rows} only at the end of the stream
   */
  public int read(double[] out, int offsetRows, int rows) {
    int columns = columns();
    Objects.checkFromIndexSize(offsetRows, rows, out.length / columns);
    int written = 0;
    while (written < rows && (taken < buffered || refill())) {
      int count = Math.min(rows - written, buffered - taken);
      System.arraycopy(
          buffer, taken * columns, out, (offsetRows + written) * columns, count * columns);
      taken += count;
      written += count;
    }
    return written;
  }

  @Override
  public int fill(double[] rows) {
    return read(rows, 0, rows.length / columns());
  }

  @Override
  public boolean hasNext() {
    return taken < buffered || blocks.rowsFrom(nextIndex) > 0;
  }

  @Override
  public double[] next() {
    double[] sample = new double[columns()];
    if (fill(sample) == 0) {
      throw new NoSuchElementException();
    }
    return sample;
  }

  private boolean refill() {
    int rows = blocks.rowsFrom(nextIndex);
    if (rows > 0) {
      blocks.fill(nextIndex, buffer);
      nextIndex += rows;
      buffered = rows;
      taken = 0;
    }
    return rows > 0;
  }
}
