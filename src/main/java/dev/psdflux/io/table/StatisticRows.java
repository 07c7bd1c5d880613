package dev.psdflux.io.table;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Finds a row that holds totals or other statistics in place of data. One sign is seldom enough,
 * since data can show any of them by chance: it takes two of the label, the place and the values.
 */
final class StatisticRows {
  /** How many of the last rows may be statistics without a known label. */
  private static final int FOOT_ROWS = 8;

  /** Labels are looked for in this many of the columns that are not read. */
  private static final int LABEL_COLUMNS = 4;

  private static final int REMEMBERED_TEXTS = 4096;

  private final int[] labelColumns;
  private final BitSet[] blank;
  private final BitSet[] text;
  private final BitSet afterGap = new BitSet();
  private final BitSet labelled = new BitSet();
  private final Map<String, StatisticLabel> kinds = new HashMap<>();
  private final Map<String, Label> labels = new LinkedHashMap<>();
  private int rows;

  /**
   * A label, and the rows that have it.
   *
   * @param column its place among the label columns
   * @param leading whether no other label, such as a row's number, comes before it
   */
  private record Label(StatisticLabel kind, int column, boolean leading, List<Integer> rows) {}

  StatisticRows(IntStream unreadColumns) {
    labelColumns = unreadColumns.limit(LABEL_COLUMNS).toArray();
    blank = new BitSet[labelColumns.length];
    text = new BitSet[labelColumns.length];
    Arrays.setAll(blank, column -> new BitSet());
    Arrays.setAll(text, column -> new BitSet());
  }

  void add(TableRow row, boolean followsGap) {
    afterGap.set(rows, followsGap && rows > 0);
    boolean leading = true;
    for (int column = 0; column < labelColumns.length; column++) {
      String cell = row.cell(labelColumns[column]);
      if (cell.isEmpty()) {
        blank[column].set(rows);
        continue;
      }
      char first = cell.charAt(0);
      if (Character.isLetter(first)
          || !(Character.isDigit(first) || row.hasNumber(labelColumns[column]))) {
        text[column].set(rows);
        addLabel(cell, column, leading);
      }
      leading = false;
    }
    rows++;
  }

  private void addLabel(String cell, int column, boolean leading) {
    if (kinds.size() == REMEMBERED_TEXTS) {
      kinds.clear();
    }
    StatisticLabel kind = kinds.computeIfAbsent(cell, StatisticLabel::of);
    if (kind != StatisticLabel.NONE
        && !labelled.get(rows)
        && (labels.size() < REMEMBERED_TEXTS || labels.containsKey(cell))) {
      labelled.set(rows);
      labels
          .computeIfAbsent(cell, key -> new Label(kind, column, leading, new ArrayList<>()))
          .rows()
          .add(rows);
    }
  }

  /** Returns the first row, counted from 0, that looks like statistics of these columns. */
  OptionalInt find(Collection<double[]> columns) {
    List<ColumnStatistics> plain =
        labels.isEmpty() || labelled.cardinality() == rows
            ? List.of()
            : statistics(columns, 0, rows, row -> !labelled.get(row));
    IntStream byLabel =
        labels.values().stream()
            .filter(label -> !plain.isEmpty() && isStatistic(label, columns, plain))
            .mapToInt(label -> label.rows().get(0));
    IntStream byValue =
        IntStream.range(Math.max(2, rows - FOOT_ROWS), rows)
            .filter(row -> isUnlabelledStatistic(row, columns));
    return IntStream.concat(byLabel, byValue).min();
  }

