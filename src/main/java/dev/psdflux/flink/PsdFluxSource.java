package dev.psdflux.flink;

import dev.psdflux.FittedModel;
import dev.psdflux.api.SampleOptions;
import org.apache.flink.api.common.typeinfo.PrimitiveArrayTypeInfo;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.connector.datagen.source.DataGeneratorSource;

/** Sources of (index, sample) for Apache Flink. */
public final class PsdFluxSource {
  private PsdFluxSource() {}

  /**
   * Returns a source that ships the model with the job. Each subtask draws its own range of
   * indices, and a checkpoint holds what remains of it. A sample depends only on its index, so the
   * samples are those of every other transport, at any parallelism, and a restore loses and repeats
   * nothing.
   *
   * <p>The model travels as its file, so a lambda's model cannot be corrected. Options that cannot
   * be served are refused at once. Warnings go to the task managers' logs.
   */
  public static Source<Tuple2<Long, double[]>, ?, ?> of(FittedModel model, SampleOptions options) {
    byte[] file = model.toBytes();
    FittedModel.fromBytes(file).columns(options);
    long count = Math.min(options.limit().orElse(Long.MAX_VALUE), Long.MAX_VALUE - options.start());
    return new DataGeneratorSource<>(
        new SampleAtIndex(file, options),
        count,
        Types.TUPLE(Types.LONG, PrimitiveArrayTypeInfo.DOUBLE_PRIMITIVE_ARRAY_TYPE_INFO));
  }
}
