package dev.psdflux.io.problem;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.formula.FormulaDensity;
import dev.psdflux.formula.FormulaScope;
import dev.psdflux.formula.Names;
import dev.psdflux.formula.Quantities;
import dev.psdflux.graph.Expression;
import dev.psdflux.io.document.DocumentNode;
import dev.psdflux.io.document.DocumentNode.Field;
import dev.psdflux.io.document.DocumentNode.Scalar;
import dev.psdflux.io.document.Fields;
import dev.psdflux.io.document.JsonDocument;
import dev.psdflux.io.document.ProblemText;
import dev.psdflux.io.document.YamlDocument;
import dev.psdflux.io.table.DataTable;
import dev.psdflux.io.table.WantedColumns;
import dev.psdflux.io.text.FileErrors;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.io.text.TextFile;
import dev.psdflux.target.Density;
import dev.psdflux.target.Form;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads problems, in YAML or JSON. Every fault is {@code bad-problem} or {@code too-large}. */
public final class ProblemReader {
  private static final List<String> KEYS =
      List.of(
          "variables",
          InputsSection.KEY,
          "data",
          "let",
          "where",
          "logDensity",
          "density",
          "sqrtDensity",
          OutputsSection.KEY,
          "fit");
  private static final Map<String, Form> FORMS =
      Map.of(
          "logDensity",
          Form.LOG_DENSITY,
          "density",
          Form.DENSITY,
          "sqrtDensity",
          Form.SQRT_DENSITY);
  // A name with no folder, so that the paths beside it are those of the current one.
  private static final Path IN_CURRENT_FOLDER = Path.of("-");
  private static final String EXPECTED =
      "a problem needs `variables` and one of logDensity, density and sqrtDensity";

  private final ProblemText text;
  private final ProblemLimits limits;
  private final @Nullable Path file;
  private final ProblemChanges changes;
  private final IdentityHashMap<Scalar, ProblemText> replacedLets = new IdentityHashMap<>();
  private final Set<String> used = new LinkedHashSet<>();
  private int formulaLength;

  private ProblemReader(
      ProblemText text, ProblemLimits limits, @Nullable Path file, ProblemChanges changes) {
    this.changes = changes;
    this.text = text;
    this.limits = limits;
    this.file = file;
  }

  /** Reads a local file, which may name a table beside it. */
  public static Problem read(Path file) {
    return withData(file, null);
  }

  /** Does the same, with the data in a second file. */
  public static Problem withData(Path file, @Nullable Path data) {
    try {
      return read(
          file,
          TextFile.read(file, ProblemLimits.DEFAULT.textLength()),
          new ProblemChanges(data, List.of(), Map.of()));
    } catch (IOException failure) {
      throw FileErrors.of("read", file.toString(), failure);
    }
  }

  /** Does the same for a file whose text has been read. A pipe can name no other file. */
  public static Problem read(Path file, String text, ProblemChanges changes) {
    boolean regular = Files.isRegularFile(file);
    return new ProblemReader(
            new ProblemText(regular ? file.toString() : "the problem", TextFile.tidy(text)),
            ProblemLimits.DEFAULT,
            regular ? file : null,
            changes)
        .problem();
  }

  /**
   * Reads the user's own text that is in no file. It may name files in the current folder, but no
   * program.
   */
  public static Problem readUnsaved(String name, String text, ProblemChanges changes) {
    return new ProblemReader(
            new ProblemText(name, TextFile.tidy(text)),
            ProblemLimits.DEFAULT,
            IN_CURRENT_FOLDER,
            changes)
        .problem();
  }

