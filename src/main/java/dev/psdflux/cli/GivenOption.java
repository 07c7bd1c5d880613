package dev.psdflux.cli;

import dev.psdflux.api.Input;
import dev.psdflux.io.text.Assignment;
import dev.psdflux.io.text.Values;
import dev.psdflux.target.InputValues;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Option;

/** The --given option, which fixes the inputs of a family. */
final class GivenOption {
  @Option(
      names = "--given",
      paramLabel = "NAME=VALUE",
      description = "The value of an input of a family. Give one for each input.")
  List<String> assignments = new ArrayList<>();

  boolean isEmpty() {
    return assignments.isEmpty();
  }

  /** Returns the values in the order of the inputs, or fails unless each has one in its range. */
  double[] values(List<Input> inputs) {
    Map<String, Double> values = new LinkedHashMap<>();
    for (String text : assignments) {
      Assignment given = Assignment.of("--given", "NAME=VALUE", text, 1);
      if (values.put(given.name(), given.numbers()[0]) != null) {
        throw Main.usage("--given names " + Values.shown(given.name()) + " twice");
      }
    }
    if (values.isEmpty() && !inputs.isEmpty()) {
      throw Main.usage(
          InputValues.missing(inputs).getMessage() + "; add --given NAME=VALUE for each");
    }
    return InputValues.ordered(inputs, values);
  }
}
