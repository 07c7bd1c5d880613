package dev.psdflux.server.protocol;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.server.catalog.Submission;
import java.util.Map;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** What a client may say. */
sealed interface ClientMessage {
  /** Credit that no stream can use up, since an index is a long. */
  long UNBOUNDED = Long.MAX_VALUE;

  /** How samples travel. */
  enum Format {
    JSON,
    F64
  }

  /**
   * Starts the stream.
   *
   * @param problem what to fit; if absent, {@code model} names the model
   * @param given the first values of a family's inputs
   */
  record Open(
      @Nullable Submission problem,
      String model,
      SampleOptions options,
      long credit,
      Format format,
      Map<String, Double> given)
      implements ClientMessage {}

  /**
   * Changes the values of a family's inputs.
   *
   * @param start the index to go back to; if absent, the first that has not been sent
   */
  record Given(Map<String, Double> values, OptionalLong start) implements ClientMessage {}

  /** Gives a remote density's values. Minus infinity stands for null, which means no density. */
  record Answer(long id, double[] values) implements ClientMessage {}

  /** Adds credit. */
  record Request(long count) implements ClientMessage {}
}
