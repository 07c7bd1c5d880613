package dev.psdflux.stan.syntax;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.source.SourceException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Puts each included file in the place of its {@code #include}. */
final class IncludeExpander {
  private static final int MOST_DEPTH = 16;
  private static final int MOST_FILES = 1_000;
  private static final int MOST_CHARACTERS = 10_000_000;

  private final @Nullable Includes loader;
  private final StringBuilder expanded = new StringBuilder();
  private final NavigableMap<Integer, Source.Origin> origins = new TreeMap<>();
  // The main file first, and the one being read last.
  private final List<SourceFile> open = new ArrayList<>();
  private int files;
  private long characters;

  private IncludeExpander(@Nullable Includes loader) {
    this.loader = loader;
  }

  /** Without a loader, every include is refused. */
  static Source expand(SourceFile main, @Nullable Includes loader) {
    IncludeExpander expander = new IncludeExpander(loader);
    expander.append(main);
    return new Source(main.name(), expander.expanded.toString(), expander.origins);
  }

  private void append(SourceFile file) {
    String text = file.text();
    open.add(file);
    int copied = 0;
    int at = 0;
    try {
      while (at < text.length()) {
        if (Lexemes.isInclude(text, at)) {
          copy(file, copied, at);
          at = include(file, at);
          copied = at;
        } else if (text.charAt(at) == '"') {
          at = Lexemes.skipString(text, at);
        } else {
          at = Math.max(at + 1, Lexemes.skipComment(text, at));
        }
      }
    } catch (SourceException fault) {
      throw file.fault(fault.code(), fault.offset(), String.valueOf(fault.getMessage()));
    }
    copy(file, copied, text.length());
    open.remove(open.size() - 1);
  }

  private void copy(SourceFile file, int from, int to) {
    origins.put(expanded.length(), new Source.Origin(file, from));
    expanded.append(file.text(), from, to);
  }

  /** Expands the directive at this offset, and returns the offset after it. */
  private int include(SourceFile file, int at) {
    if (loader == null) {
      throw new SourceException(at, Lexemes.INCLUDE_REFUSED);
    }
    String text = file.text();
    int start = at + Lexemes.INCLUDE.length();
    while (start < text.length() && Lexemes.isSpace(text.charAt(start))) {
      start++;
    }
    int quote = start < text.length() ? "\"'<".indexOf(text.charAt(start)) : -1;
    int end = quote < 0 ? bareEnd(text, start) : text.indexOf("\"'>".charAt(quote), ++start);
    if (end <= start || end > Lexemes.lineEnd(text, start)) {
      throw new SourceException(at, "expected a path after #include, such as \"functions.stan\"");
    }
    SourceFile included = load(loader, file, text.substring(start, end), at);
    characters += included.text().length();
    checkLimit(open.size(), MOST_DEPTH, "levels", at);
    checkLimit(++files, MOST_FILES, "files", at);
    checkLimit(characters, MOST_CHARACTERS, "characters", at);
    // The line breaks keep a token or a last comment from running into its neighbour.
    expanded.append('\n');
    append(included);
    expanded.append('\n');
    return quote < 0 ? end : end + 1;
  }

  private static int bareEnd(String text, int start) {
    int end = start;
    while (end < text.length() && !Lexemes.isSpace(text.charAt(end))) {
      end++;
    }
    return end;
  }

  private SourceFile load(Includes files, SourceFile from, String path, int at) {
    Set<Path> places = new LinkedHashSet<>();
    try {
      // Stan joins a path to its include folder even if it starts with a slash.
      for (String spelling : List.of(path, path.replaceFirst("^/+", ""))) {
        places.add(Path.of(from.name()).resolveSibling(spelling));
        places.add(Path.of(open.get(0).name()).resolveSibling(spelling));
      }
      for (Path place : places) {
        String text = files.read(place);
        if (text != null) {
          refuseCycle(place, at);
          return new SourceFile(place.toString(), text);
        }
      }
    } catch (InvalidPathException invalid) {
      throw new SourceException(at, "this is not a valid path: " + invalid.getReason());
    } catch (PsdFluxException unreadable) {
      throw new SourceException(unreadable.code(), at, String.valueOf(unreadable.getMessage()));
    }
    throw new SourceException(
        at,
        "cannot find the included file; looked for "
            + places.stream().map(Path::toString).collect(Collectors.joining(" and ")));
  }

  private void refuseCycle(Path place, int at) {
    if (open.stream()
        .anyMatch(file -> Path.of(file.name()).normalize().equals(place.normalize()))) {
      String chain = open.stream().map(SourceFile::name).collect(Collectors.joining(" > "));
      throw new SourceException(at, "a file includes itself: " + chain + " > " + place);
    }
  }

  private static void checkLimit(long count, int most, String unit, int at) {
    if (count > most) {
      throw new SourceException(
          ErrorCode.TOO_LARGE, at, "the includes come to more than " + most + " " + unit);
    }
  }
}
