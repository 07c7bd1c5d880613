package dev.psdflux.io.table;

import dev.psdflux.io.table.TableRow.Quoting;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Recognises the rows that people write among their data: comments, units and footnotes. */
final class Remarks {
  private static final String MARKS = "#%/;";
  private static final Pattern MARK = Pattern.compile("#+|%+|//+|;+");
  private static final Pattern SHEET_ERROR = Pattern.compile("#[A-Z/0]+[!?]|#N/A|#NV");
  private static final Pattern FOOTNOTE =
      Pattern.compile("(?s)[*†‡©`].*|\\p{L}[\\p{L}. ]{1,30}:( .*)?|\\(\\d+ rows?\\)");
  private static final Pattern RULE = Pattern.compile("[-=:+]{2,}");
  private static final Pattern UNIT =
      Pattern.compile(
          "[(\\[](1/|[^\\d.<>]).*[)\\]]|%|°[CF]?|(in )?([nuµμmcdhkMG]?(m|g|s|l|L|N|Pa|J|W|V|A|K"
              + "|Hz|mol|bar|Ω)|sec|min|h|d|days?|years?|in|ft|lbs?|deg|rad|ppm|dB|USD|EUR|[$€£])"
              + "(\\^?[23²³])?(/\\S{1,8})?");

  private Remarks() {}

  /** Returns whether a cell is a comment's mark and no more. */
  static boolean isMark(String cell) {
    return MARK.matcher(cell).matches();
  }

  /** Returns whether a row starts as a comment does. Quotes make the mark part of a label. */
  static boolean isMarked(TableRow row, char delimiter) {
    String first = row.cell(0);
    return !first.isEmpty()
        && MARKS.indexOf(first.charAt(0)) >= 0
        && row.quoting() == Quoting.NONE
        && MARK.matcher(first).lookingAt()
        && !SHEET_ERROR.matcher(first).matches()
        // In a cell of its own, % is a unit, and ### a number too wide to show.
        && !(first.matches("%|#{3,}") && delimiter != ' ' && row.filled() > 1);
  }

  /** Returns whether a row is a rule, or has no number and a unit in one of these columns. */
  static boolean isUnits(TableRow row, int[] columns) {
    return RULE.matcher(String.join("", row.cells())).matches()
        || (IntStream.of(columns).anyMatch(index -> UNIT.matcher(row.cell(index)).matches())
            && IntStream.range(0, row.cells().size()).noneMatch(row::hasNumber));
  }

  /** Returns whether a row reads as a note: by how it starts, or as prose after an empty row. */
  static boolean isFootnote(TableRow row, char delimiter, boolean afterGap) {
    if (FOOTNOTE.matcher(row.cell(0)).matches()) {
      return true;
    }
    return afterGap
        && IntStream.range(0, row.cells().size()).noneMatch(row::hasNumber)
        && (delimiter == ' ' ? row.filled() > 2 : row.cell(0).split(" ").length > 2);
  }
}
