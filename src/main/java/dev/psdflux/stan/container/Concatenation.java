package dev.psdflux.stan.container;

import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Containers joined end to end or side by side. */
final class Concatenation {
  private Concatenation() {}

  static void register(Library library) {
    library.define("vector append_row(vector x, real|vector y)", Concatenation::lists);
    library.define("vector append_row(real x, vector y)", Concatenation::lists);
    library.define(
        "matrix append_row(matrix|row_vector x, matrix|row_vector y)", Concatenation::stacked);
    library.define("row_vector append_col(row_vector x, real|row_vector y)", Concatenation::lists);
    library.define("row_vector append_col(real x, row_vector y)", Concatenation::lists);
    library.define("matrix append_col(matrix|vector x, matrix|vector y)", Concatenation::beside);
    library.define(
        "T append_array(array x, array y)", Concatenation::commonType, Concatenation::arrays);
  }

  private static Value joined(Call call, int... sizes) {
    Value x = call.argument(0);
    Value y = call.argument(1);
    return Value.of(call.result(), sizes, at -> at < x.count() ? x.get(at) : y.get(at - x.count()));
  }

  private static Value lists(Call call) {
    return joined(call, call.argument(0).count() + call.argument(1).count());
  }

  private static Value stacked(Call call) {
    Value x = call.argument(0);
    Value y = call.argument(1);
    Checks.sameSize(call, "the columns above", x.columns(), "those below", y.columns());
    return joined(call, x.rows() + y.rows(), x.columns());
  }

  private static Value beside(Call call) {
    Value x = call.argument(0);
    Value y = call.argument(1);
    Checks.sameSize(call, "the rows on the left", x.rows(), "those on the right", y.rows());
    int split = x.columns();
    return Value.matrix(
        x.rows(), split + y.columns(), (i, j) -> j < split ? x.get(i, j) : y.get(i, j - split));
  }

  private static @Nullable Type commonType(List<Type> types) {
    if (types.size() != 2 || types.get(0).depth() == 0) {
      return null;
    }
    Type x = types.get(0);
    Type y = types.get(1);
    return x.accepts(y) ? x : y.accepts(x) ? y : null;
  }

  private static Value arrays(Call call) {
    Value x = call.argument(0);
    Value y = call.argument(1);
    if (x.size(0) > 0 && y.size(0) > 0) {
      Checks.sameSizes(call, x.element(0), y.element(0));
    }
    int[] sizes = (x.size(0) > 0 ? x : y).sizes();
    sizes[0] = x.size(0) + y.size(0);
    return joined(call, sizes);
  }
}
