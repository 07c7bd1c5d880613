package dev.psdflux.io.problem;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.document.DocumentNode;
import dev.psdflux.io.document.Fields;
import dev.psdflux.io.document.ProblemText;
import dev.psdflux.io.stan.StanJson;
import dev.psdflux.io.text.FileErrors;
import dev.psdflux.io.text.JsonText;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.io.text.TextFile;
import dev.psdflux.stan.StanDensity;
import dev.psdflux.stan.StanProgram;
import dev.psdflux.stan.run.Limits;
import dev.psdflux.stan.syntax.Source;
import dev.psdflux.stan.value.Datum;
import dev.psdflux.target.Density;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads a Stan program with its data, given bare or under the key `stan` of a problem. */
final class StanProblem {
  static final String KEY = "stan";

  private static final List<String> KEYS = List.of(KEY, "data", InputsSection.KEY, "fit");
  private static final long STEPS_PER_CELL = 10;
  private static final Pattern FIRST_BLOCK =
      Pattern.compile(
          "(?s)(?:\\s++|//[^\\n]*+|/\\*.*?\\*/|#(?!include)[^\\n]*+)*+(?:#include|(?:functions|data|parameters|model|(?:transformed|generated)\\s++\\w++)\\s*+[{/]).*");
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
          .build();

  private final ProblemText text;
  private final ProblemLimits limits;
  private final @Nullable Path file;
  private final ProblemChanges changes;
  private final List<Path> files = new ArrayList<>();

  /**
   * Prepares to read.
   *
   * @param file where the text is, or null if it may not name other files
   */
  StanProblem(ProblemText text, ProblemLimits limits, @Nullable Path file, ProblemChanges changes) {
    this.text = text;
    this.limits = limits;
    this.file = file;
    this.changes = changes;
  }

  /** Returns the problem if the text is a bare program, or JSON with a program in it. */
  Optional<Problem> readDirectly() {
    if (isProgramFile(text.name()) || isProgram(text.text())) {
      return Optional.of(
          problem(source(text.name(), text.text()), Map::of, new Fields(text, Map.of())));
    }
    // Stan's data can be larger, and hold more kinds of number, than a document's.
    int[] span = text.text().contains("\"" + KEY + "\"") ? dataSpan() : new int[0];
    if (span.length == 0) {
      return Optional.empty();
    }
    String all = text.text();
    ProblemText rest =
        new ProblemText(
            text.name(),
            all.substring(0, span[0] + 1)
                + blank(all.substring(span[0] + 1, span[1]))
                + all.substring(span[1]));
    Fields fields =
        Fields.of(rest, ProblemReader.document(rest, limits), "expected a problem").allowing(KEYS);
    String data = blank(all.substring(0, span[0])) + all.substring(span[0], span[1] + 1);
    return Optional.of(
        problem(
            source(fields), () -> StanJson.read(text.name(), data, limits.dataCells()), fields));
  }

  /** Reads a document that has the key `stan`. */
  Problem read(Fields fields) {
    return problem(source(fields.allowing(KEYS)), () -> data(fields), fields);
  }

