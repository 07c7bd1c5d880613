package dev.psdflux.formula;

import dev.psdflux.formula.Lexer.Kind;
import dev.psdflux.formula.Lexer.Token;
import dev.psdflux.graph.Expression;
import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.Table;
import dev.psdflux.graph.op.Op;
import dev.psdflux.source.SourceException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The names that formulas may use: variables, data columns and earlier definitions. Its methods
 * throw {@link SourceException}.
 */
public final class FormulaScope {
  private final Graph graph;
  private final Functions functions;
  private final Map<String, Node> scope = new LinkedHashMap<>();
  private final Set<String> otherNames = new LinkedHashSet<>();
  private final List<Definition> definitions = new ArrayList<>();
  private final Inputs inputs;

  private record Definition(String name, String formula) {}

  private record Inputs(
      List<String> variables, Map<String, double[]> columns, int mostDepth, long mostCells) {
    // A scope of its own keeps the gradient from changing the value's table, which other threads
    // read, and from using up that table's limits.
    Optional<Expression> differentiate(List<Definition> definitions, String formula) {
      try {
        FormulaScope fresh = new FormulaScope(variables, columns, mostDepth, mostCells);
        definitions.forEach(let -> fresh.define(let.name, let.formula));
        Node root = fresh.parser(formula).parse(false);
        return Optional.of(Expression.withGradient(fresh.graph, root, variables.size()));
      } catch (SourceException pastLimit) {
        return Optional.empty();
      }
    }
  }

  /**
   * Creates a scope.
   *
   * @param columns data columns of equal length
   * @param mostDepth the deepest nesting allowed
   * @param mostCells the limit on data cells, which also bounds the work and memory derived from
   *     them
   */
  public FormulaScope(
      List<String> variables, Map<String, double[]> columns, int mostDepth, long mostCells) {
    graph = new Graph(new Table(List.copyOf(columns.values()), mostCells));
    functions = new Functions(graph);
    inputs = new Inputs(variables, columns, mostDepth, mostCells);
    for (String variable : variables) {
      scope.put(variable, graph.leaf(Op.VARIABLE, scope.size()));
    }
    int index = 0;
    for (String column : columns.keySet()) {
      scope.put(column, graph.leaf(Op.COLUMN, index++));
    }
    scope.putIfAbsent("pi", graph.constant(Math.PI));
    scope.putIfAbsent("π", graph.constant(Math.PI));
    scope.putIfAbsent("e", graph.constant(Math.E));
    scope.putIfAbsent("inf", graph.constant(Double.POSITIVE_INFINITY));
  }

  /** Returns the names that a formula uses, other than functions. */
  public static Set<String> namesIn(String formula) {
    List<Token> tokens = Lexer.tokens(formula);
    Set<String> names = new LinkedHashSet<>();
    for (int at = 0; at < tokens.size() - 1; at++) {
      if (tokens.get(at).kind() == Kind.NAME && !tokens.get(at + 1).is("(")) {
        names.add(tokens.get(at).text());
      }
    }
    return names;
  }

  /** Announces names to be defined, so that a use of e before its definition is not Euler's. */
  public void declare(Set<String> names) {
    if (names.contains("e") && scope.getOrDefault("e", Node.ZERO).is(Math.E)) {
      scope.remove("e");
    }
  }

  /** Gives a formula a name for later ones to use. */
  public FormulaScope define(String name, String formula) {
    scope.put(name, parser(formula).parse(true));
    definitions.add(new Definition(name, formula));
    return this;
  }

  /** Compiles a formula that has one value per point. */
  public Expression compile(String formula) {
    // Locals, so that the expression does not keep this scope's graph alive.
    Inputs source = inputs;
    List<Definition> earlier = List.copyOf(definitions);
    return new Expression(
        parser(formula).parse(false), graph.table, () -> source.differentiate(earlier, formula));
  }

  /** Fails unless a formula has one value per point, and then gives it a name. */
  public FormulaScope defineForPoint(String name, String formula) {
    parser(formula).parse(false);
    return define(name, formula);
  }

  /** Compiles names that {@link #defineForPoint} gave, so that they share their common parts. */
  public Expression compileAll(List<String> names) {
    return Expression.ofAll(names.stream().map(scope::get).toList(), graph.table);
  }

  /** Adds names that are not in scope, but that a misspelt name may have meant. */
  public void suggest(List<String> names) {
    otherNames.addAll(names);
  }

  private Parser parser(String formula) {
    return new Parser(graph, functions, scope, otherNames, inputs.mostDepth, formula);
  }
}
