package dev.psdflux.flink;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import org.apache.flink.api.common.functions.MapFunction;
import org.apache.flink.api.java.functions.KeySelector;
import org.apache.flink.api.java.tuple.Tuple3;

/** Takes each record's index from its id. */
final class SampleById<T> implements MapFunction<T, Tuple3<Long, double[], T>> {
  private static final long serialVersionUID = 1L;

  private final RecordSampler<T> sampler;
  private final long start;
  private final KeySelector<T, Long> ids;

  SampleById(RecordSampler<T> sampler, long start, KeySelector<T, Long> ids) {
    this.sampler = sampler;
    this.start = start;
    this.ids = ids;
  }

  @Override
  public Tuple3<Long, double[], T> map(T record) throws Exception {
    Long id = ids.getKey(record);
    long last = Long.MAX_VALUE - start;
    if (id == null || id < 0 || id > last) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST, "a record's id must be from 0 to " + last + ", but is " + id);
    }
    return sampler.at(start + id, record);
  }
}
