package dev.psdflux.stan.syntax;

import dev.psdflux.source.SourceException;

/** Where spaces, comments and strings end, on which the lexer and {@link Source} must agree. */
final class Lexemes {
  static final String INCLUDE = "#include";
  static final String INCLUDE_REFUSED =
      "#include is not allowed here; put the included text in its place";

  private Lexemes() {}

  /** Returns the offset after the comment that starts here, or the same one if none does. */
  static int skipComment(String text, int at) {
    if (text.startsWith("/*", at)) {
      int end = text.indexOf("*/", at + 2);
      if (end < 0) {
        throw new SourceException(at, "this comment is never closed; expected '*/'");
      }
      return end + 2;
    }
    boolean toLineEnd =
        text.startsWith("//", at) || (text.charAt(at) == '#' && !isInclude(text, at));
    return toLineEnd ? lineEnd(text, at) : at;
  }

  /** Returns the offset after the string that starts here. Stan's strings have no escapes. */
  static int skipString(String text, int at) {
    for (int i = at + 1; i < text.length() && !isLineBreak(text.charAt(i)); i++) {
      if (text.charAt(i) == '"') {
        return i + 1;
      }
    }
    throw new SourceException(at, "this string is never closed; expected a plain \" on its line");
  }

  static boolean isInclude(String text, int at) {
    int end = at + INCLUDE.length();
    return text.startsWith(INCLUDE, at) && (end == text.length() || !isWordPart(text.charAt(end)));
  }

  static int lineEnd(String text, int at) {
    int end = at;
    while (end < text.length() && !isLineBreak(text.charAt(end))) {
      end++;
    }
    return end;
  }

  static boolean isLineBreak(char letter) {
    return letter == '\n' || letter == '\r';
  }

  /** Counts what pasting leaves behind too: no-break and zero-width spaces, byte order marks. */
  static boolean isSpace(char letter) {
    return Character.isWhitespace(letter)
        || Character.isSpaceChar(letter)
        || letter == '\uFEFF'
        || letter == '\u200B';
  }

  static boolean isWordPart(char letter) {
    return letter == '_' || (letter < 128 && Character.isLetterOrDigit(letter));
  }
}
