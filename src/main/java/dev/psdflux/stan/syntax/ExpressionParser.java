package dev.psdflux.stan.syntax;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.source.SourceException;
import java.util.ArrayList;
import java.util.List;

/** Reads expressions by precedence climbing. */
final class ExpressionParser {
  /** The most links of chains on one path of the tree, which later passes walk by recursion. */
  static final int MOST_LINKS = 2_000;

  private static final int LOOSEST = 1;
  private static final int ADDITIVE = 5;

  private final Tokens tokens;
  // The most links on a path through the operands read so far, and the else-ifs above them.
  private int linksBelow;
  private int linksAbove;

  ExpressionParser(Tokens tokens) {
    this.tokens = tokens;
  }

  Expr expression() {
    tokens.descend();
    Expr result = binary(LOOSEST);
    if (tokens.at("?")) {
      int offset = tokens.next().offset();
      Expr then = expression();
      tokens.expect(":", "between the two results of '?'");
      result = new Expr.Conditional(offset, result, then, expression());
    }
    tokens.ascend();
    return result;
  }

  /** Reads an expression between angle brackets, where a comparison needs parentheses. */
  Expr bound() {
    return binary(ADDITIVE);
  }

  /** Reads one or more expressions, and the bracket that closes them. */
  List<Expr> list(String close) {
    List<Expr> items = new ArrayList<>();
    do {
      items.add(expression());
    } while (tokens.accept(","));
    close(close);
    return List.copyOf(items);
  }

  void close(String bracket) {
    if (!tokens.accept(bracket)) {
      throw tokens.expected("',' or '" + bracket + "'");
    }
  }

  /** Counts the else-ifs that the coming expressions lie under; a negative number leaves them. */
  void addLinksAbove(int links) {
    linksAbove += links;
    checkLinks(0, tokens.peek().offset());
  }

  private Expr binary(int loosest) {
    int siblings = linksBelow;
    linksBelow = 0;
    Expr left = unary();
    while (precedence(tokens.peek()) >= loosest) {
      Token operator = tokens.next();
      Expr right = binary(precedence(operator) + 1);
      left = new Expr.Binary(operator.offset(), operator.text(), left, right);
      checkLinks(++linksBelow, operator.offset());
    }
    linksBelow = Math.max(siblings, linksBelow);
    return left;
  }

  private static int precedence(Token token) {
    return switch (token.text()) {
      case "||" -> LOOSEST;
      case "&&" -> 2;
      case "==", "!=" -> 3;
      case "<", "<=", ">", ">=" -> 4;
      case "+", "-" -> ADDITIVE;
      case "*", "/", "%", ".*", "./" -> 6;
      case "\\", "%/%" -> 7;
      default -> 0;
    };
  }

  // A power binds tighter than a sign on its left, and may have one on its right: -a^-b.
  private Expr unary() {
    if (tokens.at("-") || tokens.at("+") || tokens.at("!")) {
      Token operator = tokens.next();
      return new Expr.Unary(operator.offset(), operator.text(), nestedUnary());
    }
    Expr base = postfix();
    if (tokens.at("^") || tokens.at(".^")) {
      Token operator = tokens.next();
      return new Expr.Binary(operator.offset(), operator.text(), base, nestedUnary());
    }
    return base;
  }

  private Expr nestedUnary() {
    tokens.descend();
    Expr operand = unary();
    tokens.ascend();
    return operand;
  }

  /** Reads an operand with its indices and transpositions. */
  Expr postfix() {
    int siblings = linksBelow;
    linksBelow = 0;
    Expr result = primary();
    while (tokens.at("[") || tokens.at("'")) {
      Token token = tokens.next();
      result =
          token.is("[")
              ? new Expr.Indexed(token.offset(), result, subscripts())
              : new Expr.Unary(token.offset(), "'", result);
      checkLinks(++linksBelow, token.offset());
    }
    if (tokens.peek().kind() == Token.Kind.REAL
        && tokens.peek().text().startsWith(".")
        && isAttached()) {
      throw tokens.fault("tuples are not supported, and " + tokens.peek().shown() + " indexes one");
    }
    linksBelow = Math.max(siblings, linksBelow);
    return result;
  }

  private boolean isAttached() {
    Token last = tokens.peek(-1);
    return last.kind() != Token.Kind.REAL
        && last.offset() + last.text().length() == tokens.peek().offset();
  }

  private List<Expr.Subscript> subscripts() {
    List<Expr.Subscript> subscripts = new ArrayList<>();
    do {
      Expr low = tokens.at(":") || atSubscriptEnd() ? null : expression();
      if (tokens.accept(":")) {
        subscripts.add(new Expr.Slice(low, atSubscriptEnd() ? null : expression()));
      } else {
        subscripts.add(low == null ? new Expr.Slice(null, null) : new Expr.Pick(low));
      }
    } while (tokens.accept(","));
    close("]");
    return List.copyOf(subscripts);
  }

  private boolean atSubscriptEnd() {
    return tokens.at(",") || tokens.at("]");
  }

  private Expr primary() {
    Token token = tokens.peek();
    int offset = token.offset();
    if (token.kind() == Token.Kind.INT || token.kind() == Token.Kind.REAL) {
      return number(tokens.next());
    }
    if (tokens.accept("(")) {
      Expr inner = expression();
      if (tokens.at(",")) {
        throw tokens.fault("tuples are not supported; expected ')', but found ','");
      }
      tokens.expect(")", "to close the parenthesis");
      return inner;
    }
    if (tokens.accept("{")) {
      return new Expr.ArrayLiteral(offset, list("}"));
    }
    if (tokens.accept("[")) {
      return new Expr.RowLiteral(offset, tokens.accept("]") ? List.of() : list("]"));
    }
    if (token.is("target") || (token.is("get_lp") && tokens.peek(1).is("("))) {
      tokens.next();
      tokens.expect("(", "after 'target', which is read as target() and changed by target +=");
      tokens.expect(")", "since " + token.text() + "() takes no arguments");
      return new Expr.Call(offset, "target", List.of());
    }
    String name = tokens.name("an expression").text();
    return tokens.accept("(")
        ? new Expr.Call(offset, name, arguments())
        : new Expr.Name(offset, name);
  }

  private List<Expr> arguments() {
    if (tokens.accept(")")) {
      return List.of();
    }
    List<Expr> arguments = new ArrayList<>(List.of(expression()));
    if (tokens.accept(",") || (tokens.accept("|") && !tokens.at(")"))) {
      arguments.addAll(list(")"));
    } else {
      close(")");
    }
    return List.copyOf(arguments);
  }

  private static Expr number(Token token) {
    double value = Double.parseDouble(token.text().replace("_", ""));
    if (token.kind() == Token.Kind.REAL) {
      return new Expr.RealLiteral(token.offset(), value);
    }
    if (value > Integer.MAX_VALUE) {
      throw new SourceException(
          token.offset(),
          token.shown() + " is past the largest int, 2147483647; add .0 to make it a real");
    }
    return new Expr.IntLiteral(token.offset(), (int) value);
  }

  private void checkLinks(int below, int offset) {
    if (linksAbove + below > MOST_LINKS) {
      throw new SourceException(
          ErrorCode.TOO_LARGE,
          offset,
          "a chain of operators, indices or else-ifs has more than "
              + MOST_LINKS
              + " links; split it, or use a loop");
    }
  }
}