  private boolean isStatistic(
      Label label, Collection<double[]> columns, List<ColumnStatistics> plain) {
    int first = label.rows().get(0);
    int last = label.rows().get(label.rows().size() - 1);
    int foot = labelled.previousClearBit(rows - 1) + 1;
    boolean sure = label.kind() != StatisticLabel.POSSIBLE;
    if (label.leading() && sure && (label.kind() == StatisticLabel.TOTAL ? last : first) >= foot) {
      return true;
    }
    BitSet others = (BitSet) text[label.column()].clone();
    others.or(blank[label.column()]);
    others.andNot(labelled);
    if (others.isEmpty() && label.leading() && (sure || first >= foot)) {
      return true; // a word in a column of numbers or dates
    }
    if (first >= foot) {
      boolean several = rows - foot > 1 && label.rows().size() == 1;
      return all(columns, plain, first, ColumnStatistics::isStatistic)
          && ((several
                  && all(columns, plain, rows - 1, ColumnStatistics::isStatistic)
                  && all(columns, plain, foot, ColumnStatistics::isStatistic))
              || (any(columns, plain, first, ColumnStatistics::standsOut)
                  && all(columns, plain, first, (above, value) -> above.isMoment(value, 0))));
    }
    boolean overall =
        first == last && sure && all(columns, plain, first, (all, value) -> all.isMoment(value, 1));
    return overall || label.rows().stream().allMatch(row -> closesGroup(row, sure, columns));
  }

  /** Returns whether a row is a subtotal, or the like, of the rows since the last labelled one. */
  private boolean closesGroup(int row, boolean sure, Collection<double[]> columns) {
    int start = labelled.previousSetBit(row - 1) + 1;
    if (row - start < 2) {
      return false;
    }
    List<ColumnStatistics> group = statistics(columns, start, row, any -> true);
    return sure
        ? all(columns, group, row, (above, value) -> above.isMoment(value, 1))
        : any(columns, group, row, ColumnStatistics::isEvidentSum);
  }

  private boolean isUnlabelledStatistic(int row, Collection<double[]> columns) {
    // A row stands apart if it and all below it break a pattern that the rows above it keep.
    boolean unnamed = false;
    boolean apart = afterGap.nextSetBit(0) == row;
    for (int column = 0; column < labelColumns.length; column++) {
      unnamed |= startsFoot(blank[column], row);
      apart |= startsFoot(text[column], row) && blank[column].previousSetBit(row) < 0;
    }
    if (!unnamed && !apart && columns.stream().noneMatch(values -> towers(values, row))) {
      return false;
    }
    List<ColumnStatistics> above = statistics(columns, 0, row, any -> true);
    if (any(columns, above, row, ColumnStatistics::isEvidentSum)) {
      return true;
    }
    IntPredicate moment = k -> all(columns, above, k, (cells, value) -> cells.isMoment(value, 1));
    IntPredicate statistic = k -> all(columns, above, k, ColumnStatistics::isStatistic);
    return above.stream().anyMatch(ColumnStatistics::varies)
        && IntStream.range(row, rows).anyMatch(moment)
        && (unnamed || (apart && IntStream.range(row, rows).allMatch(statistic)));
  }

  private boolean startsFoot(BitSet marked, int row) {
    return marked.nextSetBit(0) == row && marked.nextClearBit(row) == rows;
  }

  // This spares a long table the sorting of its columns.
  private static boolean towers(double[] values, int row) {
    return IntStream.range(0, row)
        .allMatch(
            k -> ColumnStatistics.EVIDENT_RATIO * Math.abs(values[k]) < Math.abs(values[row]));
  }

  private interface CellTest {
    boolean holds(ColumnStatistics statistics, double value);
  }

  private static boolean all(
      Collection<double[]> columns, List<ColumnStatistics> statistics, int row, CellTest test) {
    return !any(columns, statistics, row, (column, value) -> !test.holds(column, value));
  }

  private static boolean any(
      Collection<double[]> columns, List<ColumnStatistics> statistics, int row, CellTest test) {
    int column = 0;
    for (double[] values : columns) {
      if (test.holds(statistics.get(column++), values[row])) {
        return true;
      }
    }
    return false;
  }

  private static List<ColumnStatistics> statistics(
      Collection<double[]> columns, int from, int to, IntPredicate kept) {
    return columns.stream()
        .map(values -> IntStream.range(from, to).filter(kept).mapToDouble(k -> values[k]).toArray())
        .map(ColumnStatistics::new)
        .toList();
  }
}
