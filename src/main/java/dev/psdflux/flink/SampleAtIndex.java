package dev.psdflux.flink;

import dev.psdflux.FittedModel;
import dev.psdflux.api.SampleIterator;
import dev.psdflux.api.SampleOptions;
import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;
import org.apache.flink.api.java.tuple.Tuple2;
import org.jspecify.annotations.Nullable;

/**
 * Maps an offset from the start to its sample. Offsets come in runs, so it reads on until one
 * jumps.
 */
final class SampleAtIndex implements Serializable {
  private static final long serialVersionUID = 2L;

  private final ShippedModel shipped;
  private final HashMap<String, Double> given;
  private final long start;
  private transient @Nullable SampleIterator samples;
  private transient long nextIndex;

  SampleAtIndex(FittedModel model, SampleOptions options, Map<String, Double> given) {
    shipped = new ShippedModel(model, options);
    this.given = new HashMap<>(given);
    start = options.start();
    // Refuses now what a task would refuse later.
    shipped.model().given(given).columns(options);
  }

  Tuple2<Long, double[]> at(long offset) {
    long index = start + offset;
    if (samples == null || index != nextIndex) {
      samples = shipped.model().given(given).iterator(shipped.options().withStart(index));
    }
    nextIndex = index + 1;
    return Tuple2.of(index, samples.next());
  }
}
