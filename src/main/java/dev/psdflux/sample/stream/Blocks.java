package dev.psdflux.sample.stream;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.sample.engine.Stage;
import java.util.concurrent.atomic.AtomicReference;

/** One stream as a function from sample indices to samples. It is immutable and thread-safe. */
final class Blocks {
  private final BlockSource source;
  private final long seed;
  private final long start;
  private final long last;
  private final int columns;
  private final WorkspacePool workspaces;
  private final AtomicReference<Lane> pace;

  Blocks(
      BlockSource source,
      SampleOptions options,
      int columns,
      WorkspacePool workspaces,
      AtomicReference<Lane> pace) {
    this.source = source;
    this.columns = columns;
    this.workspaces = workspaces;
    this.pace = pace;
    seed = options.seed();
    start = options.start();
    long span = options.limit().isPresent() ? options.limit().getAsLong() - 1 : Long.MAX_VALUE;
    last = start + Math.min(span, Long.MAX_VALUE - start);
  }

  long start() {
    return start;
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
    Workspace workspace = workspaces.borrow();
    int skipped = (int) (index % source.rows());

    source.fill(
        Stage.of(index - skipped), IndexedRandom.of(seed, index / source.rows()), workspace);
    workspace.copyRows(skipped, rowsFrom(index), columns, out);
    // A workspace that failed is not reused.
    workspaces.giveBack(workspace);
  }
}
