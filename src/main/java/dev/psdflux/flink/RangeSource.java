package dev.psdflux.flink;

import dev.psdflux.api.SampleOptions;
import java.util.List;
import java.util.Set;
import org.apache.flink.api.common.typeinfo.PrimitiveArrayTypeInfo;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.connector.source.Boundedness;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.api.java.typeutils.ResultTypeQueryable;
import org.apache.flink.core.io.SimpleVersionedSerializer;

/** The source that travels with the job, and makes the enumerator and the readers. */
final class RangeSource
    implements Source<Tuple2<Long, double[]>, IndexRange, EnumeratorState>,
        ResultTypeQueryable<Tuple2<Long, double[]>> {
  private static final long serialVersionUID = 1L;

  private final SampleAtIndex samples;
  private final boolean endless;
  private final long lastOffset;
  private final boolean reachesLastIndex;

  RangeSource(SampleAtIndex samples, SampleOptions options) {
    this.samples = samples;
    endless = options.limit().isEmpty();
    long room = Long.MAX_VALUE - options.start();
    lastOffset = endless ? room : Math.min(room, options.limit().getAsLong() - 1);
    reachesLastIndex = lastOffset == room;
  }

  @Override
  public Boundedness getBoundedness() {
    return endless ? Boundedness.CONTINUOUS_UNBOUNDED : Boundedness.BOUNDED;
  }

  @Override
  public SplitEnumerator<IndexRange, EnumeratorState> createEnumerator(
      SplitEnumeratorContext<IndexRange> context) {
    EnumeratorState whole =
        new EnumeratorState(lastOffset < 0 ? List.of() : from(0), Set.of(), IndexRange.UNASSIGNED);
    return new RangeEnumerator(context, whole, false);
  }

  @Override
  public SplitEnumerator<IndexRange, EnumeratorState> restoreEnumerator(
      SplitEnumeratorContext<IndexRange> context, EnumeratorState state) {
    return new RangeEnumerator(context, state, true);
  }

  @Override
  public SourceReader<Tuple2<Long, double[]>, IndexRange> createReader(
      SourceReaderContext context) {
    return new RangeReader(context, samples);
  }

  @Override
  public SimpleVersionedSerializer<IndexRange> getSplitSerializer() {
    return new StateFormat.Range();
  }

  @Override
  public SimpleVersionedSerializer<EnumeratorState> getEnumeratorCheckpointSerializer() {
    // With no other sample, version 1 did emit that one.
    return new StateFormat.Enumerator(
        reachesLastIndex && lastOffset > 0 ? from(lastOffset) : List.of());
  }

  @Override
  public TypeInformation<Tuple2<Long, double[]>> getProducedType() {
    return Types.TUPLE(Types.LONG, PrimitiveArrayTypeInfo.DOUBLE_PRIMITIVE_ARRAY_TYPE_INFO);
  }

  private List<IndexRange> from(long offset) {
    return List.of(new IndexRange(IndexRange.UNASSIGNED, offset, lastOffset));
  }
}
