package dev.psdflux.formula;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.formula.Lexer.Kind;
import dev.psdflux.formula.Lexer.Token;
import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.source.SourceException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Reads one formula into a graph, by recursive descent from the loosest operator to the tightest.
 */
final class Parser {
  private static final List<String> COMPARISONS = List.of("<", "<=", ">", ">=", "==", "!=");

  private final Graph graph;
  private final Functions functions;
  private final Map<String, Node> scope;
  private final Set<String> otherNames;
  private final int mostDepth;
  private final List<Token> tokens;
  private int at;
  private int depth;
  private int openSums;
  private @Nullable Token strayColumn;

  Parser(
      Graph graph,
      Functions functions,
      Map<String, Node> scope,
      Set<String> otherNames,
      int mostDepth,
      String text) {
    this.otherNames = otherNames;
    this.graph = graph;
    this.functions = functions;
    this.scope = scope;
    this.mostDepth = mostDepth;
    tokens = Lexer.tokens(text);
  }

  /** Reads the whole formula. Only the value of a `let` may differ from row to row. */
  Node parse(boolean mayVaryByRow) {
    Node node = disjunction();
    if (peek().kind() != Kind.END) {
      throw unexpected(
          peek().is(")") || peek().is(",") ? "the end of the formula" : "an operator such as *");
    }
    if (!mayVaryByRow && strayColumn != null) {
      throw new SourceException(
          strayColumn.offset(),
          strayColumn.shown() + " has one value per row of data, so it must stand inside sum(...)");
    }
    return node;
  }

  private Node disjunction() {
    Node node = conjunction();
    while (accept("or")) {
      node = not(graph.apply(Op.AND, not(node), not(conjunction())));
    }
    return node;
  }

  private Node conjunction() {
    Node node = negation();
    while (accept("and")) {
      node = graph.apply(Op.AND, node, negation());
    }
    return node;
  }

  private Node negation() {
    return accept("not") ? not(nested(this::negation)) : comparisons();
  }

  // As in mathematics, a < b < c means a < b and b < c.
  private Node comparisons() {
    Node left = addition();
    Node all = null;
    while (peek().kind() == Kind.SYMBOL && COMPARISONS.contains(peek().text())) {
      String symbol = tokens.get(at++).text();
      Node right = addition();
      Node holds =
          switch (symbol) {
            case "<" -> graph.apply(Op.LESS, left, right);
            case "<=" -> graph.apply(Op.AT_MOST, left, right);
            case ">" -> graph.apply(Op.LESS, right, left);
            case ">=" -> graph.apply(Op.AT_MOST, right, left);
            case "==" -> graph.apply(Op.EQUAL, left, right);
            default -> not(graph.apply(Op.EQUAL, left, right));
          };
      all = all == null ? holds : graph.apply(Op.AND, all, holds);
      left = right;
    }
    return all == null ? left : all;
  }

  private Node addition() {
    Node node = product();
    while (peek().is("+") || peek().is("-")) {
      node = graph.apply(tokens.get(at++).is("+") ? Op.ADD : Op.SUBTRACT, node, product());
    }
    return node;
  }

  private Node product() {
    Node node = signed();
    while (peek().is("*") || peek().is("/")) {
      node = graph.apply(tokens.get(at++).is("*") ? Op.MULTIPLY : Op.DIVIDE, node, signed());
    }
    return node;
  }

  private Node signed() {
    if (accept("-")) {
      return graph.times(-1, nested(this::signed));
    }
    if (accept("+")) {
      return nested(this::signed);
    }
    Node base = atom();
    if (!accept("^") && !accept("**")) {
      return base;
    }
    Node exponent = nested(this::signed);
    return base.is(Math.E) ? graph.exp(exponent) : graph.apply(Op.POWER, base, exponent);
  }

