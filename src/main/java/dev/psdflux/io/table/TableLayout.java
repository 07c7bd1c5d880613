package dev.psdflux.io.table;

import dev.psdflux.formula.Names;
import dev.psdflux.io.text.Numerals;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where a table's header is, and what parts its cells. The header is the early row that names most
 * of the columns that the formulas use, which skips titles and settles the delimiter.
 *
 * @param names what formulas call each column
 * @param matches how many of the needed columns it names
 * @param support how many of the next few rows have numbers in those columns
 */
record TableLayout(
    char delimiter, long line, List<String> headers, List<String> names, int matches, int support) {
  private static final int SEARCHED_ROWS = 60;
  private static final int FULL_SUPPORT = 2;

  /** The rows that the search looks at: those that may be the header, and some below them. */
  static final int HEAD_ROWS = SEARCHED_ROWS + 10;

  private static final int HEAD_LENGTH = 1 << 20;
  private static final List<Character> DELIMITERS = List.of('\t', ';', '|', ',', ' ');

  static @Nullable TableLayout find(String text, WantedColumns wanted) {
    TableLayout best = null;
    String head = text.substring(0, Math.min(text.length(), HEAD_LENGTH));
    for (char delimiter : DELIMITERS) {
      List<TableRow> rows = new ArrayList<>();
      // Quotes that make no sense with this delimiter end the search with it, and no more.
      TextRows.read(head, delimiter, HEAD_ROWS, rows::add);
      best = improve(best, rows, delimiter, wanted);
    }
    return best != null && best.delimiter == ' ' ? best.withRowNames(head, wanted) : best;
  }

  /**
   * R and pandas print a table with a blank above its row names, which stand left of the header.
   */
  private TableLayout withRowNames(String text, WantedColumns wanted) {
    List<String> lines = text.lines().skip(line - 1).limit(2).toList();
    if (lines.size() < 2) {
      return this;
    }
    String[] cells = lines.get(1).strip().split("\\s+", -1);
    int indent = lines.get(0).length() - lines.get(0).stripLeading().length();
    if (cells.length != headers.size() + 1
        || indent <= lines.get(1).indexOf(cells[0]) + cells[0].length()) {
      return this;
    }
    List<String> all = Stream.concat(Stream.of(""), headers.stream()).toList();
    return new TableLayout(delimiter, line, all, wanted.namesOf(all), matches, support);
  }

  /** Does the same among the first rows of a sheet. */
  static @Nullable TableLayout find(List<TableRow> rows, WantedColumns wanted) {
    return improve(null, rows, '\t', wanted);
  }

  private static @Nullable TableLayout improve(
      @Nullable TableLayout known, List<TableRow> rows, char delimiter, WantedColumns wanted) {
    TableLayout best = known;
    for (int at = 0; at < Math.min(rows.size(), SEARCHED_ROWS); at++) {
      TableLayout layout = of(rows.get(at), rows.subList(at + 1, rows.size()), delimiter, wanted);
      best = best == null || layout.isBetterThan(best) ? layout : best;
    }
    return best;
  }

  private static TableLayout of(
      TableRow header, List<TableRow> below, char delimiter, WantedColumns wanted) {
    List<TableRow> rows =
        below.stream()
            .filter(row -> row.filled() > 0 && !Remarks.isMarked(row, delimiter))
            .limit(FULL_SUPPORT + 1)
            .toList();
    List<String> headers = header.cells().stream().map(Names::canonical).toList();
    // NumPy writes the header as a comment. Over a column of its own, # is that column's name.
    if (delimiter == ' '
        && Remarks.isMark(header.cell(0))
        && !rows.isEmpty()
        && rows.get(0).filled() < headers.size()) {
      headers = headers.subList(1, headers.size());
    }
    List<String> names = wanted.namesOf(headers);
    int[] needed =
        IntStream.range(0, names.size()).filter(k -> wanted.needs(names.get(k))).toArray();
    int matches = (int) IntStream.of(needed).mapToObj(names::get).distinct().count();
    int support = 0;
    for (int at = 0; matches > 0 && at < rows.size() && support < FULL_SUPPORT; at++) {
      TableRow row = rows.get(at);
      int rowNames = row.filled() == names.size() + 1 ? 1 : 0;
      if (IntStream.of(needed).allMatch(index -> row.hasNumber(index + rowNames))) {
        support++;
      } else if (at > 0 || !Remarks.isUnits(row, needed)) {
        break;
      }
    }
    return new TableLayout(delimiter, header.line(), headers, names, matches, support);
  }

  // A title may hold the name of a column too, but it has no numbers below it, or fewer names.
  private boolean isBetterThan(TableLayout other) {
    if (matches != other.matches) {
      return matches > other.matches;
    }
    if (line != other.line) {
      // A later header must not hide the rows below an earlier one.
      boolean later = delimiter == other.delimiter && line > other.line;
      if (headers.equals(other.headers) || (later && other.support == FULL_SUPPORT)) {
        return false;
      }
      if (support != other.support) {
        return support > other.support;
      }
    }
    return delimiter != ' ' && words() > other.words();
  }

  private long words() {
    return headers.stream()
        .filter(header -> !header.isEmpty() && Double.isNaN(Numerals.parse(header)))
        .count();
  }
}
