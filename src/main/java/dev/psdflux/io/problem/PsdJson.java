package dev.psdflux.io.problem;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.document.DocumentNode;
import dev.psdflux.io.document.DocumentNode.Sequence;
import dev.psdflux.io.document.Fields;
import dev.psdflux.io.document.ProblemText;
import dev.psdflux.io.text.Failures;
import dev.psdflux.io.text.Numerals;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.io.text.TextFile;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.model.PsdModel;
import dev.psdflux.query.PlainModel;
import dev.psdflux.target.Density;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/** Reads a model that the user brings as the paper's (A, X, eta), in JSON or YAML. */
public final class PsdJson {
  private static final Pattern ETA_KEY = Pattern.compile("\\beta\"?\\s*+:");
  private static final Pattern DENSITY_KEY = Pattern.compile("(ensity|\\bstan)\"?\\s*+:");
  private static final int MOST_CENTERS = 2000;

  private PsdJson() {}

  /** Returns whether text is meant as such a model, and not as a problem. */
  public static boolean matches(String text) {
    return ETA_KEY.matcher(text).find()
        && !DENSITY_KEY.matcher(text).find()
        && Pattern.compile("\\b[AX]\"?\\s*+:").matcher(text).find();
  }

  /** Reads the model, or fails with {@code bad-model} or {@code too-large}. */
  public static Fitted read(String name, String content) {
    ProblemText text = new ProblemText(name, TextFile.tidy(content));
    try {
      String expected = "a model needs the keys A, X and eta";
      Fields fields =
          Fields.of(text, ProblemReader.document(text, ProblemLimits.DEFAULT), expected)
              .allowing(List.of("A", "X", "eta", "variables"));
      if (!fields.byKey().keySet().containsAll(List.of("A", "X", "eta"))) {
        throw text.fault(ErrorCode.BAD_MODEL, 0, expected);
      }
      double[][] centers = rows(fields, "X");
      int dimension = centers[0].length;
      VariablesSection variables =
          fields.get("variables").isPresent()
              ? VariablesSection.read(fields, ProblemLimits.DEFAULT)
              : new VariablesSection(Density.defaultNames(dimension), Box.unbounded(dimension));
      return PlainModel.given(
          PsdModel.ofMatrix(centers, precisions(fields, dimension), rows(fields, "A")),
          variables.box(),
          variables.names());
    } catch (PsdFluxException fault) {
      throw Failures.notAProblem(fault, ErrorCode.BAD_MODEL);
    }
  }

  private static double[] precisions(Fields fields, int dimension) {
    if (fields.get("eta").orElse(null) instanceof Sequence list && list.firstOther() == null) {
      return list.numbers();
    }
    double[] precisions = new double[dimension];
    Arrays.fill(
        precisions,
        fields.get("eta").orElse(null) instanceof DocumentNode.Scalar one
            ? Numerals.parse(one.value())
            : Double.NaN);
    return precisions;
  }

  private static double[][] rows(Fields fields, String key) {
    DocumentNode entry = fields.get(key).orElse(new DocumentNode.Scalar(0, ""));
    if (!(entry instanceof Sequence rows)
        || rows.items().isEmpty()
        || !rows.items().stream()
            .allMatch(row -> row instanceof Sequence list && list.firstOther() == null)) {
      throw fields
          .text()
          .fault(entry, key + " must be a list of rows, each a list of finite numbers");
    }
    if (rows.items().size() > MOST_CENTERS) {
      throw fields
          .text()
          .fault(
              ErrorCode.TOO_LARGE,
              entry.offset(),
              key + " is past the limit of " + MOST_CENTERS + " rows");
    }
    return rows.items().stream().map(row -> ((Sequence) row).numbers()).toArray(double[][]::new);
  }
}
