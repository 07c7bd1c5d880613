package dev.psdflux.client;

import com.fasterxml.jackson.databind.JsonNode;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.Input;
import dev.psdflux.io.output.ReportJson;
import dev.psdflux.mixture.Report;
import dev.psdflux.target.DataRead;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads a report, and the values of inputs, as a server writes them. */
final class RemoteReport {
  private RemoteReport() {}

  static FitReport read(JsonNode json) {
    List<Input> inputs = new ArrayList<>();
    for (Map.Entry<String, JsonNode> input : json.path("inputs").properties()) {
      JsonNode range = input.getValue();
      inputs.add(new Input(input.getKey(), number(range.path(0)), number(range.path(1))));
    }
    Map<String, Double> details = new LinkedHashMap<>(numbers(json));
    details.keySet().removeAll(ReportJson.KEYS);
    return new Report(
        json.path("status").asText().equals("converged"),
        texts(json.path("variables")),
        number(json.path("hellinger")),
        number(json.path("logIntegral")),
        number(json.path("logIntegralError")),
        json.path("evaluations").asLong(),
        json.path("centers").asInt(),
        texts(json.path("warnings")),
        details,
        inputs,
        numbers(json.path("given")),
        data(json.path("data")));
  }

  private static @Nullable DataRead data(JsonNode json) {
    List<String> names = texts(json.path(json.has("rows") ? "columns" : "variables"));
    return names.isEmpty() ? null : new DataRead(json.path("rows").asInt(), names, "");
  }

  /** Returns the members of an object that are numbers, in their order. */
  static Map<String, Double> numbers(JsonNode object) {
    Map<String, Double> numbers = new LinkedHashMap<>();
    for (Map.Entry<String, JsonNode> member : object.properties()) {
      if (member.getValue().isNumber() || member.getValue().isNull()) {
        numbers.put(member.getKey(), number(member.getValue()));
      }
    }
    return Collections.unmodifiableMap(numbers);
  }

  private static double number(JsonNode json) {
    return json.isNumber() ? json.doubleValue() : Double.NaN;
  }

  private static List<String> texts(JsonNode array) {
    List<String> texts = new ArrayList<>();
    array.forEach(text -> texts.add(text.asText()));
    return texts;
  }
}
