package dev.psdflux.formula;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.SourceException;
import dev.psdflux.graph.library.Registry;
import dev.psdflux.graph.library.ScalarFunction;
import dev.psdflux.graph.op.Op;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The functions of the language: those of the {@link Registry}, and a few forms of its own. */
final class Functions {
  private static final Map<String, Op> FOLDS =
      Map.of("min", Op.MIN, "max", Op.MAX, "log_sum_exp", Op.LOG_ADD_EXP);

  private final Graph graph;

  Functions(Graph graph) {
    this.graph = graph;
  }

  boolean has(String name) {
    return name.equals("if") || name.equals("sum") || !Registry.named(name).isEmpty();
  }

  Node call(Lexer.Token name, List<Node> arguments) {
    String text = name.text();
    Node[] nodes = arguments.toArray(Node[]::new);
    if (text.equals("if")) {
      expect(nodes.length == 3, name, "condition, then, else", nodes);
      return graph.apply(Op.IF, nodes);
    }
    if (text.equals("sum")) {
      expect(nodes.length == 1, name, "term", nodes);
      if (graph.table.rows() == 0) {
        throw new SourceException(
            name.offset(), "sum adds over the rows of `data`, but no column of data is used");
      }
      return graph.sum(nodes[0]);
    }
    Op fold = FOLDS.get(text);
    if (fold != null) {
      expect(nodes.length >= 2, name, "a, b, ...", nodes);
      return arguments.stream().reduce((a, b) -> graph.apply(fold, a, b)).orElseThrow();
    }
    ScalarFunction function = find(name, nodes.length);
    expect(function.arity() == nodes.length, name, String.join(", ", function.names()), nodes);
    try {
      return function.apply(graph, nodes);
    } catch (SourceException refusal) {
      throw new SourceException(
          refusal.code(), name.offset(), String.valueOf(refusal.getMessage()));
    }
  }

  /** Returns the function with that many arguments if there is one, and else any of that name. */
  private static ScalarFunction find(Lexer.Token name, int arity) {
    List<ScalarFunction> forms = Registry.named(name.text());
    if (forms.isEmpty()) {
      Set<String> known = new LinkedHashSet<>(List.of("if", "sum"));
      Registry.all().forEach(function -> known.add(function.name()));
      throw new SourceException(
          name.offset(),
          "there is no function "
              + name.shown()
              + (name.text().equals("ln")
                  ? "; did you mean 'log'?"
                  : Names.suggestion(name.text(), known)));
    }
    return forms.stream().filter(form -> form.arity() == arity).findFirst().orElse(forms.get(0));
  }

  private static void expect(boolean fits, Lexer.Token name, String parameters, Node[] given) {
    if (!fits) {
      throw new SourceException(
          name.offset(),
          "write "
              + name.text()
              + "("
              + parameters
              + "); this call has "
              + given.length
              + (given.length == 1 ? " argument" : " arguments"));
    }
  }
}
