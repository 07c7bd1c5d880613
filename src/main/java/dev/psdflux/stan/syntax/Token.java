package dev.psdflux.stan.syntax;

/** One word, number, string or symbol, as written. A string keeps its quotes. */
record Token(Kind kind, int offset, String text) {
  private static final int MOST_SHOWN = 40;

  enum Kind {
    WORD,
    INT,
    REAL,
    STRING,
    SYMBOL,
    END
  }

  boolean is(String spelling) {
    return text.equals(spelling);
  }

  boolean isWord() {
    return kind == Kind.WORD;
  }

  /** Returns how a message names it. */
  String shown() {
    return switch (kind) {
      case END -> "the end of the program";
      case STRING -> "a string";
      default ->
          "'" + (text.length() > MOST_SHOWN ? text.substring(0, MOST_SHOWN) + "..." : text) + "'";
    };
  }
}