  /** Reads text from anywhere. It never touches a file or starts a program. */
  public static Problem parse(String text, ProblemLimits limits) {
    if (Names.length(text) > limits.textLength()) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE,
          "the problem is past the limit of " + limits.textLength() + " characters");
    }
    return parseStored(text, limits);
  }

  /**
   * Does the same for the problem in a model file, whose size is the file's to limit. It may be
   * longer than what was fitted, since 1 is stored as 1.0.
   */
  public static Problem parseStored(String text, ProblemLimits limits) {
    return new ProblemReader(
            new ProblemText("the problem", TextFile.tidy(text)), limits, null, ProblemChanges.NONE)
        .problem();
  }

  private Problem problem() {
    StanProblem stan = new StanProblem(text, limits, file, changes);
    return stan.readDirectly()
        .orElseGet(
            () -> {
              Fields fields = Fields.of(text, document(text, limits), EXPECTED);
              if (fields.byKey().containsKey(StanProblem.KEY)) {
                return stan.read(fields);
              }
              if (!changes.inputs().isEmpty()) {
                throw new PsdFluxException(
                    ErrorCode.BAD_REQUEST,
                    "--input goes with a Stan program or --density, but "
                        + text.name()
                        + " holds formulas; list them under `inputs`");
              }
              return formulas(changes.withData(fields.allowing(KEYS)));
            });
  }

  private Problem formulas(Fields fields) {
    VariablesSection variables = VariablesSection.read(fields, limits);
    List<Field> forms =
        fields.all().stream().filter(field -> FORMS.containsKey(field.key().value())).toList();
    if (forms.size() != 1) {
      throw forms.isEmpty()
          ? text.fault(ErrorCode.BAD_PROBLEM, 0, EXPECTED)
          : text.fault(forms.get(1).key(), "give only one of logDensity, density and sqrtDensity");
    }
    External external =
        forms.get(0).value() instanceof DocumentNode.Mapping mapping
            ? External.read(text, mapping, IN_CURRENT_FOLDER.equals(file) ? null : file)
            : null;
    return new Problem(
        density(fields, variables, forms.get(0)),
        FitSection.read(fields, variables.box()),
        DataSection.tableFile(fields, besideTable()).stream().toList(),
        external);
  }

  static DocumentNode document(ProblemText text, ProblemLimits limits) {
    boolean json = text.text().stripLeading().matches("(?s)\\{\\s*+\".*");
    if (!json) {
      return YamlDocument.read(text, limits);
    }
    try {
      return JsonDocument.read(text, limits);
    } catch (PsdFluxException notJson) {
      // YAML accepts much that JSON does not, such as a bare inf.
      try {
        if (notJson.code() == ErrorCode.BAD_PROBLEM) {
          return YamlDocument.read(text, limits);
        }
      } catch (PsdFluxException notYaml) {
        notJson.addSuppressed(notYaml);
      }
      throw notJson;
    }
  }

  private Density density(Fields fields, VariablesSection variables, Field form) {
    List<Input> inputs = InputsSection.read(fields, variables.names(), limits);
    List<String> axes =
        Stream.concat(variables.names().stream(), inputs.stream().map(Input::name)).toList();
    Map<String, Scalar> lets = lets(fields, variables, axes);
    OutputsSection outputs = OutputsSection.read(fields, axes, lets.keySet(), this::formula);
    Map<String, Scalar> formulas = new LinkedHashMap<>();
    fields.get("where").ifPresent(where -> formulas.put("where", formula(where)));
    Scalar main = form.value() instanceof DocumentNode.Mapping ? null : formula(form.value());
    if (main != null) {
      formulas.put(form.key().value(), main);
    }
    Set<String> defined = new LinkedHashSet<>(axes);
    defined.addAll(lets.keySet());
    DataTable.Contents data =
        DataSection.read(fields, new WantedColumns(used, defined), besideTable(), limits);
    for (String name : data.columns().keySet()) {
      if (axes.contains(name) || lets.containsKey(name)) {
        throw text.fault(
            fields.get("data").orElseThrow(),
            Names.quoted(name)
                + " is a column of the data and also "
                + (lets.containsKey(name) ? "defined under `let`" : role(name, variables))
                + "; rename one of them");
      }
    }
    FormulaScope scope =
        new FormulaScope(axes, data.columns(), limits.formulaDepth(), limits.dataCells());
    scope.suggest(data.names());
    scope.declare(lets.keySet());
    lets.forEach((name, let) -> textOf(let).withFormula(let, value -> scope.define(name, value)));
    Scalar where = formulas.get("where");
    Expression constraint = where == null ? null : text.withFormula(where, scope::compile);
    Expression values = main == null ? null : text.withFormula(main, scope::compile);
    Quantities quantities =
        outputs.compile(
            variables.names(), scopes(axes, data, values(lets), limits), data.columns().keySet());
    if (changes.data() != null && data.columns().isEmpty()) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          text.name() + " holds formulas that use no column of " + changes.data());
    }
    ProblemJson json =
        new ProblemJson(
            variables,
            inputs,
            data.columns(),
            values(lets),
            values(outputs.formulas()),
            values(formulas),
            form.key().value());
    return new FormulaDensity(
        variables.names(),
        variables.box(),
        inputs,
        FORMS.getOrDefault(form.key().value(), Form.LOG_DENSITY),
        values,
        constraint,
        json::text,
        data.summary(),
        quantities);
  }

  // Each use gets a scope of its own, since compiling changes a table that other threads read.
  private static Supplier<FormulaScope> scopes(
      List<String> axes, DataTable.Contents data, Map<String, String> lets, ProblemLimits limits) {
    Map<String, double[]> columns = data.columns();
    return () -> {
      FormulaScope scope =
          new FormulaScope(axes, columns, limits.formulaDepth(), limits.dataCells());
      lets.forEach(scope::define);
      return scope;
    };
  }

  private Map<String, Scalar> lets(Fields fields, VariablesSection variables, List<String> axes) {
    Map<String, Scalar> lets = new LinkedHashMap<>();
    for (Field let :
        fields
            .section("let", "`let` must give names to formulas, as in r: sqrt(x^2 + y^2)")
            .all()) {
      String name = VariablesSection.checkedName(text, let.key());
      if (axes.contains(name)) {
        throw text.fault(let.key(), Names.quoted(name) + " is already " + role(name, variables));
      }
      lets.put(let.key().value(), formula(replaced(name, let.value())));
    }
    changes.requireLets(text.name(), lets.keySet());
    return lets;
  }

  private DocumentNode replaced(String name, DocumentNode own) {
    String value = changes.lets().get(name);
    if (value == null) {
      return own;
    }
    Scalar formula = new Scalar(0, value);
    replacedLets.put(formula, new ProblemText("--set " + name, value));
    return formula;
  }

  private ProblemText textOf(Scalar formula) {
    return replacedLets.getOrDefault(formula, text);
  }

  /** Returns the file that the table's path is relative to. */
  private @Nullable Path besideTable() {
    return changes.data() == null ? file : IN_CURRENT_FOLDER;
  }

  private static String role(String name, VariablesSection variables) {
    return variables.names().contains(name) ? "a variable" : "an input";
  }

  /** Checks that an entry is a formula within the limits, and notes the names that it uses. */
  private Scalar formula(DocumentNode entry) {
    if (!(entry instanceof Scalar scalar) || scalar.isNull()) {
      throw text.fault(entry, "expected a formula");
    }
    formulaLength += Math.min(Names.length(scalar.value()), limits.formulaLength() + 1);
    if (formulaLength > limits.formulaLength()) {
      throw text.fault(
          ErrorCode.TOO_LARGE,
          entry.offset(),
          "the formulas are past the limit of " + limits.formulaLength() + " characters");
    }
    used.addAll(textOf(scalar).withFormula(scalar, FormulaScope::namesIn));
    return scalar;
  }

  private static Map<String, String> values(Map<String, Scalar> scalars) {
    Map<String, String> values = new LinkedHashMap<>();
    scalars.forEach((key, scalar) -> values.put(key, scalar.value()));
    return values;
  }
}
