package dev.psdflux.sample.stream;

import dev.psdflux.api.SampleOptions;
import java.util.concurrent.atomic.AtomicReference;

/** One stream as a function from sample indices to samples. It is immutable and thread-safe. */
final class Blocks {
  private final Backend.Filler source;
  private final long start;
  private final long last;
  private final int columns;

  private final AtomicReference<Lane> pace;

  Blocks(Backend.Filler source, SampleOptions options, int columns, AtomicReference<Lane> pace) {
    this.source = source;
    this.columns = columns;

    this.pace = pace;

    start = options.start();
    long span = options.limit().isPresent() ? options.limit().getAsLong() - 1 : Long.MAX_VALUE;
    last = start + Math.min(span, Long.MAX_VALUE - start);
  }

  long start() {
    return start;
  }

  /** Returns the index after the last, which wraps if that is Long.MAX_VALUE. */
  long end() {
    return last + 1;
  }

  int columns() {
    return columns;
  }

  /** Returns the lane that suited the last such block, in any stream of this model. */
  AtomicReference<Lane> pace() {
    return pace;
  }

  int blockRows() {
    return source.rows();
  }

  /** Returns the stream's samples from this index to the end of its block; 0 past the last. */
  int rowsFrom(long index) {
    // The index after Long.MAX_VALUE is negative, and so ends even an endless stream.
    if (index < 0 || index > last) {
      return 0;
    }
    return (int) Math.min(source.rows() - 1 - index % source.rows(), last - index) + 1;
  }

  /** Writes the {@link #rowsFrom} samples from this index on, row by row. */
  void fill(long index, double[] out) {
    source.fill(index, rowsFrom(index), columns, out);
  }
}
