package dev.psdflux.io.problem;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.formula.FormulaScope;
import dev.psdflux.formula.Names;
import dev.psdflux.io.document.DocumentNode;
import dev.psdflux.io.document.DocumentNode.Field;
import dev.psdflux.io.document.DocumentNode.Scalar;
import dev.psdflux.io.document.Fields;
import dev.psdflux.io.document.ProblemText;
import dev.psdflux.io.text.Numerals;
import dev.psdflux.io.text.ProblemLimits;
import java.util.List;
import java.util.Map;

/** The `variables` section of a problem. */
record VariablesSection(List<String> names, Box box) {
  private static final String EXPECTED =
      "`variables` must give each variable its bounds, as in x: [0, inf]";
  static final List<String> OUTPUT_COLUMNS = List.of("logDensity", "logWeight");
  private static final int LONGEST_NAME = 200;

  static VariablesSection read(Fields problem, ProblemLimits limits) {
    ProblemText text = problem.text();
    List<Field> fields = List.copyOf(problem.section("variables", EXPECTED).all());
    if (fields.isEmpty()) {
      throw text.fault(ErrorCode.BAD_PROBLEM, 0, EXPECTED);
    }
    if (fields.size() > limits.dimension()) {
      throw text.fault(
          ErrorCode.TOO_LARGE,
          fields.get(limits.dimension()).key().offset(),
          fields.size() + " variables are past the limit of " + limits.dimension());
    }
    Box box = Box.unbounded(fields.size());
    for (int axis = 0; axis < fields.size(); axis++) {
      Field field = fields.get(axis);
      String name = checkedName(text, field.key());
      if (OUTPUT_COLUMNS.contains(name)) {
        throw text.fault(
            field.key(),
            name
                + " is the name of an output column, and cannot be a variable; check this line's indent");
      }
      if (!(field.value() instanceof DocumentNode.Sequence bounds) || bounds.items().size() != 2) {
        throw text.fault(
            field.value(),
            "the bounds of " + name + " must be two numbers, as in [0, 1.5] or [-inf, inf]");
      }
      double low = bound(text, bounds.items().get(0), -1, limits);
      double high = bound(text, bounds.items().get(1), 1, limits);
      if (!(Math.nextUp(low) < high)) {
        throw text.fault(bounds, "the lower bound of " + name + " must be below its upper bound");
      }
      box = box.with(axis, low, high);
    }
    return new VariablesSection(fields.stream().map(field -> field.key().value()).toList(), box);
  }

  static String checkedName(ProblemText text, Scalar key) {
    if (!Names.isValid(key.value()) || Names.length(key.value()) > LONGEST_NAME) {
      throw text.fault(
          key,
          Names.quoted(key.value())
              + " cannot be a name; use up to "
              + LONGEST_NAME
              + " letters, digits and _, start with a letter, and avoid and, or, not and inf");
    }
    return key.value();
  }

  /** Reads a number, null for no bound, or a constant formula such as 2*pi. */
  static double bound(ProblemText text, DocumentNode entry, int side, ProblemLimits limits) {
    if (!(entry instanceof Scalar scalar) || scalar.value().length() > 1000) {
      throw text.fault(entry, "a bound must be a number");
    }
    double[] value = {
      scalar.isNull() ? side * Double.POSITIVE_INFINITY : Numerals.parse(scalar.value())
    };
    if (Double.isNaN(value[0])) {
      FormulaScope constants = new FormulaScope(List.of(), Map.of(), limits.formulaDepth(), 0);
      text.withFormula(scalar, constants::compile).newRunner().evaluate(new double[0][], 1, value);
    }
    return value[0];
  }
}
