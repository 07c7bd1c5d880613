package dev.psdflux.io.document;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.formula.Names;
import dev.psdflux.io.document.DocumentNode.Field;
import dev.psdflux.io.document.DocumentNode.Scalar;
import dev.psdflux.io.text.Numerals;
import dev.psdflux.io.text.ProblemLimits;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/** Assembles a parser's events into entries, without recursion and within the limits. */
public final class DocumentBuilder {
  private static final int DEEPEST = 12;
  public static final int UNPACKED = 64;
  private static final int MOST_ENTRIES = 200_000;

  private final ProblemText text;
  private final ProblemLimits limits;
  private final Deque<Open> open = new ArrayDeque<>();
  private @Nullable DocumentNode root;
  private long entries;
  private long cells;
  private long otherNumbers;

  /** A list or mapping whose end has not come yet. */
  private static final class Open {
    final int offset;
    final boolean mapping;
    final Map<String, Field> fields = new LinkedHashMap<>();
    final List<DocumentNode> items = new ArrayList<>();
    final DoubleStream.Builder numbers = DoubleStream.builder();
    int leadingNumbers;
    @Nullable DocumentNode firstOther;
    @Nullable Scalar key;

    Open(int offset, boolean mapping) {
      this.offset = offset;
      this.mapping = mapping;
    }
  }

  DocumentBuilder(ProblemText text, ProblemLimits limits) {
    this.text = text;
    this.limits = limits;
  }

  void begin(int offset, boolean mapping) {
    if (open.size() == DEEPEST) {
      throw text.fault(
          ErrorCode.TOO_LARGE,
          offset,
          "lists and mappings are nested more than " + DEEPEST + " deep");
    }
    open.push(new Open(offset, mapping));
  }

  DocumentNode end() {
    Open done = open.pop();
    DocumentNode entry =
        done.mapping
            ? new DocumentNode.Mapping(done.offset, done.fields)
            : new DocumentNode.Sequence(
                done.offset, done.items, done.numbers.build().toArray(), done.firstOther);
    add(entry);
    return entry;
  }

  void add(DocumentNode entry) {
    Open parent = open.peek();
    if (parent == null) {
      if (root != null && !(entry instanceof Scalar scalar && scalar.isNull())) {
        throw text.fault(entry, "a problem file holds one document, but another starts here");
      }
      root = root == null ? entry : root;
    } else if (parent.mapping) {
      addToMapping(parent, entry);
    } else {
      addToList(parent, entry);
    }
    requireAtMost(entries, MOST_ENTRIES, "entries", entry);
    requireAtMost(cells, limits.dataCells(), "cells of inline data", entry);
    requireAtMost(otherNumbers, Math.max(limits.dataCells(), MOST_ENTRIES), "numbers", entry);
  }

  DocumentNode root() {
    return root == null ? new Scalar(0, "") : root;
  }

  private void requireAtMost(long count, long most, String things, DocumentNode entry) {
    if (count > most) {
      throw text.fault(
          ErrorCode.TOO_LARGE,
          entry.offset(),
          "the problem is past the limit of " + most + " " + things);
    }
  }

  // Bounds and hints are numbers too, but they must not use up the limit on cells.
  private boolean insideData() {
    Scalar section = open.getLast().key;
    return section != null && section.value().equals("data");
  }

  private void addToMapping(Open parent, DocumentNode entry) {
    entries++;
    Scalar key = parent.key;
    if (key != null) {
      parent.fields.put(key.value(), new Field(key, entry));
      parent.key = null;
    } else if (entry instanceof Scalar scalar) {
      String name = Names.canonical(scalar.value().strip());
      if (parent.fields.containsKey(name)) {
        throw text.fault(entry, Names.quoted(name) + " is given twice");
      }
      parent.key = new Scalar(scalar.offset(), name);
    } else {
      throw text.fault(entry, "a key must be a name");
    }
  }

  private void addToList(Open parent, DocumentNode entry) {
    if (parent.firstOther == null) {
      double number = entry instanceof Scalar scalar ? Numerals.parse(scalar.value()) : Double.NaN;
      if (Double.isFinite(number)) {
        parent.numbers.add(number);
        parent.leadingNumbers++;
        if (insideData()) {
          cells++;
        } else {
          otherNumbers++;
        }
      } else {
        parent.firstOther = entry;
      }
    }
    // Long lists of scalars are columns of data, and only their numbers are ever read.
    if (parent.items.size() < UNPACKED
        || (parent.leadingNumbers <= UNPACKED && !(entry instanceof Scalar))) {
      parent.items.add(entry);
      entries++;
    }
  }
}
