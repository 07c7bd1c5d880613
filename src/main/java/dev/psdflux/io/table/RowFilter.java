package dev.psdflux.io.table;

import dev.psdflux.formula.Names;
import dev.psdflux.io.table.TableRow.Quoting;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Tells the rows of data from the rest, and checks that their cells line up with the header. */
final class RowFilter {
  private final String file;
  private final TableLayout layout;
  private final int[] columns;
  private final int width;
  private final int named;
  private int rows;
  private int rowNames;
  private int markedRows;
  private int splitNumbers;
  private @Nullable TableRow firstMarked;
  private @Nullable TableRow firstComment;
  private @Nullable TableRow firstSplit;
  private @Nullable TableRow footnote;

  /** Takes the places in the header of the columns that are read, in rising order. */
  RowFilter(String file, TableLayout layout, int[] columns) {
    this.file = file;
    this.layout = layout;
    this.columns = columns;
    width = layout.headers().size();
    named = TableRow.ofText(0, layout.headers(), Quoting.NONE).filled();
  }

  /** Returns 1 if each row starts with a name that the header leaves out, as R's do, or else 0. */
  int rowNames() {
    return rowNames;
  }

  /** Returns whether a row that is not empty holds data. */
  boolean accepts(TableRow row, boolean afterGap) {
    boolean marked = Remarks.isMarked(row, layout.delimiter());
    if (marked && (!hasNumbers(row) || cellCount(row) > width + rowNames)) {
      if (firstComment == null && row.filled() > 1 && !row.cell(0).matches("\\W+( \\D.*)?")) {
        firstComment = row;
      }
      return false;
    }
    if (rows == 0 && Remarks.isUnits(row, columns)) {
      return false;
    }
    if (rows > 0 && !row.hasNumber(columns[0] + rowNames) && isHeader(row)) {
      throw DataTable.fault(
          file, row.line(), "the header is repeated; delete this row if the rows below belong too");
    }
    if (rows > 0 && isFootnote(row, afterGap)) {
      footnote = footnote == null ? row : footnote;
      return false;
    }
    if (footnote != null) {
      throw DataTable.fault(
          file, footnote.line(), "this row has no data, but more follow; fill it in, or delete it");
    }
    if (row.hidden()) {
      throw DataTable.fault(
          file, row.line(), "this row is hidden or filtered out; show it to use it, or delete it");
    }
    checkWidth(row);
    if (marked && markedRows++ == 0) {
      firstMarked = row;
    }
    if (isSplit(row) && splitNumbers++ == 0) {
      firstSplit = row;
    }
    rows++;
    return true;
  }

  /** Checks what only the whole table shows. */
  void finish() {
    // Where every row has the mark, it is part of their labels: #1, #2 and so on.
    if (firstMarked != null && markedRows < rows) {
      throw DataTable.fault(
          file,
          firstMarked.line(),
          Names.quoted(firstMarked.cell(0))
              + " makes this row look commented out; delete the row, or to use it remove the mark");
    }
    if (firstMarked != null && firstComment != null) {
      throw DataTable.fault(
          file,
          firstComment.line(),
          "this row lacks a number, or has too many cells; mend it, or delete it");
    }
    if (firstSplit != null && 2 * splitNumbers > rows && rows > 1) {
      throw tooWide(firstSplit, named);
    }
  }

  private boolean hasNumbers(TableRow row) {
    return IntStream.of(columns).allMatch(index -> row.hasNumber(index + rowNames));
  }

  private boolean isHeader(TableRow row) {
    return IntStream.of(columns)
        .allMatch(k -> Names.canonical(row.cell(k)).equalsIgnoreCase(layout.headers().get(k)));
  }

  private boolean isFootnote(TableRow row, boolean afterGap) {
    boolean prose = layout.delimiter() == ' ' && row.filled() != width + rowNames;
    for (int index : columns) {
      if (!prose && row.hasNumber(index + rowNames)) {
        return false;
      }
    }
    return Remarks.isFootnote(row, layout.delimiter(), afterGap || footnote != null);
  }

  /** Returns whether digits under no name follow a whole number, as a decimal comma leaves them. */
  private boolean isSplit(TableRow row) {
    return layout.delimiter() == ','
        && named < width
        && row.filled() > named + rowNames
        && row.cell(row.filled() - 1).matches("\\d+")
        && IntStream.range(0, row.filled()).noneMatch(k -> row.cell(k).matches("-?\\d*\\.\\d+"));
  }

  /** Returns the number of cells, without empty ones or a comment past the header's last. */
  private int cellCount(TableRow row) {
    int full = width + rowNames;
    return row.cell(full).startsWith("#")
        ? full
        : Math.max(row.filled(), Math.min(row.cells().size(), full));
  }

  private void checkWidth(TableRow row) {
    int count = cellCount(row);
    if (rows == 0 && count == width + 1 && hasRowName(row)) {
      rowNames = 1;
    }
    if (count > width + rowNames || (rowNames == 1 && count > width && !hasRowName(row))) {
      throw tooWide(row, width);
    }
    // Between spaces an empty cell leaves no trace, and would shift its neighbours.
    if (count < width + rowNames && (layout.delimiter() == ' ' || rowNames == 1)) {
      throw DataTable.fault(
          file,
          row.line(),
          "this row has "
              + count
              + " cells, but "
              + (rowNames == 1 ? "those above have " : "the header has ")
              + (width + rowNames));
    }
  }

  // R quotes row names but not numbers. A bare one could as well be the first column's value,
  // unless that must be a number and this is none.
  private boolean hasRowName(TableRow row) {
    return row.quoting() == Quoting.FIRST || (columns[0] == 0 && !row.hasNumber(0));
  }

  private RuntimeException tooWide(TableRow row, int names) {
    return DataTable.fault(
        file,
        row.line(),
        "this row has "
            + row.filled()
            + " cells, but the header has "
            + names
            + "; give every column a name, "
            + (layout.delimiter() == ',' ? "write decimal commas as points, " : "")
            + "and put quotes around cells that hold the delimiter");
  }
}
