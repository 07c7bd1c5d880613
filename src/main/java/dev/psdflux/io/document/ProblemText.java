package dev.psdflux.io.document;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.source.SourceException;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The text of a problem, which points at the place of each fault in it.
 *
 * @param name how messages refer to it
 */
public record ProblemText(String name, String text) {
  private static final int CONTEXT = 50;
  private static final Pattern ESCAPE =
      Pattern.compile(
          "(?s)\\\\(?:x\\p{XDigit}{2}|u\\p{XDigit}{4}|U00(?:0\\p{XDigit}|10)\\p{XDigit}{4}|.)");
  // East Asian scripts, full-width forms and emoji.
  private static final Pattern WIDE =
      Pattern.compile(
          "[\\p{IsHan}\\x{3000}-\\x{30ff}\\x{ac00}-\\x{d7a3}\\x{ff01}-\\x{ff60}\\x{1f300}-\\x{1faff}]");

  public PsdFluxException fault(DocumentNode entry, String message) {
    return fault(ErrorCode.BAD_PROBLEM, entry.offset(), message);
  }

  /**
   * Returns an error that gives the line and column, and then shows the line with a caret. A column
   * is a code point.
   */
  public PsdFluxException fault(ErrorCode code, int place, String message) {
    int offset = characterStart(Math.max(0, Math.min(place, text.length())));
    int lineStart = text.lastIndexOf('\n', offset - 1) + 1;
    int lineEnd = text.indexOf('\n', offset) < 0 ? text.length() : text.indexOf('\n', offset);
    long line = 1 + text.chars().limit(lineStart).filter(letter -> letter == '\n').count();
    int from = characterStart(Math.max(lineStart, offset - CONTEXT));
    String shown =
        text.substring(from, characterStart(Math.min(lineEnd, offset + CONTEXT)))
            .replaceAll("[\\p{Cc}\\p{Cf}]", " ");
    return new PsdFluxException(
        code,
        name
            + ", line "
            + line
            + ", column "
            + (text.codePointCount(lineStart, offset) + 1)
            + ": "
            + message
            + "\n  "
            + shown
            + "\n  "
            + " ".repeat(text.substring(from, offset).codePoints().map(ProblemText::width).sum())
            + "^");
  }

  /** Works on a formula, and reports any fault in it at its place in this text. */
  public <T> T withFormula(DocumentNode.Scalar formula, Function<String, T> work) {
    try {
      return work.apply(formula.value());
    } catch (SourceException fault) {
      throw fault(
          fault.code(), locate(formula, fault.offset()), String.valueOf(fault.getMessage()));
    }
  }

  private int characterStart(int offset) {
    boolean inside = offset > 0 && Character.isSupplementaryCodePoint(text.codePointAt(offset - 1));
    return inside ? offset - 1 : offset;
  }

  /** Returns the cells that a character takes on most terminals. */
  private static int width(int codePoint) {
    if (Character.getType(codePoint) == Character.NON_SPACING_MARK) {
      return 0;
    }
    return WIDE.matcher(Character.toString(codePoint)).matches() ? 2 : 1;
  }

  // Quotes, indents and folded lines only add characters, so the formula is a subsequence of the
  // text, once the escapes between double quotes are read.
  private int locate(DocumentNode.Scalar formula, int offset) {
    String value = formula.value();
    boolean escapes = text.startsWith("\"", formula.offset());
    Matcher escape = ESCAPE.matcher(text);
    int at = formula.offset() + (escapes ? 1 : 0);
    int i = 0;
    while (i <= offset && i < value.length()) {
      if (Character.isWhitespace(value.charAt(i))) {
        i++;
        continue;
      }
      if (at >= text.length()) {
        return formula.offset();
      }
      boolean escaped = escapes && escape.region(at, text.length()).lookingAt();
      String written = escaped ? unescaped(escape.group()) : text.substring(at, at + 1);
      i += value.startsWith(written, i) ? written.length() : 0;
      if (i > offset) {
        return at;
      }
      at = escaped ? escape.end() : at + 1;
    }
    return at;
  }

  private static String unescaped(String escape) {
    if (escape.length() > 2) {
      return Character.toString(Integer.parseInt(escape.substring(2), 16));
    }
    // The other escapes that a formula may hold stand for white space.
    return switch (escape.charAt(1)) {
      case '"', '/', '\\' -> escape.substring(1);
      case '_' -> "\u00a0";
      default -> " ";
    };
  }
}
