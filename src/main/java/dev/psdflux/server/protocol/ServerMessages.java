package dev.psdflux.server.protocol;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitProgress;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.output.ReportJson;
import dev.psdflux.io.text.JsonText;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The control messages that the server sends. */
public final class ServerMessages {
  private static final int MAX_MESSAGE_CHARS = 8000;

  private ServerMessages() {}

  static Frame progress(FitProgress progress) {
    return message(
        "progress",
        json -> {
          json.writeStringField("stage", progress.stage());
          json.writeNumberField("fraction", progress.fraction());
          json.writeNumberField("evaluations", progress.evaluations());
          if (progress.hellinger().isPresent()) {
            json.writeNumberField("hellinger", progress.hellinger().getAsDouble());
          }
        });
  }

  /**
   * Returns the message that precedes all samples.
   *
   * @param member a family's report at its first values
   */
  static Frame.Text ready(
      String model, long seed, List<String> columns, FitReport report, @Nullable FitReport member) {
    return message(
        "ready",
        json -> {
          json.writeStringField("model", model);
          json.writeNumberField("seed", seed);
          JsonText.writeStringsField(json, "variables", report.variables());
          JsonText.writeStringsField(json, "columns", columns);
          ReportJson.writeField(json, "report", report);
          if (member != null) {
            ReportJson.writeValues(json, "given", member.given());
            ReportJson.writeField(json, "reportAtGiven", member);
          }
        });
  }

  static Frame given(long start, Map<String, Double> values) {
    return message(
        "given",
        json -> {
          json.writeNumberField("start", start);
          ReportJson.writeValues(json, "values", values);
        });
  }

  static Frame evaluate(long id, double[][] points) {
    return message(
        "evaluate",
        json -> {
          json.writeNumberField("id", id);
          json.writeArrayFieldStart("points");
          for (double[] point : points) {
            json.writeArray(point, 0, point.length);
          }
          json.writeEndArray();
        });
  }

  static Frame warning(String text) {
    return message("warning", json -> json.writeStringField("message", shortened(text)));
  }

  static Frame complete() {
    return message("complete", json -> {});
  }

  public static Frame.Text error(PsdFluxException failure) {
    return message(
        "error",
        json -> {
          json.writeStringField("code", failure.code().label());
          json.writeStringField("message", shortened(String.valueOf(failure.getMessage())));
        });
  }

  static Frame.Close close(ErrorCode code) {
    int status =
        switch (code) {
          case TOO_LARGE -> 1009;
          case IO, INTERNAL -> 1011;
          case BUSY -> 1013;
          default -> 1008;
        };
    return new Frame.Close(status, code.label());
  }

  private static String shortened(String text) {
    return text.length() > MAX_MESSAGE_CHARS ? text.substring(0, MAX_MESSAGE_CHARS) + "..." : text;
  }

  private static Frame.Text message(String type, JsonText.Content members) {
    String text =
        JsonText.object(
            json -> {
              json.writeStringField("type", type);
              members.writeTo(json);
            });
    return new Frame.Text(text.getBytes(StandardCharsets.UTF_8));
  }
}
