package dev.psdflux.formula;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.Op;
import dev.psdflux.graph.SourceException;
import dev.psdflux.graph.library.LogDensities;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;

/** The functions of the language, each reduced to primitive operations. */
final class Functions {
  /** Marks a function of two or more arguments. */
  private static final List<String> MANY = List.of("a", "b", "...");

  private final Graph graph;
  private final Map<String, Definition> definitions = new LinkedHashMap<>();

  private record Definition(List<String> parameters, Function<Node[], Node> build) {}

  Functions(Graph graph) {
    this.graph = graph;
    for (Op op : EnumSet.range(Op.EXP, Op.LGAMMA)) {
      define(op.name().toLowerCase(Locale.ROOT), x -> graph.apply(op, x), "x");
    }
    define("pow", x -> graph.apply(Op.POWER, x), "base", "exponent");
    define("if", x -> graph.apply(Op.IF, x), "condition", "then", "else");
    define("sum", x -> graph.sum(x[0]), "term");
    define("inv_logit", x -> inverseLogit(x[0]), "x");
    definitions.put("min", new Definition(MANY, x -> fold(Op.MIN, x)));
    definitions.put("max", new Definition(MANY, x -> fold(Op.MAX, x)));
    definitions.put("log_sum_exp", new Definition(MANY, x -> fold(Op.LOG_ADD_EXP, x)));
    LogDensities laws = new LogDensities(graph);
    define("normal_lpdf", x -> laws.normal(x[0], x[1], x[2]), "y", "mu", "sigma");
    define("normal_lcdf", x -> laws.normalBelow(x[0], x[1], x[2]), "y", "mu", "sigma");
    define("normal_lccdf", x -> laws.normalBelow(x[1], x[0], x[2]), "y", "mu", "sigma");
    define("lognormal_lpdf", x -> laws.lognormal(x[0], x[1], x[2]), "y", "mu", "sigma");
    define(
        "cauchy_lpdf", x -> laws.student(x[0], graph.constant(1), x[1], x[2]), "y", "mu", "sigma");
    define("student_t_lpdf", x -> laws.student(x[0], x[1], x[2], x[3]), "y", "nu", "mu", "sigma");
    define("exponential_lpdf", x -> laws.gamma(x[0], graph.constant(1), x[1]), "y", "rate");
    define("gamma_lpdf", x -> laws.gamma(x[0], x[1], x[2]), "y", "shape", "rate");
    define("beta_lpdf", x -> laws.beta(x[0], x[1], x[2]), "y", "alpha", "beta");
    define("poisson_lpmf", x -> laws.poisson(x[0], x[1]), "n", "rate");
    define("binomial_lpmf", x -> laws.binomial(x[0], x[1], x[2]), "n", "trials", "chance");
    define("bernoulli_logit_lpmf", x -> laws.bernoulliLogit(x[0], x[1]), "y", "logit");
  }

  boolean has(String name) {
    return definitions.containsKey(name);
  }

  Node call(Lexer.Token name, List<Node> arguments) {
    Definition definition = definitions.get(name.text());
    if (definition == null) {
      throw new SourceException(
          name.offset(),
          "there is no function "
              + name.shown()
              + (name.text().equals("ln")
                  ? "; did you mean 'log'?"
                  : Names.suggestion(name.text(), definitions.keySet())));
    }
    List<String> parameters = definition.parameters();
    if (parameters.equals(MANY) ? arguments.size() < 2 : arguments.size() != parameters.size()) {
      throw new SourceException(
          name.offset(),
          "write "
              + name.text()
              + "("
              + String.join(", ", parameters)
              + "); this call has "
              + arguments.size()
              + (arguments.size() == 1 ? " argument" : " arguments"));
    }
    if (name.text().equals("sum") && graph.table.rows() == 0) {
      throw new SourceException(
          name.offset(), "sum adds over the rows of `data`, but no column of data is used");
    }
    return definition.build().apply(arguments.toArray(Node[]::new));
  }

  private void define(String name, Function<Node[], Node> build, String... parameters) {
    definitions.put(name, new Definition(List.of(parameters), build));
  }

  private Node inverseLogit(Node x) {
    Node one = graph.constant(1);
    return graph.apply(Op.DIVIDE, one, graph.plus(one, graph.apply(Op.EXP, graph.times(-1, x))));
  }

  private Node fold(Op op, Node[] arguments) {
    return Arrays.stream(arguments)
        .reduce((left, right) -> graph.apply(op, left, right))
        .orElseThrow();
  }
}
