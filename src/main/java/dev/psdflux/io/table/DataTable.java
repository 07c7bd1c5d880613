package dev.psdflux.io.table;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.formula.Names;
import dev.psdflux.io.table.CellColumn.Cell;
import dev.psdflux.io.table.TableRow.Quoting;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.io.text.TextFile;
import dev.psdflux.target.DataRead;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads the wanted numeric columns of a table, as spreadsheets and statistics programs save it. */
public final class DataTable {
  private final String file;
  private final TableLayout layout;
  private final ProblemLimits limits;
  private final List<CellColumn> columns = new ArrayList<>();
  private final List<Long> lines = new ArrayList<>();
  private final RowFilter filter;
  private @Nullable StatisticRows statistics;
  private long lastFilled;

  /**
   * What a table holds.
   *
   * @param columns the wanted columns that it has, by name
   * @param names the names of all its columns
   * @param lines the line of the file that each row is on
   * @param origin the file and its sheet, or empty for inline data
   */
  public record Contents(
      Map<String, double[]> columns, List<String> names, List<Long> lines, String origin) {
    /** Returns what a fit reports of the table, or null if no column is in use. */
    public @Nullable DataRead summary() {
      return columns.isEmpty()
          ? null
          : new DataRead(
              columns.values().iterator().next().length, List.copyOf(columns.keySet()), origin);
    }
  }

  DataTable(String file, TableLayout layout, WantedColumns wanted, ProblemLimits limits) {
    this.file = file;
    this.layout = layout;
    this.limits = limits;
    List<String> names = layout.names();
    for (int index = 0; index < names.size(); index++) {
      if (wanted.contains(names.get(index))) {
        if (names.indexOf(names.get(index)) < index) {
          throw fault(
              file, layout.line(), "two columns are called " + Names.quoted(names.get(index)));
        }
        columns.add(new CellColumn(names.get(index), index));
      }
    }
    filter = new RowFilter(file, layout, columns.stream().mapToInt(one -> one.index).toArray());
  }

  /**
   * Reads decoded text.
   *
   * @param file how messages refer to it
   */
  public static Contents read(
      String file, String decoded, WantedColumns wanted, ProblemLimits limits) {
    if (decoded.indexOf('\0') >= 0) {
      throw new PsdFluxException(
          ErrorCode.BAD_PROBLEM, file + " is not a text table; save it as CSV");
    }
    String text = TextFile.tidy(decoded);
    TableLayout layout = TableLayout.find(text, wanted);
    if (layout == null) {
      throw new PsdFluxException(ErrorCode.BAD_PROBLEM, file + " has no header row");
    }
    DataTable table = new DataTable(file, layout, wanted, limits);
    if (!table.columns.isEmpty()) {
      long misquoted = TextRows.read(text, layout.delimiter(), Long.MAX_VALUE, table::add);
      if (misquoted > 0) {
        throw fault(file, misquoted, "a quote is not closed, or text follows a closing quote");
      }
    }
    return table.finish();
  }

  /** Takes the file's next row, whatever it holds. */
  void add(TableRow row) {
    // Alone in a row, "" is how programs write a missing value.
    boolean empty =
        row.filled() == 0 && (row.quoting() == Quoting.NONE || layout.headers().size() > 1);
    if (row.line() <= layout.line() || empty || columns.isEmpty()) {
      return;
    }
    boolean afterGap = row.line() > lastFilled + 1;
    lastFilled = row.line();
    if (!filter.accepts(row, afterGap)) {
      return;
    }
    lines.add(row.line());
    if (lines.size() > limits.dataRows()
        || (long) lines.size() * columns.size() > limits.dataCells()) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE,
          file
              + " is past the limit of "
              + limits.dataRows()
              + " rows or "
              + limits.dataCells()
              + " cells in use");
    }
    int shift = filter.rowNames();
    if (statistics == null) {
      statistics =
          new StatisticRows(
              IntStream.range(0, layout.headers().size() + shift)
                  .filter(k -> columns.stream().noneMatch(column -> column.index + shift == k)));
    }
    statistics.add(row, afterGap);
    columns.forEach(column -> addCell(row, column, column.index + shift));
  }

  private void addCell(TableRow row, CellColumn column, int index) {
    String cell = row.cell(index);
    if (row.statistics().get(index)) {
      throw statisticsFault(row.line(), false);
    }
    if (!(row.numbers().get(index) ? column.addStored(cell) : column.add(row.line(), cell))) {
      throw fault(
          new Cell(row.line(), column.name, cell),
          switch (cell) {
            case "" -> "the cell is empty; fill it in, or delete the row";
            case SheetRows.DATE -> "the cell is a date or a time; format it as a number";
            case SheetRows.UNCOMPUTED ->
                "the formula has no saved value; open the file in a spreadsheet, and save it";
            default -> Names.quoted(cell) + " is not a finite number";
          });
    }
  }

  /** Returns the contents, once all rows have been added. */
  Contents finish() {
    Map<String, double[]> values = new LinkedHashMap<>();
    if (!columns.isEmpty()) {
      if (statistics == null) {
        throw fault(file, layout.line(), "no rows follow the header");
      }
      filter.finish();
      columns.forEach(column -> values.put(column.name, column.values(hasDecimalComma(column))));
      OptionalInt suspect = statistics.find(values.values());
      if (suspect.isPresent()) {
        int row = suspect.getAsInt();
        throw statisticsFault(lines.get(row), row == lines.size() - 1);
      }
    }
    List<String> names = layout.names().stream().filter(name -> !name.isEmpty()).toList();
    return new Contents(values, names, lines, file);
  }

  private PsdFluxException statisticsFault(long line, boolean last) {
    return fault(
        file,
        line,
        (last ? "the last row" : "this row")
            + " looks like a total or another summary of the rows, and not like data; delete it,"
            + " or if it is data rename it or move it to the top");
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

  static PsdFluxException fault(String file, long line, String message) {
    return new PsdFluxException(ErrorCode.BAD_PROBLEM, file + ", row " + line + ": " + message);
  }
}
