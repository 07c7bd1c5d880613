package dev.psdflux.stan.syntax;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.source.SourceException;
import java.util.List;
import java.util.Set;

/** The parsers' shared place in a program, and how deeply it is nested. */
final class Tokens {
  // Words that Stan reserved later, such as offset and array, are told apart by what follows them.
  private static final Set<String> KEYWORDS =
      Set.of(
          "for",
          "in",
          "while",
          "if",
          "else",
          "return",
          "break",
          "continue",
          "target",
          "void",
          "print",
          "reject");

  private final List<Token> tokens;
  private final int mostDepth;
  private int at;
  private int depth;

  Tokens(String text, int mostDepth) {
    this.tokens = Lexer.split(text);
    this.mostDepth = mostDepth;
  }

  Token peek() {
    return peek(0);
  }

  Token peek(int ahead) {
    return tokens.get(Math.min(at + ahead, tokens.size() - 1));
  }

  Token next() {
    Token token = peek();
    at++;
    return token;
  }

  boolean at(String spelling) {
    return peek().is(spelling);
  }

  boolean atEnd() {
    return peek().kind() == Token.Kind.END;
  }

  boolean accept(String spelling) {
    boolean found = at(spelling);
    if (found) {
      at++;
    }
    return found;
  }

  /** Takes a token that must come next; {@code where} ends the phrase "expected X ...". */
  void expect(String spelling, String where) {
    if (!accept(spelling)) {
      throw expected("'" + spelling + "' " + where);
    }
  }

  /** Takes a semicolon. A missing one is reported where it belongs, not on the next line. */
  void endStatement() {
    if (!accept(";")) {
      Token last = peek(-1);
      throw new SourceException(
          last.offset() + last.text().length(),
          "expected ';' after " + last.shown() + ", but found " + peek().shown());
    }
  }

  boolean atName() {
    String word = peek().text();
    return peek().isWord() && !KEYWORDS.contains(word) && !TypeParser.isReserved(word);
  }

  Token name(String what) {
    if (atName()) {
      return next();
    }
    throw expected(what, peek().isWord() ? ", which is a reserved word" : "");
  }

  /** Returns how far ahead the first token lies that follows any bracketed groups from there. */
  int pastBrackets(int from) {
    int ahead = from;
    int open = 0;
    while (peek(ahead).is("[") || (open > 0 && peek(ahead).kind() != Token.Kind.END)) {
      open += peek(ahead).is("[") ? 1 : peek(ahead).is("]") ? -1 : 0;
      ahead++;
    }
    return ahead;
  }

  /** Returns whether the old assignment {@code <-} lies that far ahead. */
  boolean isArrow(int ahead) {
    return peek(ahead).is("<")
        && peek(ahead + 1).is("-")
        && peek(ahead + 1).offset() == peek(ahead).offset() + 1;
  }

  void descend() {
    if (++depth > mostDepth) {
      throw new SourceException(
          ErrorCode.TOO_LARGE,
          peek().offset(),
          "statements and expressions are nested more than " + mostDepth + " deep");
    }
  }

  void ascend() {
    depth--;
  }

  SourceException expected(String what) {
    return expected(what, "");
  }

  private SourceException expected(String what, String remark) {
    return fault("expected " + what + ", but found " + peek().shown() + remark);
  }

  SourceException fault(String message) {
    return new SourceException(peek().offset(), message);
  }
}
