package dev.psdflux.io.problem;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.formula.Names;
import dev.psdflux.io.document.DocumentNode;
import dev.psdflux.io.document.DocumentNode.Field;
import dev.psdflux.io.document.Fields;
import dev.psdflux.io.document.ProblemText;
import dev.psdflux.io.output.ReportJson;
import dev.psdflux.io.text.ProblemLimits;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** The `inputs` section of a problem, which makes it a family. */
final class InputsSection {
  static final String KEY = "inputs";

  private static final String EXPECTED =
      "`inputs` must give each input a finite range, as in temperature: [0.1, 3]";

  private InputsSection() {}

  /**
   * Reads the inputs, of which there may be none.
   *
   * @param variables names that no input may take
   */
  static List<Input> read(Fields problem, List<String> variables, ProblemLimits limits) {
    ProblemText text = problem.text();
    List<Input> inputs = new ArrayList<>();
    for (Field field : problem.section(KEY, EXPECTED).all()) {
      String name = VariablesSection.checkedName(text, field.key());
      if (inputs.size() == Input.MAX_COUNT) {
        throw text.fault(
            ErrorCode.TOO_LARGE,
            field.key().offset(),
            "the inputs are past the limit of " + Input.MAX_COUNT);
      }
      if (variables.contains(name)) {
        throw text.fault(field.key(), Names.quoted(name) + " is already a variable");
      }
      if (!(field.value() instanceof DocumentNode.Sequence ends) || ends.items().size() != 2) {
        throw text.fault(field.value(), EXPECTED);
      }
      double low = VariablesSection.bound(text, ends.items().get(0), -1, limits);
      double high = VariablesSection.bound(text, ends.items().get(1), 1, limits);
      try {
        inputs.add(new Input(name, low, high));
      } catch (PsdFluxException refusal) {
        throw text.fault(ends, String.valueOf(refusal.getMessage()));
      }
    }
    return List.copyOf(inputs);
  }

  /** Writes the section, unless it is empty. */
  static void write(JsonGenerator json, List<Input> inputs) throws IOException {
    if (!inputs.isEmpty()) {
      ReportJson.writeInputs(json, inputs);
    }
  }
}
