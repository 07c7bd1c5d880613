package dev.psdflux.flink;

import dev.psdflux.FittedModel;
import dev.psdflux.api.SampleIterator;
import dev.psdflux.api.SampleOptions;
import java.io.Serializable;
import org.apache.flink.api.java.tuple.Tuple2;
import org.jspecify.annotations.Nullable;

/**
 * Maps an offset from the start to its sample. Offsets come in runs, so it reads on until one
 * jumps.
 */
final class SampleAtIndex implements Serializable {
  private static final long serialVersionUID = 1L;

  private final byte[] file;
  private final long seed;
  private final long start;
  private final boolean logDensity;
  private final double rho;
  private final SampleOptions.Engine engine;
  private final SampleOptions.Correction correction;
  private transient @Nullable FittedModel model;
  private transient @Nullable SampleIterator samples;
  private transient long nextIndex;

  SampleAtIndex(byte[] file, SampleOptions options) {
    this.file = file;
    seed = options.seed();
    start = options.start();
    logDensity = options.logDensity();
    rho = options.rho().orElse(0);
    engine = options.engine();
    correction = options.correction();
  }

  Tuple2<Long, double[]> at(long offset) {
    long index = start + offset;
    if (model == null) {
      model = FittedModel.fromBytes(file);
    }
    if (samples == null || index != nextIndex) {
      SampleOptions options =
          SampleOptions.ofSeed(seed)
              .withStart(index)
              .withLogDensity(logDensity)
              .withEngine(engine)
              .withCorrection(correction);
      samples = model.iterator(rho > 0 ? options.withRho(rho) : options);
    }
    nextIndex = index + 1;
    return Tuple2.of(index, samples.next());
  }
}
