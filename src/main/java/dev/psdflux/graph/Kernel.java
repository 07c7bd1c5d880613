package dev.psdflux.graph;

import java.util.List;

/**
 * A function from many numbers to many, computed by code of its own: a solver, a decomposition or a
 * random draw. It is immutable. A point's results depend on its arguments alone, never on the block
 * around it, and are NaN where the arguments are invalid.
 */
public interface Kernel {
  int results();

  /** Returns about how many nanoseconds one point takes. */
  double cost();

  /** Returns new scratch space, for use by one thread at a time. */
  Runner newRunner();

  /**
   * Returns the adjoint of each argument, given those of the results, as in reverse-mode
   * differentiation. It may call another kernel. That of a constant argument is ignored.
   */
  Node[] pullBack(Graph graph, List<Node> arguments, Node[] results, Node[] adjoints);

  /** Evaluates blocks. Long work passes {@link dev.psdflux.numeric.Checkpoint#passOrInterrupt}. */
  interface Runner {
    /** Reads one array per argument, which it leaves unchanged, and fills one per result. */
    void run(double[][] arguments, double[][] results, int count);

    /** Returns about how much memory this takes. */
    default long bytes() {
      return 0;
    }
  }
}
