package dev.psdflux.formula;

import dev.psdflux.formula.Lexer.Token;
import dev.psdflux.formula.Spellings.Spelling;
import dev.psdflux.graph.Curve;
import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.library.Registry;
import dev.psdflux.graph.library.ScalarFunction;
import dev.psdflux.graph.op.Op;
import dev.psdflux.source.SourceException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The functions of the language: those of the {@link Registry}, their other {@link Spellings}, and
 * a few forms of its own.
 */
final class Functions {
  private static final Map<String, Op> FOLDS =
      Map.of("min", Op.MIN, "max", Op.MAX, "log_sum_exp", Op.LOG_ADD_EXP);
  private static final List<String> REDUCTIONS = List.of("sum", "mean", "variance", "sd");
  private static final String INTERP = "interp";
  private static final int DEEPEST_DEFINITION = 10;

  private final Graph graph;

  Functions(Graph graph) {
    this.graph = graph;
  }

  static List<String> names() {
    List<String> names = new ArrayList<>(List.of("if", INTERP));
    Registry.all().forEach(function -> names.add(function.name()));
    names.addAll(REDUCTIONS);
    Spellings.all().forEach(spelling -> names.add(spelling.name()));
    return names;
  }

  static boolean has(String name) {
    return isCore(name) || readsRows(name, 0) || name.equals(INTERP) || isSpelling(name);
  }

  /** Returns whether a call means the function even where the user has such a name. */
  static boolean isCore(String name) {
    return name.equals("if") || name.equals("sum") || !library(name).isEmpty();
  }

  /** Returns whether an argument is read in every row of the data, and so may name columns. */
  static boolean readsRows(String name, int argument) {
    return REDUCTIONS.contains(name) || (name.equals(INTERP) && (argument == 1 || argument == 2));
  }

  /** Returns whether a bar may follow the first argument, as in Stan. */
  static boolean takesBar(String name) {
    return library(name).stream().anyMatch(function -> function.distribution() != null);
  }

  Node call(Token name, List<Node> arguments) {
    try {
      return call(name.text(), arguments.toArray(Node[]::new));
    } catch (SourceException refusal) {
      throw new SourceException(
          refusal.code(), name.offset(), String.valueOf(refusal.getMessage()));
    }
  }

  private Node call(String name, Node[] nodes) {
    if (name.equals("if")) {
      expect(nodes.length == 3, "if(condition, then, else)", nodes);
      return graph.apply(Op.IF, nodes);
    }
    if (REDUCTIONS.contains(name)) {
      expect(nodes.length == 1, name + "(term), which runs over the rows of data", nodes);
      return reduce(name, nodes[0]);
    }
    if (name.equals(INTERP)) {
      return interpolate(nodes);
    }
    Op fold = FOLDS.get(name);
    if (fold != null) {
      expect(nodes.length >= 2, name + "(a, b, ...)", nodes);
      return List.of(nodes).stream().reduce((a, b) -> graph.apply(fold, a, b)).orElseThrow();
    }
    List<String> forms = new ArrayList<>();
    for (ScalarFunction function : library(name)) {
      if (function.arity() == nodes.length) {
        requireWholeOrder(name, nodes);
        return function.apply(graph, nodes);
      }
      forms.add(name + "(" + String.join(", ", function.names()) + ")");
    }
    for (Spelling spelling : Spellings.named(name)) {
      if (spelling.parameters().size() == nodes.length) {
        return expand(spelling, nodes);
      }
      forms.add(name + "(" + String.join(", ", spelling.parameters()) + ")");
    }
    // Such a call of gamma or beta most likely means the distribution.
    List<ScalarFunction> law = Registry.named(name + "_lpdf");
    law.forEach(density -> forms.add(name + "_lpdf(" + String.join(", ", density.names()) + ")"));
    throw miscounted(String.join(" or ", forms), nodes);
  }

  private Node expand(Spelling spelling, Node[] nodes) {
    Map<String, Node> scope = new HashMap<>();
    for (int j = 0; j < nodes.length; j++) {
      scope.put(spelling.parameters().get(j), nodes[j]);
    }
    return new Parser(graph, this, scope, Set.of(), DEEPEST_DEFINITION, spelling.definition())
        .parse(true);
  }

  private Node reduce(String name, Node term) {
    int rows = graph.table.rows();
    if (rows == 0) {
      throw fault(
          name
              + (name.equals("sum") ? " adds" : " runs")
              + " over the rows of `data`, but no column of data is used");
    }
    if (name.equals("sum")) {
      return graph.sum(term);
    }
    Node mean = term.byRow ? graph.over(graph.sum(term), Node.of(rows)) : term;
    if (name.equals("mean")) {
      return mean;
    }
    if (rows < 2) {
      throw fault(name + " needs at least two rows of data");
    }
    Node variance = graph.over(graph.sum(graph.square(graph.minus(term, mean))), Node.of(rows - 1));
    return name.equals("sd") ? graph.apply(Op.SQRT, variance) : variance;
  }

  private Node interpolate(Node[] nodes) {
    expect(
        nodes.length >= 3 && nodes.length <= 5,
        "interp(x, xs, ys), and then any value outside the table, or one for each side",
        nodes);
    Curve curve = graph.table.curve(nodes[1], nodes[2]);
    Node x = nodes[0];
    // What was not measured is unknown, unless the user says what it is.
    Node left = nodes.length > 3 ? nodes[3] : Node.of(Double.NaN);
    Node right = nodes.length > 4 ? nodes[4] : left;
    Node inside = graph.call(curve, List.of(x))[0];
    return graph.choose(
        graph.apply(Op.LESS, x, Node.of(curve.start())),
        left,
        graph.choose(graph.apply(Op.LESS, Node.of(curve.end()), x), right, inside));
  }

  private static void requireWholeOrder(String name, Node[] nodes) {
    if (name.startsWith("bessel_") && nodes[0].isConstant() && nodes[0].constant() % 1 != 0) {
      throw fault(
          "the Bessel functions J and Y need a whole order, but got " + nodes[0].constant());
    }
  }

  // Stan's _lupdf may drop constants, and so may also keep them.
  private static List<ScalarFunction> library(String name) {
    return Registry.named(name.replace("_lupdf", "_lpdf").replace("_lupmf", "_lpmf"));
  }

  private static boolean isSpelling(String name) {
    return !Spellings.named(name).isEmpty();
  }

  private static void expect(boolean fits, String form, Node[] given) {
    if (!fits) {
      throw miscounted(form, given);
    }
  }

  private static SourceException miscounted(String form, Node[] given) {
    return fault(
        "write "
            + form
            + "; this call has "
            + given.length
            + (given.length == 1 ? " argument" : " arguments"));
  }

  private static SourceException fault(String message) {
    return new SourceException(SourceException.HERE, message);
  }
}
