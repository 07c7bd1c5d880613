package dev.psdflux.io.output;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.psdflux.api.Box;
import dev.psdflux.api.CellError;
import dev.psdflux.api.Estimate;
import dev.psdflux.api.EstimateOptions;
import dev.psdflux.io.text.JsonLayout;
import dev.psdflux.io.text.JsonText;
import dev.psdflux.io.text.NumberText;
import dev.psdflux.query.Summary;
import java.io.IOException;
import java.util.List;

/** Summaries and expectations as JSON, alike on the command line and over HTTP. */
public final class AnswerJson {
  private AnswerJson() {}

  /** Returns one object on a line. An estimate that cannot be trusted has no standard error. */
  public static String expectation(Estimate estimate, EstimateOptions wanted, long seed) {
    return JsonText.object(
        JsonLayout.SPACED,
        json -> {
          if (wanted.quantile().isPresent()) {
            JsonText.writeNumberField(json, "quantile", wanted.quantile().getAsDouble());
          }
          if (estimate.reliable()) {
            ReportJson.writeMembers(json, estimate);
          } else {
            JsonText.writeNumberField(json, "value", estimate.value());
            json.writeNullField("standardError");
          }
          json.writeBooleanField("reliable", estimate.reliable());
          json.writeNumberField("samples", estimate.samples());
          json.writeNumberField("seed", seed);
        });
  }

  /** Returns one indented object, with no final line break. */
  public static String summary(Summary summary) {
    List<String> names = summary.variables().stream().map(Summary.Variable::name).toList();
    return JsonText.object(
        JsonLayout.INDENTED,
        json -> {
          json.writeObjectFieldStart("variables");
          for (Summary.Variable variable : summary.variables()) {
            writeVariable(json, variable, names);
          }
          json.writeEndObject();
          if (summary.probability() != null) {
            writeEstimate(json, "probability", summary.probability());
          }
          if (summary.support() != null) {
            writeSupport(json, names, summary.support());
          }
          if (summary.rhoBounds() != null) {
            writeRhoBounds(json, summary.rhoBounds());
          }
        });
  }

  private static void writeVariable(
      JsonGenerator json, Summary.Variable variable, List<String> names) throws IOException {
    json.writeObjectFieldStart(variable.name());
    writeEstimate(json, "mean", variable.mean());
    writeEstimate(json, "standardDeviation", variable.standardDeviation());
    json.writeObjectFieldStart("quantiles");
    for (int j = 0; j < Summary.LEVELS.size(); j++) {
      writeEstimate(json, NumberText.plain(Summary.LEVELS.get(j)), variable.quantiles().get(j));
    }
    json.writeEndObject();
    json.writeObjectFieldStart("correlations");
    for (int other = 0; other < variable.correlations().size(); other++) {
      writeEstimate(json, names.get(other), variable.correlations().get(other));
    }
    json.writeEndObject();
    json.writeEndObject();
  }

  private static void writeEstimate(JsonGenerator json, String key, Estimate estimate)
      throws IOException {
    json.writeFieldName(key);
    JsonLayout.SPACED.writeObject(json, object -> ReportJson.writeMembers(object, estimate));
  }

  private static void writeSupport(JsonGenerator json, List<String> names, Box support)
      throws IOException {
    json.writeObjectFieldStart("support");
    for (int axis = 0; axis < names.size(); axis++) {
      json.writeArrayFieldStart(names.get(axis));
      JsonText.writeNumber(json, support.low(axis));
      JsonText.writeNumber(json, support.high(axis));
      json.writeEndArray();
    }
    json.writeEndObject();
  }

  private static void writeRhoBounds(JsonGenerator json, CellError error) throws IOException {
    json.writeFieldName("rhoBounds");
    JsonLayout.SPACED.writeObject(
        json,
        object -> {
          JsonText.writeNumberField(object, "totalVariation", error.totalVariation());
          JsonText.writeNumberField(object, "hellinger", error.hellinger());
          JsonText.writeNumberField(object, "wasserstein", error.wasserstein());
        });
  }
}
