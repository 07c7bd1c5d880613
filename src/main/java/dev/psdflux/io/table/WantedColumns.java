package dev.psdflux.io.table;

import dev.psdflux.formula.Names;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** The names that a table's columns may answer to. */
public final class WantedColumns {
  private static final Set<String> CONSTANTS = Set.of("pi", "e");

  private final Set<String> used;
  private final Set<String> defined;
  private final Map<String, List<String>> byLowerCase = new HashMap<>();

  /**
   * Creates the set.
   *
   * @param used all the names in use
   * @param defined those that mean something without the table, and so match only to the letter
   */
  public WantedColumns(Set<String> used, Set<String> defined) {
    this.used = used;
    this.defined = defined;
    for (String name : used) {
      if (!defined.contains(name) && !CONSTANTS.contains(name)) {
        byLowerCase.computeIfAbsent(lower(name), key -> new ArrayList<>()).add(name);
      }
    }
  }

  /** Returns the name by which formulas call a column: its header in backticks, or made a name. */
  public String nameOf(String header) {
    return used.contains(header) ? header : Names.fromHeader(header);
  }

  /** Returns whether a column of this name is to be read. */
  public boolean contains(String name) {
    return used.contains(name);
  }

  /** Returns whether only the table can give this name a meaning. */
  boolean needs(String name) {
    return used.contains(name) && !defined.contains(name);
  }

  /** Names a header's columns. Letter case is ignored for names that none has to the letter. */
  List<String> namesOf(List<String> headers) {
    List<String> names = new ArrayList<>(headers.stream().map(this::nameOf).toList());
    Set<String> exact = new HashSet<>(names);
    for (int index = 0; index < names.size(); index++) {
      List<String> alike =
          byLowerCase.getOrDefault(
              lower(headers.get(index)),
              byLowerCase.getOrDefault(lower(names.get(index)), List.of()));
      if (!used.contains(names.get(index)) && alike.size() == 1 && !exact.contains(alike.get(0))) {
        names.set(index, alike.get(0));
      }
    }
    return names;
  }

  private static String lower(String name) {
    return name.toLowerCase(Locale.ROOT);
  }
}