  private Node atom() {
    if (accept("(")) {
      Node node = nested(this::disjunction);
      close();
      return node;
    }
    Token token = peek();
    if (token.kind() != Kind.NUMBER && token.kind() != Kind.NAME) {
      throw unexpected("a number, a name or (");
    }
    at++;
    if (token.kind() == Kind.NUMBER) {
      return graph.constant(Double.parseDouble(token.text()));
    }
    return peek().is("(") ? call(token) : name(token);
  }

  private Node call(Token name) {
    String text = name.text();
    // After a name of the user's own, a bracket may be a product that lacks its sign.
    boolean own = scope.containsKey(text) && !Functions.isCore(text);
    Token bracket = tokens.get(at++);
    if (own && !Functions.readsRows(text, 1)) {
      throw ownName(name, bracket);
    }
    if (!Functions.has(text)) {
      throw new SourceException(
          name.offset(), "there is no function " + name.shown() + Hints.forFunction(text));
    }
    List<Node> arguments = new ArrayList<>();
    while (arguments.isEmpty() ? !peek().is(")") : separator(text, arguments.size())) {
      int opens = Functions.readsRows(text, arguments.size()) ? 1 : 0;
      openSums += opens;
      arguments.add(nested(this::disjunction));
      openSums -= opens;
    }
    close();
    if (own && arguments.stream().noneMatch(argument -> argument.byRow)) {
      throw ownName(name, bracket);
    }
    return functions.call(name, arguments);
  }

  /** Takes what parts two arguments, and returns whether another follows. */
  private boolean separator(String function, int read) {
    if (read == 1 && peek().is("|") && Functions.takesBar(function)) {
      at++;
      return !peek().is(")");
    }
    return accept(",");
  }

  private static SourceException ownName(Token name, Token bracket) {
    return new SourceException(
        bracket.offset(),
        "expected an operator such as *, but found '('"
            + (Functions.has(name.text())
                ? "; " + name.shown() + " is a name of your own, so rename it to call the function"
                : ""));
  }

  private Node name(Token token) {
    Node node = scope.get(token.text());
    if (node == null) {
      Set<String> known = new LinkedHashSet<>(scope.keySet());
      known.addAll(otherNames);
      known.remove("π");
      known.remove(token.text());
      throw new SourceException(
          token.offset(),
          Functions.isCore(token.text()) && !token.text().equals("e")
              ? token.shown() + " is a function, and needs its arguments in brackets"
              : "the name "
                  + token.shown()
                  + " is not defined"
                  + Names.suggestion(token.text(), known));
    }
    if (token.text().equals("e") && node.is(Math.E) && mayMeanCapitalE()) {
      throw new SourceException(token.offset(), "did you mean 'E'? For Euler's number write e()");
    }
    if (node.byRow && openSums == 0 && strayColumn == null) {
      strayColumn = token;
    }
    return node;
  }

  // A slip of case must not silently turn a column of errors or energies into 2.718.
  private boolean mayMeanCapitalE() {
    return (scope.containsKey("E") || otherNames.contains("E"))
        && !peek().is("^")
        && !peek().is("**");
  }

  private Node nested(Supplier<Node> part) {
    if (++depth > mostDepth) {
      throw new SourceException(
          ErrorCode.TOO_LARGE,
          peek().offset(),
          "the formula is nested more than " + mostDepth + " deep");
    }
    Node node = part.get();
    depth--;
    return node;
  }

  private Node not(Node node) {
    return graph.apply(Op.NOT, node);
  }

  private void close() {
    if (!accept(")")) {
      throw unexpected("an operator or )");
    }
  }

  private Token peek() {
    return tokens.get(at);
  }

  private boolean accept(String symbol) {
    boolean found = peek().is(symbol);
    at += found ? 1 : 0;
    return found;
  }

  private SourceException unexpected(String wanted) {
    return new SourceException(
        peek().offset(),
        "expected "
            + wanted
            + ", but found "
            + peek().shown()
            + (peek().is("|")
                ? "; write or, or abs(...); a bar belongs only after a distribution's outcome"
                : ""));
  }
}
