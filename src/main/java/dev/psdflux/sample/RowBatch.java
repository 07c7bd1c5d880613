package dev.psdflux.sample;

import dev.psdflux.api.Batch;
import java.util.AbstractList;
import java.util.List;

/** A batch over one array. */
record RowBatch(long start, int size, int columns, double[] values) implements Batch {
  /** Returns a view that copies each sample as it is read. */
  static List<double[]> rowsOf(Batch batch) {
    return new AbstractList<>() {
      @Override
      public double[] get(int row) {
        return batch.row(row);
      }

      @Override
      public int size() {
        return batch.size();
      }
    };
  }
}
