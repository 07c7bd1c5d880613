package dev.psdflux.io.table;

import dev.psdflux.io.text.Numerals;
import java.util.BitSet;
import java.util.List;

/**
 * A row of a text table or of a sheet.
 *
 * @param line its number as an editor or a spreadsheet shows it
 * @param cells its cells, without surrounding spaces
 * @param numbers the cells that a sheet stores as numbers, whose decimal mark is not in doubt
 * @param statistics the cells whose formula sums up their own column
 */
record TableRow(
    long line,
    List<String> cells,
    Quoting quoting,
    BitSet numbers,
    BitSet statistics,
    boolean hidden) {
  private static final BitSet NONE = new BitSet();

  /** Whether the first cell is in quotes, and if so whether the others all are. */
  enum Quoting {
    NONE,
    FIRST,
    ALL
  }

  static TableRow ofText(long line, List<String> cells, Quoting quoting) {
    return new TableRow(line, cells, quoting, NONE, NONE, false);
  }

  /** Returns a cell, which is empty past the end of the row. */
  String cell(int index) {
    return index < cells.size() ? cells.get(index) : "";
  }

  /** Returns the number of cells up to the last that is not empty. */
  int filled() {
    int filled = cells.size();
    while (filled > 0 && cells.get(filled - 1).isEmpty()) {
      filled--;
    }
    return filled;
  }

  boolean hasNumber(int index) {
    String cell = cell(index);
    return !Double.isNaN(Numerals.withPoint(cell)) || !Double.isNaN(Numerals.withComma(cell));
  }
}
