package dev.psdflux.stan.constraint;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Kernel;
import dev.psdflux.graph.Node;
import dev.psdflux.numeric.Checkpoint;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.decomposition.chol.CholeskyDecompositionInner_DDRM;

/** Gives 1 if the symmetric matrix with this lower triangle, row by row, has a Cholesky factor. */
record PositiveDefinite(int size) implements Kernel {
  /** Overwrites a matrix with its lower factor, reading only its upper triangle. */
  static boolean factor(DMatrixRMaj matrix) {
    return new CholeskyDecompositionInner_DDRM(true).decompose(matrix);
  }

  @Override
  public int results() {
    return 1;
  }

  @Override
  public double cost() {
    return 30 + (size / 6.0 + 2) * size * size;
  }

  @Override
  public Runner newRunner() {
    DMatrixRMaj matrix = new DMatrixRMaj(size, size);
    return (arguments, results, count) -> {
      for (int point = 0; point < count; point++) {
        Checkpoint.passOrInterrupt();
        for (int i = 0, at = 0; i < size; i++) {
          for (int j = 0; j <= i; j++) {
            matrix.set(j, i, arguments[at++][point]);
          }
        }
        // The decomposition lets NaN through, but any that arises reaches the last pivot.
        results[0][point] = factor(matrix) && matrix.get(size - 1, size - 1) > 0 ? 1 : 0;
      }
    };
  }

  @Override
  public Node[] pullBack(Graph graph, List<Node> arguments, Node[] results, Node[] adjoints) {
    return arguments.stream().map(argument -> Node.ZERO).toArray(Node[]::new);
  }
}
