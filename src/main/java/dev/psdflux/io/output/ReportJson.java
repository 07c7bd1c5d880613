package dev.psdflux.io.output;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.psdflux.api.Estimate;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.Input;
import dev.psdflux.io.text.JsonLayout;
import dev.psdflux.io.text.JsonText;
import dev.psdflux.mixture.Report;
import dev.psdflux.target.DataRead;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** The report of a fit as JSON: the fixed keys, then each of its details. */
public final class ReportJson {
  /** The keys that every report has, and that no detail may take. */
  public static final List<String> KEYS =
      List.of(
          "status",
          "variables",
          "hellinger",
          "logIntegral",
          "logIntegralError",
          "evaluations",
          "centers",
          "warnings");

  private ReportJson() {}

  /** Returns one JSON object, with a line for each key and no final line break. */
  public static String text(FitReport report) {
    return JsonText.object(JsonLayout.INDENTED, json -> writeMembers(json, report));
  }

  /** Writes the same object on one line, as a member of a larger one. */
  public static void writeField(JsonGenerator json, String key, FitReport report)
      throws IOException {
    json.writeFieldName(key);
    JsonLayout.SPACED_ARRAYS.writeObject(json, object -> writeMembers(object, report));
  }

  /** Writes an estimate's value and standard error, as members of the current object. */
  public static void writeMembers(JsonGenerator json, Estimate estimate) throws IOException {
    JsonText.writeNumberField(json, "value", estimate.value());
    JsonText.writeNumberField(json, "standardError", estimate.standardError());
  }

  /** Writes the member `inputs`, as a problem file has it. */
  public static void writeInputs(JsonGenerator json, List<Input> inputs) throws IOException {
    json.writeObjectFieldStart("inputs");
    for (Input input : inputs) {
      json.writeFieldName(input.name());
      json.writeArray(new double[] {input.low(), input.high()}, 0, 2);
    }
    json.writeEndObject();
  }

  /** Writes a member that gives numbers by name. */
  public static void writeValues(JsonGenerator json, String key, Map<String, Double> values)
      throws IOException {
    json.writeObjectFieldStart(key);
    for (Map.Entry<String, Double> value : values.entrySet()) {
      JsonText.writeNumberField(json, value.getKey(), value.getValue());
    }
    json.writeEndObject();
  }

  private static void writeData(JsonGenerator json, DataRead data) throws IOException {
    json.writeObjectFieldStart("data");
    if (data.rows() > 0) {
      json.writeNumberField("rows", data.rows());
    }
    JsonText.writeStringsField(json, data.rows() > 0 ? "columns" : "variables", data.names());
    json.writeEndObject();
  }

  private static void writeMembers(JsonGenerator json, FitReport report) throws IOException {
    json.writeStringField("status", report.converged() ? "converged" : "rough");
    JsonText.writeStringsField(json, "variables", report.variables());
    if (!report.inputs().isEmpty()) {
      writeInputs(json, report.inputs());
    }
    if (!report.given().isEmpty()) {
      writeValues(json, "given", report.given());
    }
    if (report instanceof Report full && full.data() != null) {
      writeData(json, full.data());
    }
    JsonText.writeNumberField(json, "hellinger", report.hellinger());
    JsonText.writeNumberField(json, "logIntegral", report.logIntegral());
    JsonText.writeNumberField(json, "logIntegralError", report.logIntegralError());
    json.writeNumberField("evaluations", report.evaluations());
    json.writeNumberField("centers", report.centers());
    JsonText.writeStringsField(json, "warnings", report.warnings());
    for (Map.Entry<String, Double> detail : report.details().entrySet()) {
      double value = detail.getValue();
      // Some details are counts, and should read as such.
      if (value == Math.rint(value) && Math.abs(value) < 1e15) {
        json.writeNumberField(detail.getKey(), (long) value);
      } else {
        JsonText.writeNumberField(json, detail.getKey(), value);
      }
    }
  }
}
