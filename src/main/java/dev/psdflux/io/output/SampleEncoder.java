package dev.psdflux.io.output;

import dev.psdflux.api.Batch;

/** Turns a stream into bytes. It is immutable, so batches may be encoded in parallel. */
public interface SampleEncoder {
  /** Returns what comes before the first sample. It may be empty. */
  byte[] header();

  /** Returns the bytes of whole rows. */
  byte[] encode(Batch batch);

  /** Returns what comes after the last sample of a whole stream. It may be empty. */
  default byte[] trailer() {
    return new byte[0];
  }
}
