package dev.psdflux.sample;

import dev.psdflux.api.Batch;
import java.util.Arrays;
import java.util.List;

/** A batch over one array. */
public record RowBatch(long start, int size, int columns, double[] values) implements Batch {
  /** Returns a copy of each sample. */
  public static List<double[]> rowsOf(Batch batch) {
    double[] values = batch.values();
    int columns = batch.columns();
    double[][] rows = new double[batch.size()][];
    for (int row = 0; row < rows.length; row++) {
      // For so few numbers a loop beats the call to an array copy.
      double[] sample = new double[columns];
      for (int column = 0; column < columns; column++) {
        sample[column] = values[row * columns + column];
      }
      rows[row] = sample;
    }
    return Arrays.asList(rows);
  }
}
