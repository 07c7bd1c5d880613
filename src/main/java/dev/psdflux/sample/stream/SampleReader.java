package dev.psdflux.sample.stream;

import dev.psdflux.api.Batch;
import dev.psdflux.api.SampleIterator;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.function.Supplier;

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

  /**
   * Passes over the next block, which must not have been begun, and returns the work of drawing it.
   * That may run on any thread.
   *
   * @param room holds a whole block, and the batch may keep it
   */
  public Supplier<Batch> deferBlock(double[] room) {
    long start = nextIndex;
    int rows = blocks.rowsFrom(start);
    if (taken < buffered || rows == 0) {
      throw new NoSuchElementException();
    }
    nextIndex += rows;
    return () -> {
      double[] values = rows * columns() == room.length ? room : new double[rows * columns()];
      blocks.fill(start, values);
      return new RowBatch(start, rows, columns(), values);
    };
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
