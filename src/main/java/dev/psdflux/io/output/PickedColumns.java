package dev.psdflux.io.output;

import dev.psdflux.api.Batch;
import dev.psdflux.sample.stream.RowBatch;

/** Encodes some of the columns of each batch. */
public final class PickedColumns implements SampleEncoder {
  private final SampleEncoder encoder;
  private final int[] places;

  /** Gives an encoder the columns at these places, in this order. */
  public PickedColumns(SampleEncoder encoder, int[] places) {
    this.encoder = encoder;
    this.places = places.clone();
  }

  @Override
  public byte[] header() {
    return encoder.header();
  }

  @Override
  public int room(Batch batch) {
    return encoder.room(new RowBatch(0, batch.size(), places.length, new double[0]));
  }

  @Override
  public int encode(Batch batch, byte[] out) {
    double[] all = batch.values();
    double[] picked = new double[batch.size() * places.length];
    for (int row = 0, at = 0; row < batch.size(); row++) {
      for (int place : places) {
        picked[at++] = all[row * batch.columns() + place];
      }
    }
    return encoder.encode(new RowBatch(batch.start(), batch.size(), places.length, picked), out);
  }

  @Override
  public byte[] trailer() {
    return encoder.trailer();
  }
}
