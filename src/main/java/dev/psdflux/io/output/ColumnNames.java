package dev.psdflux.io.output;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.formula.Names;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** Columns as the elements of vectors and matrices, whether spelt b.2.3 or b[2,3]. */
public final class ColumnNames {
  private ColumnNames() {}

  /**
   * Returns the places of the wanted columns, in the order asked and each once. A vector's name
   * stands for its elements.
   */
  public static int[] select(List<String> columns, List<String> wanted) {
    List<String> dotted = columns.stream().map(ColumnNames::dotted).toList();
    Set<Integer> places = new LinkedHashSet<>();
    for (String name : wanted) {
      String stem = dotted(name);
      List<Integer> found =
          IntStream.range(0, columns.size())
              .filter(place -> isPart(dotted.get(place), stem))
              .boxed()
              .toList();
      if (found.isEmpty()) {
        throw new PsdFluxException(
            ErrorCode.BAD_REQUEST,
            "there is no column "
                + Names.quoted(name)
                + Names.suggestion(name, vectors(columns).keySet()));
      }
      places.addAll(found);
    }
    return places.stream().mapToInt(Integer::intValue).toArray();
  }

  /** Returns the places of the columns under each name without its indices. */
  static Map<String, List<Integer>> vectors(List<String> columns) {
    Map<String, List<Integer>> vectors = new LinkedHashMap<>();
    for (int place = 0; place < columns.size(); place++) {
      String stem = dotted(columns.get(place)).replaceFirst("(?:\\.\\d++)++$", "");
      vectors.computeIfAbsent(stem, name -> new ArrayList<>()).add(place);
    }
    return vectors;
  }

  private static boolean isPart(String column, String stem) {
    return column.startsWith(stem) && column.substring(stem.length()).matches("(?:\\.\\d++)*+");
  }

  private static String dotted(String name) {
    return Names.canonical(name.strip()).replaceAll("[\\[,]\\s*+(\\d++)\\s*+]?", ".$1");
  }
}
