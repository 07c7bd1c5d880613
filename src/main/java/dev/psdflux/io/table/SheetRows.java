package dev.psdflux.io.table;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.table.TableRow.Quoting;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.io.text.TextFile;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.CellAddress;
import org.dhatim.fastexcel.reader.Row;

/** Turns the rows of a sheet into those of a table. A formula gives the value saved with it. */
final class SheetRows {
  /** Stand in for cells that have no number to give. */
  static final String DATE = "0000-00-00";

  static final String UNCOMPUTED = "=?";

  private static final Pattern STATISTIC =
      Pattern.compile(
          "(?:ROUND\\()?(?:_xlfn\\.)?(?:SUM|AVERAGE|MEDIAN|STDEV|VAR|MIN|MAX|COUNT|SUBTOTAL)[A-Z.]*"
              + "\\((?:\\d+, ?)?(?:\\$?([A-Z]+)\\$?\\d+:\\$?\\1\\$?\\d+|\\w*\\[[^\\[\\]@]+])\\)"
              + "(?:, ?\\d+\\))?");
  private static final Pattern LITERALS = Pattern.compile("\"[^\"]*\"|[\\\\_*].|\\[[^]]{3,}]");
  private static final Pattern DATE_CODES = Pattern.compile("(?i)[ymdhs]");

  /** The numbers of the built-in formats for dates and times (ECMA-376, part 1, 18.8.30). */
  private static final Pattern DATE_FORMATS =
      Pattern.compile("1[4-9]|2[0-27-9]|3[0-6]|4[5-7]|5[0-8]|7[1-9]|8[01]");

  private final String file;
  private final ProblemLimits limits;
  private final Map<Integer, Boolean> dateFormats = new HashMap<>();
  private long line;
  private long size;

  SheetRows(String file, ProblemLimits limits) {
    this.file = file;
    this.limits = limits;
  }

  void startSheet() {
    line = 0;
  }

  TableRow convert(Row row) {
    List<String> cells = new ArrayList<>();
    BitSet numbers = new BitSet();
    BitSet statistics = new BitSet();
    for (Cell cell : row) {
      String text = cell == null ? "" : text(cell);
      // Shared texts and skipped cells make a sheet larger than its file.
      size += 1 + text.length();
      if (size > limits.textLength()) {
        throw new PsdFluxException(
            ErrorCode.TOO_LARGE,
            file + " is past the limit of " + limits.textLength() + " characters");
      }
      if (cell != null) {
        numbers.set(cells.size(), cell.getValue() instanceof BigDecimal && !text.equals(DATE));
        statistics.set(cells.size(), isStatistic(cell));
      }
      cells.add(text);
    }
    line = Math.max(line + 1, row.getRowNum());
    return new TableRow(line, cells, Quoting.NONE, numbers, statistics, row.isHidden());
  }

  private String text(Cell cell) {
    Object value = cell.getValue();
    if (value == null) {
      // An empty value is a result only if the formula can give one, as IF(A2="", "", 2*A2) does.
      String formula = cell.getFormula();
      return formula == null || (cell.getRawValue() != null && formula.contains("\"\""))
          ? ""
          : UNCOMPUTED;
    }
    return value instanceof BigDecimal && isDate(cell)
        ? DATE
        : TextFile.tidy(value.toString()).strip();
  }

  private boolean isDate(Cell cell) {
    Integer format = cell.getDataFormatId();
    String codes = cell.getDataFormatString();
    return format != null
        && dateFormats.computeIfAbsent(
            format,
            id ->
                codes == null
                    ? DATE_FORMATS.matcher(id.toString()).matches()
                    : DATE_CODES.matcher(LITERALS.matcher(codes).replaceAll("")).find());
  }

  private static boolean isStatistic(Cell cell) {
    if (cell.getFormula() == null) {
      return false;
    }
    Matcher call = STATISTIC.matcher(cell.getFormula());
    return call.matches()
        && (call.group(1) == null
            ? cell.getFormula().startsWith("SUBTOTAL")
            : new CellAddress(call.group(1) + "1").getColumn() == cell.getColumnIndex());
  }
}
