package dev.psdflux.stan.compile;

import dev.psdflux.formula.Names;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.run.UserFunction;
import dev.psdflux.stan.syntax.Tree;
import dev.psdflux.stan.value.Type;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The names that a statement can see, and what it may do where it stands. */
final class Scope {
  /** Absent inside a function. */
  Tree.@Nullable Section section;

  final @Nullable UserFunction function;
  int openLoops;

  /** Whether an expression may read data alone, as a size at the top of a block must. */
  boolean dataOnly;

  private final Map<String, Entry> entries = new LinkedHashMap<>();
  private final Deque<List<String>> blocks = new ArrayDeque<>(List.of(new ArrayList<>()));
  private int slots;

  /**
   * A variable.
   *
   * @param fixedAs what it is, if that keeps it from being assigned; else empty
   */
  record Entry(int slot, Type type, Tree.@Nullable Section section, String fixedAs) {}

  Scope(@Nullable UserFunction function) {
    this.function = function;
  }

  int slots() {
    return slots;
  }

  void open() {
    blocks.push(new ArrayList<>());
  }

  void close() {
    blocks.pop().forEach(entries::remove);
  }

  int declare(int offset, String name, Type type, String fixedAs) {
    if (entries.putIfAbsent(name, new Entry(slots, type, section, fixedAs)) != null) {
      throw new SourceException(offset, Names.quoted(name) + " is already declared");
    }
    blocks.element().add(name);
    return slots++;
  }

  boolean has(String name) {
    return entries.containsKey(name);
  }

  Entry find(int offset, String name) {
    Entry entry = entries.get(name);
    if (entry == null) {
      throw new SourceException(
          offset,
          Names.quoted(name) + " is not declared" + Names.suggestion(name, entries.keySet()));
    }
    if (dataOnly
        && entry.section != Tree.Section.DATA
        && entry.section != Tree.Section.TRANSFORMED_DATA) {
      throw new SourceException(
          offset,
          "a size at the top of a block may use only data, but "
              + Names.quoted(name)
              + " is not data");
    }
    return entry;
  }

  /** Fails unless this is one of some blocks, or a function whose name has a suffix. */
  void requirePlace(int offset, String what, String suffix, Tree.Section... allowed) {
    if (function != null
        ? !function.name.endsWith(suffix)
        : !Arrays.asList(allowed).contains(section)) {
      throw new SourceException(
          offset,
          what
              + " may stand only in "
              + Arrays.stream(allowed).map(Scope::shown).collect(Collectors.joining(", "))
              + " or a function whose name ends in "
              + suffix);
    }
  }

  static String shown(Tree.Section section) {
    return section.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }
}
