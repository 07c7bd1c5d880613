package dev.psdflux.stan.syntax;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.source.SourceException;
import java.util.NavigableMap;
import java.util.Objects;

/** A program with its includes expanded, which knows the file that each character came from. */
public final class Source {
  /** A stretch of the expanded text that starts at this offset of a file. */
  record Origin(SourceFile file, int offset) {}

  private final String name;
  private final String text;
  private final NavigableMap<Integer, Origin> origins;

  Source(String name, String text, NavigableMap<Integer, Origin> origins) {
    this.name = name;
    this.text = text;
    this.origins = origins;
  }

  /**
   * Returns a program that stands alone.
   *
   * @throws PsdFluxException if it has an {@code #include}, or an unclosed comment or string
   */
  public static Source of(String name, String text) {
    return IncludeExpander.expand(new SourceFile(name, text), null);
  }

  /**
   * Returns a program with the files that it includes. Each is sought beside the file that names
   * it, and then beside the main one.
   *
   * @param name the main file's path
   * @throws PsdFluxException if a file is missing or includes itself, or past 16 levels, 1,000
   *     includes or 10 million included characters
   */
  public static Source withIncludes(String name, String text, Includes loader) {
    return IncludeExpander.expand(new SourceFile(name, text), loader);
  }

  /** Returns how messages refer to the main file. */
  public String name() {
    return name;
  }

  /** Returns the text to parse, which needs no other file. */
  public String text() {
    return text;
  }

  /** Reports a fault in {@link #text} at its file, line and column, if it has an offset. */
  public PsdFluxException locate(SourceException fault) {
    ErrorCode code = fault.code();
    String message = String.valueOf(fault.getMessage());
    if (fault.offset() < 0) {
      return new PsdFluxException(code, name + ": " + message);
    }
    var stretch = Objects.requireNonNull(origins.floorEntry(fault.offset()));
    Origin origin = stretch.getValue();
    return origin.file().fault(code, origin.offset() + fault.offset() - stretch.getKey(), message);
  }
}
