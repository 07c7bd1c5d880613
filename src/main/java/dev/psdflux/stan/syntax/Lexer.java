package dev.psdflux.stan.syntax;

import dev.psdflux.source.SourceException;
import dev.psdflux.stan.syntax.Token.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Splits a program into tokens, each as long as it can be: {@code 1.*x} starts with a real. */
final class Lexer {
  // Longest first. The old arrow is two tokens, since x<-1 may be a comparison.
  private static final List<String> SYMBOLS =
      List.of(
          ("%/% .*= ./= .* ./ .^ += -= *= /= == != <= >= && || "
                  + "+ - * / % \\ ^ ' ! < > = ? : ; , | ~ ( ) [ ] { }")
              .split(" ", -1));

  private final String text;
  private int at;

  private Lexer(String text) {
    this.text = text;
  }

  /** Returns the tokens. The last marks the end, and stands just after the one before it. */
  static List<Token> split(String text) {
    return new Lexer(text).all();
  }

  private List<Token> all() {
    List<Token> tokens = new ArrayList<>();
    int end = 0;
    while (at < text.length()) {
      int start = at;
      at = Lexemes.isSpace(peek(0)) ? at + 1 : Lexemes.skipComment(text, at);
      if (at == start) {
        Kind kind = scan();
        tokens.add(new Token(kind, start, text.substring(start, at)));
        end = at;
      }
    }
    tokens.add(new Token(Kind.END, end, ""));
    return tokens;
  }

  private Kind scan() {
    char first = peek(0);
    if (isDigit(first) || (first == '.' && isDigit(peek(1)))) {
      return number();
    }
    if (first != '_' && Lexemes.isWordPart(first)) {
      while (Lexemes.isWordPart(peek(0))) {
        at++;
      }
      return Kind.WORD;
    }
    if (first == '"') {
      at = Lexemes.skipString(text, at);
      return Kind.STRING;
    }
    for (String symbol : SYMBOLS) {
      if (text.startsWith(symbol, at)) {
        at += symbol.length();
        return Kind.SYMBOL;
      }
    }
    throw new SourceException(at, stray(text.codePointAt(at)));
  }

  private Kind number() {
    int start = at;
    digits();
    int wholeEnd = at;
    if (peek(0) == '.') {
      at++;
      digits();
    }
    int sign = peek(1) == '+' || peek(1) == '-' ? 1 : 0;
    if ((peek(0) == 'e' || peek(0) == 'E') && isDigit(peek(1 + sign))) {
      at += 1 + sign;
      digits();
    }
    if (peek(0) == 'i' && !Lexemes.isWordPart(peek(1))) {
      throw new SourceException(start, "complex numbers are not supported, and this is imaginary");
    }
    return at == wholeEnd ? Kind.INT : Kind.REAL;
  }

  private void digits() {
    while (isDigit(peek(0))) {
      at += peek(1) == '_' && isDigit(peek(2)) ? 2 : 1;
    }
  }

  private char peek(int ahead) {
    return at + ahead < text.length() ? text.charAt(at + ahead) : '\0';
  }

  private static boolean isDigit(char letter) {
    return letter >= '0' && letter <= '9';
  }

  private static String stray(int letter) {
    if (letter == '#') {
      return Lexemes.INCLUDE_REFUSED;
    }
    String name = Character.getName(letter);
    String shown =
        letter > ' ' && letter < 127
            ? "'" + (char) letter + "'"
            : String.format(Locale.ROOT, "U+%04X", letter)
                + (name == null ? "" : " (" + name + ")");
    return "unexpected character " + shown + advice(letter);
  }

  private static String advice(int letter) {
    return switch (letter) {
      case 0x2010, 0x2011, 0x2012, 0x2013, 0x2014, 0x2212 -> "; write a plain -";
      case 0x2018, 0x2019, 0x2032, 0xB4 -> "; write a plain '";
      case 0x201C, 0x201D, 0x201E -> "; write a plain \"";
      case 0x2DC, 0x223C -> "; write a plain ~";
      case 0xB7, 0xD7, 0x2217 -> "; write a plain *";
      case 0x2C6 -> "; write a plain ^";
      case 0x2223 -> "; write a plain |";
      case 0, 0xFFFD -> "; save the program as UTF-8";
      case '&' -> "; 'and' is written &&";
      case '_' -> "; a name starts with a letter";
      default ->
          letter == '.' || Character.isLetter(letter)
              ? "; a name holds only ASCII letters, digits and _"
              : "";
    };
  }
}
