package dev.psdflux.stan.algebra;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.container.Reductions;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.stream.IntStream;

/**
 * Matrices in compressed sparse rows: the values w, their columns v, and where each row starts, u.
 * Both lists of indices count from 1.
 */
final class SparseRows {
  private static final String PARTS = "int m, int n, vector w, array[] int v, array[] int u";

  private final Call call;
  private final int rows;
  private final int width;
  private final Value values;
  private final int[] columns;
  private final int[] starts;

  private SparseRows(Call call) {
    this.call = call;
    rows = call.integer(0);
    width = call.integer(1);
    values = call.argument(2);
    if (rows < 1 || width < 1) {
      throw call.fault("the sizes must be positive, but are " + rows + " and " + width);
    }
    columns = indices(call.argument(3), width);
    starts = indices(call.argument(4), values.count() + 1);
    Checks.sameSize(call, "the size of u", starts.length, "the rows plus 1", rows + 1L);
    Checks.sameSize(call, "the size of v", columns.length, "that of w", values.count());
    Checks.sameSize(call, "the last of u, less 1", starts[rows], "the size of w", values.count());
    if (IntStream.range(0, rows).anyMatch(i -> starts[i] > starts[i + 1])) {
      throw call.fault("the starts of the rows must not decrease");
    }
  }

  static void register(Library library) {
    library.define(
        "vector csr_matrix_times_vector(" + PARTS + ", vector b)",
        call -> new SparseRows(call).times(call.argument(5)));
    library.define(
        "matrix csr_to_dense_matrix(" + PARTS + ")", call -> new SparseRows(call).dense());
    library.define(
        "vector csr_extract_w(matrix a)",
        call -> Value.vector(filled(call).mapToObj(call.argument(0)::get).toArray(Node[]::new)));
    library.define(
        "array[] int csr_extract_v(matrix a)",
        call ->
            Layout.integers(filled(call).map(at -> at % call.argument(0).columns() + 1).toArray()));
    library.define("array[] int csr_extract_u(matrix a)", SparseRows::rowStarts);
  }

  /** Returns the places of the cells that are not zero, row by row. */
  private static IntStream filled(Call call) {
    Value matrix = call.argument(0);
    Allowance.charge(matrix.count());
    return IntStream.range(0, matrix.count()).filter(at -> call.known(matrix.get(at)) != 0);
  }

  private static Value rowStarts(Call call) {
    Value matrix = call.argument(0);
    int[] starts = new int[Value.countOf(matrix.rows() + 1)];
    starts[0] = 1;
    filled(call).forEach(at -> starts[at / matrix.columns() + 1]++);
    for (int i = 1; i < starts.length; i++) {
      starts[i] += starts[i - 1];
    }
    return Layout.integers(starts);
  }

  private int[] indices(Value list, int largest) {
    int[] indices = new int[list.count()];
    Allowance.work(indices.length);
    for (int at = 0; at < indices.length; at++) {
      int index = (int) call.known(list.get(at));
      if (index < 1 || index > largest) {
        throw call.fault("the sparse matrix's index " + index + " is outside 1 to " + largest);
      }
      indices[at] = index - 1;
    }
    return indices;
  }

  private Value times(Value vector) {
    Graph graph = call.graph();
    Checks.sameSize(call, "the columns", width, "the vector's size", vector.count());
    return Value.list(
        Type.VECTOR,
        rows,
        i ->
            Reductions.sum(
                graph,
                starts[i + 1] - starts[i],
                k ->
                    Products.term(
                        graph, values.get(starts[i] + k), vector.get(columns[starts[i] + k]))));
  }

  private Value dense() {
    Node[] cells = Value.matrix(rows, width, (i, j) -> Node.ZERO).elements();
    for (int i = 0; i < rows; i++) {
      for (int at = starts[i]; at < starts[i + 1]; at++) {
        cells[i * width + columns[at]] = values.get(at);
      }
    }
    return Value.of(Type.MATRIX, new int[] {rows, width}, cells);
  }
}
