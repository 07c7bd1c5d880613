package dev.psdflux.graph.library;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A function of numbers that formulas and Stan programs can call.
 *
 * @param distribution that of a density or a distribution function, and otherwise null
 */
public record ScalarFunction(
    String name, Kind kind, List<Parameter> parameters, @Nullable Distribution distribution) {
  /** What the result is. */
  public enum Kind {
    REAL,
    INT,
    LOG_DENSITY,
    CDF,
    LOG_CDF,
    LOG_CCDF
  }

  public int arity() {
    return parameters.size();
  }

  /** Returns the names of the parameters. */
  public List<String> names() {
    return parameters.stream().map(Parameter::name).toList();
  }

  /**
   * Returns how many of the first arguments must be data. The last of them is the length of a sum,
   * and {@link #apply} throws a SourceException if it is too large.
   */
  public int dataArguments() {
    if (distribution == Distribution.BETA_BINOMIAL && kind != Kind.LOG_DENSITY) {
      return 2;
    }
    return name.equals("lmgamma") ? 1 : 0;
  }

  /** Returns the value, which is NaN for invalid arguments. */
  public Node apply(Graph graph, Node... arguments) {
    if (distribution == null) {
      return new BasicFunctions(graph).apply(name, arguments);
    }
    if (kind == Kind.LOG_DENSITY) {
      return new Densities(graph).of(distribution, parameters, arguments);
    }
    Node tail = new LogTails(graph, kind == Kind.LOG_CCDF).of(distribution, parameters, arguments);
    return kind == Kind.CDF ? graph.exp(tail) : tail;
  }
}
