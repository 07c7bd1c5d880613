package dev.psdflux.flink;

import dev.psdflux.FittedModel;
import dev.psdflux.api.SampleOptions;
import java.util.Map;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.java.tuple.Tuple2;

/** Sources of (index, sample) for Apache Flink. */
public final class PsdFluxSource {
  private PsdFluxSource() {}

  /**
   * Returns a source that ships the model with the job. Subtasks draw ranges of indices, and a
   * restore divides what remains among all of them. A sample depends only on its index, so the
   * samples are those of every other transport, at any parallelism, and a restore loses and repeats
   * nothing. Without a limit the source is unbounded.
   *
   * <p>The model travels as its file, so a lambda's model cannot be corrected. Options that cannot
   * be served are refused at once. Warnings go to the task managers' logs.
   */
  public static Source<Tuple2<Long, double[]>, ?, ?> of(FittedModel model, SampleOptions options) {
    return of(model, options, Map.of());
  }

  /**
   * Does the same for a family, at a value for each of its inputs. A value that is missing or out
   * of range gets {@code bad-request} at once. So does a view from {@link FittedModel#given}, which
   * has no file.
   */
  public static Source<Tuple2<Long, double[]>, ?, ?> of(
      FittedModel family, SampleOptions options, Map<String, Double> given) {
    return new RangeSource(new SampleAtIndex(family, options, given), options);
  }
}
