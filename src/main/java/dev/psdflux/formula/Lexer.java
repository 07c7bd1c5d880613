package dev.psdflux.formula;

import dev.psdflux.source.SourceException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Cuts a formula into tokens. */
final class Lexer {
  private static final Pattern NUMBER =
      Pattern.compile("(?:[0-9]++\\.?+[0-9]*+|\\.[0-9]++)(?:[eE][-+\\u2212]?[0-9]++)?");
  // A Stan program's column, as b.2.3 or b[2, 3].
  private static final Pattern INDICES =
      Pattern.compile("(?:\\.[0-9]++)++|\\[\\s*+[0-9]++(?:\\s*+,\\s*+[0-9]++)*+\\s*+]");
  private static final Pattern DOTTED = Pattern.compile("(?:\\.[\\p{L}_][\\p{L}0-9_]*+)++");
  private static final List<String> SYMBOLS =
      List.of("**", "<=", ">=", "==", "!=", "+", "-", "*", "/", "^", "<", ">", "(", ")", ",", "|");
  // What arrives when a formula is pasted from a paper or a word processor.
  private static final Map<Character, String> PASTED =
      Map.of('−', "-", '–', "-", '×', "*", '·', "*", '⋅', "*", '≤', "<=", '≥', ">=", '≠', "!=");

  enum Kind {
    NUMBER,
    NAME,
    SYMBOL,
    END
  }

  record Token(Kind kind, String text, int offset) {
    boolean is(String symbol) {
      return kind == Kind.SYMBOL && text.equals(symbol);
    }

    String shown() {
      return kind == Kind.END ? "the end of the formula" : Names.quoted(text);
    }
  }

  private final String text;
  private final Matcher number;
  private int at;

  private Lexer(String text) {
    this.text = text;
    number = NUMBER.matcher(text);
  }

  /** Returns the tokens, the last of which marks the end. */
  static List<Token> tokens(String text) {
    Lexer lexer = new Lexer(text);
    List<Token> tokens = new ArrayList<>();
    while (lexer.at < text.length()) {
      char next = text.charAt(lexer.at);
      if (Character.isWhitespace(next) || Character.isSpaceChar(next) || next == 0x200b) {
        lexer.at++;
      } else {
        tokens.add(lexer.next());
      }
    }
    tokens.add(new Token(Kind.END, "", text.stripTrailing().length()));
    return tokens;
  }

  private Token next() {
    int start = at;
    if (number.region(at, text.length()).lookingAt()) {
      at = number.end();
      return new Token(Kind.NUMBER, number.group().replace('−', '-'), start);
    }
    if (Names.starts(text.codePointAt(at))) {
      while (at < text.length() && Names.continues(text.codePointAt(at))) {
        at += Character.charCount(text.codePointAt(at));
      }
      String word = Names.canonical(text.substring(start, at));
      Matcher dotted = DOTTED.matcher(text).region(at, text.length());
      if (dotted.lookingAt()) {
        throw new SourceException(
            start, "a name cannot hold a dot" + Hints.forDotted(word + dotted.group()));
      }
      Matcher indices = INDICES.matcher(text).region(at, text.length());
      if (indices.lookingAt()) {
        at = indices.end();
        word += indices.group().replaceAll("[\\s\\]]", "").replaceAll("[\\[,]", ".");
      }
      boolean operator = word.equals("and") || word.equals("or") || word.equals("not");
      return new Token(operator ? Kind.SYMBOL : Kind.NAME, word, start);
    }
    if (text.charAt(at) == '`') {
      at = text.indexOf('`', at + 1) + 1;
      if (at == 0) {
        throw new SourceException(start, "this backtick is never closed");
      }
      return new Token(
          Kind.NAME, Names.canonical(text.substring(start + 1, at - 1).strip()), start);
    }
    for (String symbol : SYMBOLS) {
      if (text.startsWith(symbol, at)) {
        at += symbol.length();
        return new Token(Kind.SYMBOL, symbol, start);
      }
    }
    String pasted = PASTED.get(text.charAt(at++));
    if (pasted == null) {
      throw new SourceException(
          start,
          "a formula cannot hold "
              + Names.quoted(Character.toString(text.codePointAt(start)))
              + advice(text.charAt(start)));
    }
    return new Token(Kind.SYMBOL, pasted, start);
  }

  private static String advice(char letter) {
    return switch (letter) {
      case '=' ->
          "; compare with ==, and give arguments without names; for R's log = TRUE, write such as normal_lpdf(y, mu, sigma)";
      case '&' -> "; write and";
      case '%' -> "; write fmod(x, y), or x - y*floor(x/y) as in Python and R";
      case '~' -> "; write y ~ normal(mu, sigma) as the term normal_lpdf(y | mu, sigma)";
      case '?' -> "; write if(condition, then, else)";
      case '!' -> "; write not, or factorial(n)";
      case '²', '³' -> "; write a power with ^";
      case '[', ']', '{', '}' -> "; use round brackets";
      default -> "";
    };
  }
}
