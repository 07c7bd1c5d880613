package dev.psdflux.flink;

import dev.psdflux.FittedModel;
import dev.psdflux.api.ConditionalSampler;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import java.io.Serializable;
import java.util.Objects;
import org.apache.flink.api.java.functions.KeySelector;
import org.apache.flink.api.java.tuple.Tuple3;
import org.jspecify.annotations.Nullable;

/** Draws a family's sample at a record's inputs. */
final class RecordSampler<T> implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final double[] NO_VALUES = {};

  private final ShippedModel shipped;
  private final KeySelector<T, double[]> inputs;
  private transient @Nullable ConditionalSampler sampler;

  RecordSampler(FittedModel family, SampleOptions options, KeySelector<T, double[]> inputs) {
    shipped = new ShippedModel(family, options);
    this.inputs = inputs;
    // Refuses now what a task would refuse later.
    sampler = shipped.model().sampler(shipped.options());
  }

  Tuple3<Long, double[], T> at(long index, T record) throws Exception {
    if (sampler == null) {
      sampler = shipped.model().sampler(shipped.options());
    }
    double[] values = Objects.requireNonNullElse(inputs.getKey(record), NO_VALUES);
    try {
      return Tuple3.of(index, sampler.at(index, values), record);
    } catch (PsdFluxException e) {
      throw new PsdFluxException(e.code(), "at index " + index + ", " + e.getMessage(), e);
    }
  }
}
