package dev.psdflux.stan.builtin;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.library.Draw;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.List;

/**
 * One call of a built-in function, as its implementation sees it. The same code serves data, where
 * every node folds to a constant, and parameters, where it builds a graph.
 */
public interface Call {
  Graph graph();

  /** Returns the number of arguments. */
  int count();

  /** Returns an argument, with the type that the caller gave it. It must not be changed. */
  Value argument(int index);

  /** Returns the type that the function's rule gave this call. */
  Type result();

  /**
   * Returns a node's number, for a size, an index or a decision. If it is not a constant, the
   * program is from then on run afresh at every point, which is slow. So prefer graph operations.
   */
  double known(Node node);

  /**
   * States a condition on the arguments' values. Where it is 0 or NaN the point has no density, as
   * after {@code reject}. On data it is an error.
   *
   * @param rule what must hold, such as "the matrix must be symmetric"
   */
  void require(Node condition, String rule);

  /**
   * Returns independent random results, which differ from call to call and from sample to sample.
   * They are rejected if any is NaN.
   */
  Node[] draw(Draw draw, int results, List<Node> parameters);

  /**
   * Runs the user's function that an argument names, on values in another graph, and returns its
   * result there. That is NaN wherever the function rejects.
   */
  Value trace(int functionArgument, Graph inner, List<Value> arguments);

  /** Returns a new graph for {@link #trace}, within the program's limits. */
  Graph newGraph();

  default Node scalar(int index) {
    return argument(index).node();
  }

  /** Returns an int argument that is a size or an index. */
  default int integer(int index) {
    return (int) known(scalar(index));
  }

  /** Returns the error for what no parameter's value can mend, such as sizes that differ. */
  default SourceException fault(String message) {
    return new SourceException(SourceException.HERE, message);
  }
}
