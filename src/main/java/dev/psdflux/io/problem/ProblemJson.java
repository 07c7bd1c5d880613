package dev.psdflux.io.problem;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.psdflux.api.Input;
import dev.psdflux.io.text.JsonText;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Writes a problem's density as canonical, self-contained JSON.
 *
 * @param formulas the constraint and the density, by their keys
 */
record ProblemJson(
    VariablesSection variables,
    List<Input> inputs,
    Map<String, double[]> columns,
    Map<String, String> lets,
    Map<String, String> outputs,
    Map<String, String> formulas,
    String formKey) {

  String text() {
    return JsonText.object(this::writeMembers);
  }

  private void writeMembers(JsonGenerator json) throws IOException {
    json.writeObjectFieldStart("variables");
    for (int axis = 0; axis < variables.names().size(); axis++) {
      json.writeFieldName(variables.names().get(axis));
      json.writeArray(new double[] {variables.box().low(axis), variables.box().high(axis)}, 0, 2);
    }
    json.writeEndObject();
    InputsSection.write(json, inputs);
    json.writeObjectFieldStart("data");
    for (Map.Entry<String, double[]> column : new TreeMap<>(columns).entrySet()) {
      json.writeFieldName(column.getKey());
      json.writeArray(column.getValue(), 0, column.getValue().length);
    }
    json.writeEndObject();
    json.writeObjectFieldStart("let");
    write(json, lets);
    json.writeEndObject();
    if (!outputs.isEmpty()) {
      json.writeObjectFieldStart(OutputsSection.KEY);
      write(json, outputs);
      json.writeEndObject();
    }
    write(json, formulas);
    if (!formulas.containsKey(formKey)) {
      // A command is never stored, so that no model file can start a program.
      json.writeObjectFieldStart(formKey);
      json.writeBooleanField("remote", true);
      json.writeEndObject();
    }
  }

  private static void write(JsonGenerator json, Map<String, String> formulas) throws IOException {
    for (Map.Entry<String, String> formula : formulas.entrySet()) {
      json.writeStringField(formula.getKey(), formula.getValue().strip());
    }
  }
}
