package dev.psdflux.stan.algebra;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Kernel;
import dev.psdflux.graph.Node;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;

/**
 * Rows of a constant matrix times a vector of nodes. The numbers stay in an array, so a large data
 * matrix costs a node per row and not three per cell.
 */
final class DataProduct implements Kernel {
  /** Few enough rows for one call that its results are used while they are in the cache. */
  private static final int ROWS_PER_CALL = 128;

  private final DMatrixRMaj matrix;
  private final int firstRow;
  private final int rows;
  private final boolean transposed;

  private DataProduct(DMatrixRMaj matrix, int firstRow, int rows, boolean transposed) {
    this.matrix = matrix;
    this.firstRow = firstRow;
    this.rows = rows;
    this.transposed = transposed;
  }

  /** Returns a constant matrix times any other. */
  static Value multiply(Graph graph, Value data, Value right) {
    Allowance.charge(Value.countOf(data.rows(), right.columns()));
    MatrixKernel.charge((double) data.count() * right.columns());
    DMatrixRMaj matrix = MatrixKernel.numbers(data);
    Node[][] columns = new Node[right.columns()][data.rows()];
    for (int j = 0; j < columns.length; j++) {
      List<Node> column = Arrays.asList(Layout.column(right, j).elements());
      for (int first = 0; first < data.rows(); first += ROWS_PER_CALL) {
        int rows = Math.min(ROWS_PER_CALL, data.rows() - first);
        Node[] part = graph.call(new DataProduct(matrix, first, rows, false), column);
        System.arraycopy(part, 0, columns[j], first, rows);
      }
    }
    // A NaN inside the kernel is hidden from the check that names such data.
    for (int at = 0; at < matrix.getNumElements(); at++) {
      for (int j = 0; Double.isNaN(matrix.data[at]) && j < columns.length; j++) {
        int row = at / matrix.numCols;
        columns[j][row] = graph.plus(columns[j][row], Node.of(Double.NaN));
      }
    }
    return Value.matrix(data.rows(), columns.length, (i, j) -> columns[j][i]);
  }

  @Override
  public int results() {
    return transposed ? matrix.numCols : rows;
  }

  @Override
  public double cost() {
    return 0.5 * rows * matrix.numCols;
  }

  @Override
  public Runner newRunner() {
    return (arguments, results, count) -> {
      int width = matrix.numCols;
      int terms = transposed ? rows : width;
      for (int i = 0; i < results(); i++) {
        double[] total = results[i];
        Arrays.fill(total, 0, count, 0);
        for (int k = 0; k < terms; k++) {
          double factor =
              matrix.data[transposed ? (firstRow + k) * width + i : (firstRow + i) * width + k];
          if (factor != 0) {
            addMultiple(total, factor, arguments[k], count);
          }
        }
      }
    };
  }

  private static void addMultiple(double[] total, double factor, double[] term, int count) {
    for (int point = 0; point < count; point++) {
      total[point] += factor * term[point];
    }
  }

  @Override
  public Node[] pullBack(Graph graph, List<Node> arguments, Node[] results, Node[] adjoints) {
    return graph.call(
        new DataProduct(matrix, firstRow, rows, !transposed), Arrays.asList(adjoints));
  }
}
