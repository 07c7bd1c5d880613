package dev.psdflux.io.output;

import java.util.ArrayList;
import java.util.List;

/** Rows of text in aligned columns: the first to the left, and the others to the right. */
final class TextTable {
  private static final String GAP = "  ";

  private final List<List<String>> rows = new ArrayList<>();

  /** Returns text from a file without the characters that would command a terminal. */
  static String printable(String text) {
    return text.replaceAll("[\\p{Cc}\\p{Cf}]", "?");
  }

  /** Adds a row. One of a single cell is a remark, which widens no column. */
  void add(List<String> cells) {
    rows.add(cells.stream().map(TextTable::printable).toList());
  }

  List<String> lines() {
    int[] widths = new int[rows.stream().mapToInt(List::size).max().orElse(0)];
    for (List<String> row : rows) {
      for (int column = 0; column < row.size() && row.size() > 1; column++) {
        widths[column] = Math.max(widths[column], width(row.get(column)));
      }
    }
    return rows.stream().map(row -> line(row, widths)).toList();
  }

  private static String line(List<String> row, int[] widths) {
    StringBuilder line = new StringBuilder();
    for (int column = 0; column < row.size(); column++) {
      String cell = row.get(column);
      String padding = " ".repeat(Math.max(0, widths[column] - width(cell)));
      line.append(column == 0 ? cell + padding : GAP + padding + cell);
    }
    return line.toString().stripTrailing();
  }

  private static int width(String cell) {
    return cell.codePoints()
        .map(
            letter ->
                Character.getType(letter) == Character.NON_SPACING_MARK
                    ? 0
                    : Character.isIdeographic(letter) ? 2 : 1)
        .sum();
  }
}
