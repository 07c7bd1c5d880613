package dev.psdflux.api;

import java.util.Iterator;

/**
 * A stream that is drawn on its caller's thread, for one thread at a time. Only psdflux implements
 * this; later releases may add methods.
 */
public interface SampleIterator extends Iterator<double[]> {
  /**
   * Writes as many whole samples as fit, row by row, and allocates nothing per sample.
   *
   * @return the samples written, which are fewer only at the end of the stream
   */
  int fill(double[] rows);
}
