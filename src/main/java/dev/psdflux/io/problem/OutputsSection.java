package dev.psdflux.io.problem;

import dev.psdflux.formula.FormulaScope;
import dev.psdflux.formula.Names;
import dev.psdflux.formula.Quantities;
import dev.psdflux.graph.Expression;
import dev.psdflux.io.document.DocumentNode;
import dev.psdflux.io.document.DocumentNode.Field;
import dev.psdflux.io.document.DocumentNode.Scalar;
import dev.psdflux.io.document.Fields;
import dev.psdflux.io.document.ProblemText;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;

/** The `outputs` section of a problem: named formulas, which become columns after the variables. */
record OutputsSection(ProblemText text, Map<String, Scalar> formulas) {
  static final String KEY = "outputs";

  private static final String EXPECTED = "`outputs` must give names to formulas, as in ratio: x/y";

  /**
   * Reads the section, which may be absent.
   *
   * @param axes the variables and inputs
   * @param checked returns an entry as a formula within the problem's limits
   */
  static OutputsSection read(
      Fields problem, List<String> axes, Set<String> lets, Function<DocumentNode, Scalar> checked) {
    ProblemText text = problem.text();
    Map<String, Scalar> formulas = new LinkedHashMap<>();
    for (Field field : problem.section(KEY, EXPECTED).all()) {
      String name = VariablesSection.checkedName(text, field.key());
      if (axes.contains(name) || VariablesSection.OUTPUT_COLUMNS.contains(name)) {
        throw text.fault(
            field.key(),
            Names.quoted(name)
                + (axes.contains(name)
                    ? " is already a variable or an input"
                    : " is the name of a column that psdflux adds; check this line's indent"));
      }
      Scalar formula = checked.apply(field.value());
      if (lets.contains(name) && !Names.canonical(formula.value().strip()).equals(name)) {
        throw text.fault(
            field.key(),
            Names.quoted(name)
                + " is already defined under `let`; to make that a column, write "
                + name
                + ": "
                + name);
      }
      formulas.put(name, formula);
    }
    return new OutputsSection(text, formulas);
  }

  /**
   * Compiles the outputs, each of which may use the earlier ones.
   *
   * @param scopes gives a new scope of the problem's other names
   */
  Quantities compile(List<String> variables, Supplier<FormulaScope> scopes, Set<String> data) {
    List<String> names = List.copyOf(formulas.keySet());
    if (names.isEmpty()) {
      return new Quantities(variables, scopes, names, null);
    }
    FormulaScope scope = scopes.get();
    Map<String, String> defined = new LinkedHashMap<>();
    formulas.forEach(
        (name, formula) -> {
          if (data.contains(name)) {
            throw text.fault(
                formula,
                Names.quoted(name)
                    + " is a column of the data and also an output; rename one of them");
          }
          text.withFormula(formula, value -> scope.defineForPoint(name, value));
          defined.put(name, formula.value());
        });
    Expression values =
        text.withFormula(formulas.values().iterator().next(), first -> scope.compileAll(names));
    return new Quantities(variables, extended(scopes, defined), names, values);
  }

  private static Supplier<FormulaScope> extended(
      Supplier<FormulaScope> scopes, Map<String, String> definitions) {
    return () -> {
      FormulaScope scope = scopes.get();
      definitions.forEach(scope::define);
      return scope;
    };
  }
}
