package dev.psdflux.stan.syntax;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;

/**
 * One file's text, which points at the place of a fault in it.
 *
 * @param name how messages refer to it
 */
public record SourceFile(String name, String text) {
  private static final int CONTEXT = 50;

  /** Drops a byte order mark, which editors do not count as a column. */
  public SourceFile {
    text = text.startsWith("\uFEFF") ? text.substring(1) : text;
  }

  /** Returns an error that gives the line and column, and then shows the line with a caret. */
  public PsdFluxException fault(ErrorCode code, int place, String message) {
    int offset = Math.max(0, Math.min(place, text.length()));
    int line = 1;
    int lineStart = 0;
    for (int i = 0; i < offset; i++) {
      if (Lexemes.isLineBreak(text.charAt(i)) && !text.startsWith("\r\n", i)) {
        line++;
        lineStart = i + 1;
      }
    }
    int before = text.codePointCount(lineStart, offset);
    int after = text.codePointCount(offset, Lexemes.lineEnd(text, offset));
    int caret = Math.min(before, CONTEXT);
    String shown =
        text.substring(
            text.offsetByCodePoints(offset, -caret),
            text.offsetByCodePoints(offset, Math.min(after, CONTEXT)));
    return new PsdFluxException(
        code,
        name
            + ", line "
            + line
            + ", column "
            + (before + 1)
            + ": "
            + message
            + "\n  "
            + shown.replaceAll("[\\p{Cc}\\p{Cf}]", " ")
            + "\n  "
            + " ".repeat(caret)
            + "^");
  }
}
