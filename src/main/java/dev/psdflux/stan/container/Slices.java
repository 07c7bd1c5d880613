package dev.psdflux.stan.container;

import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.value.Value;

/** Contiguous parts of containers. */
final class Slices {
  private Slices() {}

  static void register(Library library) {
    String list = "vector|row_vector|array x";
    library.define("T head(" + list + ", int n)", call -> segment(call, 1, call.integer(1)));
    library.define(
        "T tail(" + list + ", int n)",
        call -> segment(call, call.argument(0).size(0) + 1L - call.integer(1), call.integer(1)));
    library.define(
        "T segment(" + list + ", int i, int n)",
        call -> segment(call, call.integer(1), call.integer(2)));
    library.define(
        "matrix block(matrix x, int i, int j, int n_rows, int n_cols)",
        call -> block(call, call.integer(3), call.integer(4)));
    library.define(
        "vector sub_col(matrix x, int i, int j, int n_rows)",
        call -> block(call, call.integer(3), 1));
    library.define(
        "row_vector sub_row(matrix x, int i, int j, int n_cols)",
        call -> block(call, 1, call.integer(3)));
    library.define(
        "row_vector row(matrix x, int i)",
        call -> call.argument(0).element(Checks.index(call, 1, call.argument(0).rows())));
    library.define(
        "vector col(matrix x, int j)",
        call -> Layout.column(call.argument(0), Checks.index(call, 1, call.argument(0).columns())));
  }

  private static Value segment(Call call, long first, int length) {
    Value x = call.argument(0);
    int[] sizes = x.sizes();
    int stride = x.count() / Math.max(1, sizes[0]);
    int offset = start(call, first, length, sizes[0]) * stride;
    sizes[0] = length;
    return Value.of(x.type(), sizes, at -> x.get(offset + at));
  }

  private static Value block(Call call, int rows, int columns) {
    Value x = call.argument(0);
    int top = start(call, call.integer(1), rows, x.rows());
    int left = start(call, call.integer(2), columns, x.columns());
    return Layout.narrow(
        Value.matrix(rows, columns, (i, j) -> x.get(top + i, left + j)), call.result());
  }

  private static int start(Call call, long first, int length, int size) {
    if (length < 0 || first < 1 || first - 1 + length > size) {
      throw call.fault(
          "cannot take " + length + " elements from position " + first + " of a size of " + size);
    }
    return (int) first - 1;
  }
}
