package dev.psdflux.io.output;

import dev.psdflux.api.Batch;
import java.util.Arrays;

/** Turns a stream into bytes. It is immutable, so batches may be encoded in parallel. */
public interface SampleEncoder {
  /** Returns what comes before the first sample. It may be empty. */
  byte[] header();

  /** Returns how many bytes encoding a batch may use. */
  int room(Batch batch);

  /** Writes whole rows to the start of an array with that much room, and returns their length. */
  int encode(Batch batch, byte[] out);

  /** Returns the bytes of whole rows. */
  default byte[] encode(Batch batch) {
    byte[] out = new byte[room(batch)];
    int length = encode(batch, out);
    return length == out.length ? out : Arrays.copyOf(out, length);
  }

  /** Returns what comes after the last sample of a whole stream. It may be empty. */
  default byte[] trailer() {
    return new byte[0];
  }
}
