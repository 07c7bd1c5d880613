package dev.psdflux.cli.option;

import dev.psdflux.io.output.ColumnNames;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import picocli.CommandLine.Option;

/** The --columns option. */
public final class ColumnsOption {
  private static final String COMMA_OUTSIDE_BRACKETS = ",(?![\\d\\s,]*+])";

  @Option(
      names = "--columns",
      paramLabel = "A,B",
      description = "Keep these columns, in this order. A vector's name keeps its elements.")
  List<String> lists = new ArrayList<>();

  /** Returns whether the user chose any columns. */
  public boolean isGiven() {
    return !lists.isEmpty();
  }

  /** Returns the places of the chosen columns among these, or of all. An unknown name fails. */
  public int[] select(List<String> columns) {
    if (lists.isEmpty()) {
      return IntStream.range(0, columns.size()).toArray();
    }
    List<String> names =
        lists.stream()
            .flatMap(list -> Arrays.stream(list.split(COMMA_OUTSIDE_BRACKETS)))
            .filter(name -> !name.isBlank())
            .toList();
    if (names.isEmpty()) {
      throw Usage.wrong("--columns needs one or more names, as in --columns x,y");
    }
    return ColumnNames.select(columns, names);
  }
}
