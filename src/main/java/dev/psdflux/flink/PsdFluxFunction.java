package dev.psdflux.flink;

import dev.psdflux.FittedModel;
import dev.psdflux.api.SampleOptions;
import org.apache.flink.api.common.functions.MapFunction;
import org.apache.flink.api.java.functions.KeySelector;
import org.apache.flink.api.java.tuple.Tuple3;

/**
 * Functions for Apache Flink that map each record to (index, sample, record). The sample is the one
 * with that index in a family's stream at the record's inputs.
 *
 * <p>Samples with one seed and one index are correlated, so give each function in use its own seed.
 * The options' limit and threads do not apply. The family travels as its file, so a lambda's family
 * cannot be corrected. Options that cannot be served are refused at once, and an input that is
 * missing or out of range fails the task with {@code bad-request}.
 */
public final class PsdFluxFunction {
  private PsdFluxFunction() {}

  /**
   * Returns a function whose index is the options' start plus the record's id. It has no state, and
   * a record gets the same sample on any replay and at any parallelism.
   *
   * @param id gives a number from 0 up that no other record has, which is not checked
   * @param inputs gives a value for each of the family's inputs, in their order
   */
  public static <T> MapFunction<T, Tuple3<Long, double[], T>> byId(
      FittedModel family,
      SampleOptions options,
      KeySelector<T, Long> id,
      KeySelector<T, double[]> inputs) {
    return new SampleById<>(new RecordSampler<>(family, options, inputs), options.start(), id);
  }

  /**
   * Returns a function that numbers the records itself, from the options' start and with gaps. The
   * count is checkpointed, so no two records share an index, at any parallelism and after a
   * restore. Output that a restore rolls back is safe only with an exactly-once sink. Which record
   * gets which index depends on the run.
   *
   * @param inputs gives a value for each of the family's inputs, in their order
   */
  public static <T> MapFunction<T, Tuple3<Long, double[], T>> byArrival(
      FittedModel family, SampleOptions options, KeySelector<T, double[]> inputs) {
    return new SampleByArrival<>(new RecordSampler<>(family, options, inputs), options.start());
  }
}
