package dev.psdflux.client;

import com.fasterxml.jackson.databind.JsonNode;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** How far one subscription has come, over all of its connections. */
final class Position {
  final LatestValues wanted;
  private final SampleOptions options;
  private final AtomicLong delivered = new AtomicLong();
  private volatile @Nullable JsonNode firstReady;

  Position(SampleOptions options, LatestValues wanted) {
    this.wanted = wanted;
    this.options = options;
  }

  void advance(int samples) {
    delivered.addAndGet(samples);
  }

  /** Returns the options of the part of the stream that is still to come. */
  SampleOptions remainder() {
    SampleOptions rest = options.withStart(options.start() + delivered.get());
    return options.limit().isPresent()
        ? rest.withLimit(options.limit().getAsLong() - delivered.get())
        : rest;
  }

  /** Takes a `ready` message, and fails if the name now stands for another model than it did. */
  void confirm(JsonNode ready) {
    JsonNode first = firstReady;
    if (first == null) {
      firstReady = ready;
      ready.at("/report/warnings").forEach(warning -> warn(warning.asText()));
    } else if (!first.path("report").equals(ready.path("report"))) {
      throw new PsdFluxException(
          ErrorCode.BAD_MODEL,
          "the server now has another model called " + model() + ", so the stream cannot resume");
    }
  }

  void warn(String warning) {
    options.warnings().accept(warning);
  }

  /** Returns the report at the first values, if there were any, and else the whole model's. */
  FitReport report() {
    JsonNode ready = Objects.requireNonNull(firstReady);
    return RemoteReport.read(ready.path(ready.has("reportAtGiven") ? "reportAtGiven" : "report"));
  }

  String model() {
    return Objects.requireNonNull(firstReady).path("model").asText();
  }
}