  private Problem problem(Source source, Supplier<Map<String, Datum>> ownData, Fields fields) {
    if (source.text().length() > limits.formulaLength()) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE,
          "the program is past the limit of " + limits.formulaLength() + " characters");
    }
    if (!changes.lets().isEmpty()) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "--set replaces an entry of `let`, but "
              + text.name()
              + " is a Stan program; change its data, or use --input and --given");
    }
    Path dataFile = changes.data();
    StanProgram program =
        StanProgram.of(
            source,
            dataFile == null ? ownData.get() : readData(dataFile),
            inputs(fields),
            limits.formulaDepth(),
            new Limits(STEPS_PER_CELL * limits.dataCells(), limits.programNodes()));
    int dimension = program.coordinates().size();
    if (dimension > limits.dimension()) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE,
          text.name()
              + ": "
              + dimension
              + " free parameters are past the limit of "
              + limits.dimension());
    }
    Density density = new StanDensity(program, () -> json(program));
    FitOptions options = FitSection.read(fields, density.box());
    if (!options.hints().isEmpty()
        && !program.outputs().names().subList(0, dimension).equals(density.names())) {
      throw text.fault(
          fields.get("fit").orElseThrow(),
          "hints need parameters whose only constraints are constant bounds");
    }
    return new Problem(density, options, List.copyOf(files), null);
  }

  private List<Input> inputs(Fields fields) {
    Map<String, Input> inputs = new LinkedHashMap<>();
    InputsSection.read(fields, List.of(), limits).forEach(input -> inputs.put(input.name(), input));
    for (Input input : changes.inputs()) {
      inputs.put(
          VariablesSection.checkedName(text, new DocumentNode.Scalar(0, input.name())), input);
    }
    if (inputs.size() > Input.MAX_COUNT) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE, "the inputs are past the limit of " + Input.MAX_COUNT);
    }
    return List.copyOf(inputs.values());
  }

  private static String json(StanProgram program) {
    return JsonText.object(
        json -> {
          json.writeStringField(KEY, program.text());
          InputsSection.write(json, program.inputs());
          json.writeFieldName("data");
          StanJson.write(json, program.data());
        });
  }

  private Source source(Fields fields) {
    DocumentNode entry = fields.get(KEY).orElse(new DocumentNode.Scalar(0, ""));
    if (!(entry instanceof DocumentNode.Scalar program) || program.isNull()) {
      throw text.fault(entry, "`stan` must be the text of a program, or the name of its file");
    }
    if (program.value().contains("{") || !isProgramFile(program.value())) {
      return Source.of("the program", TextFile.tidy(program.value()));
    }
    Path named = beside(program);
    return source(named.toString(), readText(named));
  }

  private Source source(String name, String program) {
    return file == null
        ? Source.of(name, program)
        : Source.withIncludes(
            name, program, included -> Files.isRegularFile(included) ? readText(included) : null);
  }

  private Map<String, Datum> data(Fields fields) {
    if (fields.get("data").orElse(null) instanceof DocumentNode.Scalar name) {
      return name.isNull() ? Map.of() : readData(beside(name));
    }
    Map<String, Datum> data = new LinkedHashMap<>();
    fields
        .section("data", "`data` must hold the program's data, as in {N: 2, y: [0, 1]}")
        .byKey()
        .forEach((name, field) -> data.put(name, InlineDatum.of(field.value())));
    return data;
  }

  private Map<String, Datum> readData(Path path) {
    return StanJson.read(path.toString(), readText(path), limits.dataCells());
  }

  private String readText(Path path) {
    files.add(path);
    try {
      return TextFile.tidy(TextFile.read(path, limits.textLength()));
    } catch (IOException failure) {
      throw FileErrors.of("read", path.toString(), failure);
    }
  }

  private Path beside(DocumentNode.Scalar name) {
    if (file == null) {
      throw text.fault(
          name,
          "here the program and its data must be inline; only a problem file on disk can name other files");
    }
    try {
      return file.resolveSibling(name.value().replace('\\', '/'));
    } catch (InvalidPathException failure) {
      throw text.fault(name, "this is not a valid path");
    }
  }

  /** Returns the offsets of the braces of `data`, if the text is JSON with that and `stan`. */
  private int[] dataSpan() {
    int[] span = {};
    boolean program = false;
    try (JsonParser parser = JSON.createParser(text.text())) {
      for (boolean object = parser.nextToken() == JsonToken.START_OBJECT;
          object && parser.nextToken() == JsonToken.FIELD_NAME; ) {
        String key = parser.currentName();
        program |= key.equals(KEY);
        boolean found = parser.nextToken() == JsonToken.START_OBJECT && key.equals("data");
        int from = (int) parser.currentTokenLocation().getCharOffset();
        int to = (int) parser.skipChildren().currentTokenLocation().getCharOffset();
        span = found ? new int[] {from, to} : span;
      }
    } catch (IOException notJson) {
      return new int[0]; // the reader of documents says what is wrong
    }
    return program ? span : new int[0];
  }

  /** Returns spaces in place of text, so that what is left keeps its lines and columns. */
  private static String blank(String part) {
    char[] letters = part.toCharArray();
    for (int at = 0; at < letters.length; at++) {
      letters[at] = letters[at] == '\n' ? '\n' : ' ';
    }
    return new String(letters);
  }

  /** Returns whether text starts as a program does. */
  static boolean isProgram(String text) {
    return FIRST_BLOCK.matcher(text).matches();
  }

  private static boolean isProgramFile(String name) {
    return name.toLowerCase(Locale.ROOT).endsWith(".stan");
  }
}
