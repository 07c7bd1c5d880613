package dev.psdflux.api;

import java.util.Arrays;
import java.util.Objects;

/**
 * Consecutive samples of a stream. The receiver owns it. Only psdflux implements this; later
 * releases may add methods.
 */
public interface Batch {
  /** Returns the index of the first sample in its stream. */
  long start();

  /** Returns the number of samples. */
  int size();

  /** Returns the numbers per sample: the variables, then any extra columns. */
  int columns();

  /** Returns the backing array, row by row, of length {@code size() * columns()}. */
  double[] values();

  /** Returns one number. */
  default double get(int row, int column) {
    return values()[row * columns() + Objects.checkIndex(column, columns())];
  }

  /** Returns a copy of one sample. */
  default double[] row(int row) {
    int from = Objects.checkIndex(row, size()) * columns();
    return Arrays.copyOfRange(values(), from, from + columns());
  }
}
