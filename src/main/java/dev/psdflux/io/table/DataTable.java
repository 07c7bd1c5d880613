package dev.psdflux.io.table;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.formula.Names;
import dev.psdflux.io.table.CellColumn.Cell;
import dev.psdflux.io.text.Numerals;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.io.text.TextFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Reads the wanted numeric columns of a table, as spreadsheets and statistics programs save it. */
public final class DataTable {
  private static final Pattern SUMMARY =
      Pattern.compile("(?i)(grand )?(totals?|sum|summe|gesamt|average):?");

  private final String file;
  private final TableLayout layout;
  private final ProblemLimits limits;
  private final List<CellColumn> columns = new ArrayList<>();
  private final List<Long> lines = new ArrayList<>();
  private final int width;
  private int rows;
  private int rowNames;
  private long summaryLine;

  /**
   * What a table holds.
   *
   * @param columns the wanted columns that it has, by name
   * @param names the names of all its columns
   * @param lines the line of the file that each row is on
   */
  public record Contents(Map<String, double[]> columns, List<String> names, List<Long> lines) {}

  private DataTable(String file, TableLayout layout, ProblemLimits limits) {
    this.file = file;
    this.layout = layout;
    this.limits = limits;
    width = layout.headers().size();
  }

  /**
   * Reads decoded text.
   *
   * @param file how messages refer to it
   */
  public static Contents read(
      String file, String decoded, Set<String> wanted, ProblemLimits limits) {
    if (decoded.startsWith("PK\3\4") || decoded.indexOf('\0') >= 0) {
      throw new PsdFluxException(
          ErrorCode.BAD_PROBLEM, file + " is not a text table; save it as CSV");
    }
    String text = TextFile.tidy(decoded);
    TableLayout layout = TableLayout.find(text, wanted);
    if (layout == null) {
      throw new PsdFluxException(ErrorCode.BAD_PROBLEM, file + " has no header row");
    }
    return new DataTable(file, layout, limits).read(text, wanted);
  }

  private Contents read(String text, Set<String> wanted) {
    List<String> names =
        layout.headers().stream().map(header -> TableLayout.nameOf(header, wanted)).toList();
    for (int index = 0; index < names.size(); index++) {
      if (wanted.contains(names.get(index))) {
        if (names.indexOf(names.get(index)) < index) {
          throw fault(
              layout.headerRecord(), "two columns are called " + Names.quoted(names.get(index)));
        }
        columns.add(new CellColumn(names.get(index), index));
      }
    }
    Map<String, double[]> values = new LinkedHashMap<>();
    if (!columns.isEmpty()) {
      readRows(text);
      columns.forEach(column -> values.put(column.name, column.values(hasDecimalComma(column))));
    }
    return new Contents(values, names.stream().filter(name -> !name.isEmpty()).toList(), lines);
  }

  private void readRows(String text) {
    long line = layout.headerRecord();
    try (CSVParser parser = TableLayout.parser(text, layout.delimiter())) {
      for (CSVRecord record : parser) {
        line = parser.getCurrentLineNumber();
        List<String> cells = record.stream().map(String::strip).toList();
        if (record.getRecordNumber() > layout.headerRecord()
            && !cells.stream().allMatch(String::isEmpty)) {
          readRow(line, cells);
        }
      }
    } catch (IOException | UncheckedIOException misquoted) {
      throw fault(line + 1, "a quote is not closed, or text follows a closing quote");
    }
    if (rows == 0) {
      throw fault(layout.headerRecord(), "no rows follow the header");
    }
    if (summaryLine > 0) {
      throw fault(
          summaryLine,
          "the last row looks like a total and not like data; delete it, or rename it");
    }
  }

  private void readRow(long line, List<String> cells) {
    int used = cells.size();
    while (used > width && cells.get(used - 1).isEmpty()) {
      used--;
    }
    // R leaves the column of row names out of the header.
    boolean numbered = cells.get(0).equals(String.valueOf(rows + 1));
    boolean named =
        Double.isNaN(Numerals.parse(cells.get(0))) || numbered || layout.delimiter() != ',';
    rowNames = rows == 0 && used == width + 1 && named ? 1 : rowNames;
    if (used > width + rowNames || (rowNames == 1 && (cells.size() <= width || !named))) {
      throw fault(
          line,
          "this row has "
              + used
              + " cells, but the header has "
              + width
              + "; put quotes around cells that hold the delimiter");
    }
    if (++rows > limits.dataRows() || (long) rows * columns.size() > limits.dataCells()) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE,
          file
              + " is past the limit of "
              + limits.dataRows()
              + " rows or "
              + limits.dataCells()
              + " cells in use");
    }
    // Between spaces an empty cell leaves no trace, and would shift its neighbours.
    if (layout.delimiter() == ' '
        && used < width + rowNames
        && !layout.headers().get(width - 1).isEmpty()) {
      throw fault(line, "this row has " + used + " cells, but the header has " + width);
    }
    lines.add(line);
    summaryLine = rows > 1 && SUMMARY.matcher(cells.get(0)).matches() ? line : 0;
    for (CellColumn column : columns) {
      String cell =
          column.index + rowNames < cells.size() ? cells.get(column.index + rowNames) : "";
      if (!column.add(line, cell)) {
        throw fault(
            new Cell(line, column.name, cell),
            cell.isEmpty()
                ? "the cell is empty; fill it in, or delete the row"
                : Names.quoted(cell) + " is not a finite number");
      }
    }
  }

  private boolean hasDecimalComma(CellColumn column) {
    Cell needsComma = column.needsComma;
    if (needsComma != null && column.needsPoint != null) {
      throw fault(
          needsComma,
          Names.quoted(needsComma.text())
              + " has a decimal comma, but line "
              + column.needsPoint.line()
              + " has a decimal point");
    }
    Cell ambiguous = column.ambiguous;
    if (ambiguous == null || needsComma != null || column.needsPoint != null) {
      return needsComma != null;
    }
    boolean commas = columns.stream().anyMatch(other -> other.needsComma != null);
    boolean points = columns.stream().anyMatch(other -> other.needsPoint != null);
    if (commas != points) {
      return commas;
    }
    boolean semicolons = layout.delimiter() == ';';
    if (semicolons != ambiguous.text().contains(",")) {
      throw fault(
          ambiguous,
          Names.quoted(ambiguous.text())
              + " could have a decimal mark or a thousands separator; save the table without thousands separators, with commas between cells and decimal points");
    }
    return semicolons;
  }

  private PsdFluxException fault(Cell cell, String message) {
    return new PsdFluxException(
        ErrorCode.BAD_PROBLEM,
        file + ", row " + cell.line() + ", column " + Names.quoted(cell.column()) + ": " + message);
  }

  private PsdFluxException fault(long line, String message) {
    return new PsdFluxException(ErrorCode.BAD_PROBLEM, file + ", row " + line + ": " + message);
  }
}
