package dev.psdflux.io.problem;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.formula.Names;
import dev.psdflux.io.document.DocumentNode;
import dev.psdflux.io.document.DocumentNode.Field;
import dev.psdflux.io.document.Fields;
import dev.psdflux.io.document.ProblemText;
import dev.psdflux.io.table.DataTable.Contents;
import dev.psdflux.io.table.TableFile;
import dev.psdflux.io.table.WantedColumns;
import dev.psdflux.io.text.FileErrors;
import dev.psdflux.io.text.ProblemLimits;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads the `data` section of a problem: inline columns, or the name of a table. */
final class DataSection {
  private DataSection() {}

  /**
   * Returns the wanted columns.
   *
   * @param problemFile where the problem is, or null if it may not read files
   */
  static Contents read(
      Fields problem, WantedColumns wanted, @Nullable Path problemFile, ProblemLimits limits) {
    ProblemText text = problem.text();
    Optional<TableFile> table = table(problem, problemFile);
    if (table.isPresent()) {
      try {
        return table.get().read(wanted, limits);
      } catch (IOException failure) {
        String why = FileErrors.of("read", table.get().path().toString(), failure).getMessage();
        throw text.fault(
            problem.get("data").orElseThrow(), why + "; the path is relative to the problem file");
      }
    }
    Map<String, double[]> columns = new LinkedHashMap<>();
    Fields inline =
        problem.section(
            "data", "`data` must name a table, or hold columns as in {x: [1, 2], y: [3, 5]}");
    for (Field field : inline.all()) {
      String name = wanted.nameOf(field.key().value());
      if (wanted.contains(name)) {
        double[] values = column(text, field);
        int rows = columns.values().stream().findFirst().orElse(values).length;
        if (values.length != rows || columns.put(name, values) != null) {
          throw text.fault(
              field.key(),
              values.length == rows
                  ? "two columns are called " + Names.quoted(name)
                  : "this column has " + values.length + " rows, but an earlier one has " + rows);
        }
        if (rows > limits.dataRows() || (long) rows * columns.size() > limits.dataCells()) {
          throw text.fault(
              ErrorCode.TOO_LARGE,
              field.key().offset(),
              "the data are past the limit of "
                  + limits.dataRows()
                  + " rows or "
                  + limits.dataCells()
                  + " cells");
        }
      }
    }
    return new Contents(columns, List.copyOf(inline.byKey().keySet()), List.of(), "");
  }

  private static double[] column(ProblemText text, Field field) {
    String name = Names.quoted(field.key().value());
    if (!(field.value() instanceof DocumentNode.Sequence list) || list.items().isEmpty()) {
      throw text.fault(
          field.value(),
          "the column " + name + " must be a list of numbers; put a single constant under `let`");
    }
    if (list.firstOther() != null) {
      throw text.fault(
          list.firstOther(),
          "row "
              + (list.numbers().length + 1)
              + " of the column "
              + name
              + " is not a finite number");
    }
    return list.numbers();
  }

  /** Returns the file that `data` names, if it names one. */
  static Optional<Path> tableFile(Fields problem, @Nullable Path problemFile) {
    return table(problem, problemFile).map(TableFile::path);
  }

  private static Optional<TableFile> table(Fields problem, @Nullable Path problemFile) {
    if (!(problem.get("data").orElse(null) instanceof DocumentNode.Scalar name)) {
      return Optional.empty();
    }
    if (problemFile == null) {
      throw problem
          .text()
          .fault(
              name,
              "here data must be inline, as in data: {x: [1, 2], y: [3, 5]}; only a problem file on disk can name a table");
    }
    try {
      TableFile asWritten = TableFile.of(problemFile.resolveSibling(name.value()));
      // A problem written on Windows separates its folders with backslashes.
      return Optional.of(
          Files.exists(asWritten.path())
              ? asWritten
              : TableFile.of(problemFile.resolveSibling(name.value().replace('\\', '/'))));
    } catch (InvalidPathException failure) {
      throw problem.text().fault(name, "this is not a valid path");
    }
  }
}
