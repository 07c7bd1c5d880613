package dev.psdflux.stan.algebra;

import dev.psdflux.graph.Graph;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.container.Reductions;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;

/** Quadratic forms and traces. */
final class QuadraticForms {
  private QuadraticForms() {}

  static void register(Library library) {
    library.define("real quad_form(matrix A, vector B)", call -> form(call, 0));
    library.define("matrix quad_form(matrix A, matrix B)", call -> form(call, 0));
    library.define("real quad_form_sym(matrix A, vector B)", QuadraticForms::symmetricForm);
    library.define("matrix quad_form_sym(matrix A, matrix B)", QuadraticForms::symmetricForm);
    library.define("matrix quad_form_diag(matrix m, vector|row_vector v)", QuadraticForms::scaled);
    library.define(
        "real trace(matrix A)",
        call -> Value.real(Reductions.sum(call.graph(), Layout.diagonal(call.argument(0)))));
    library.define(
        "real trace_dot(matrix A, matrix B)",
        call -> traceOfProduct(call, call.argument(0), call.argument(1)));
    library.define(
        "real trace_quad_form(matrix A, vector|matrix B)",
        call -> Value.real(Products.dot(call.graph(), call.argument(1), half(call, 0))));
    library.define(
        "real trace_gen_quad_form(matrix D, matrix A, matrix B)",
        call -> traceOfProduct(call, call.argument(0), form(call, 1)));
    library.define(
        "matrix symmetrize_from_lower_tri(matrix A)",
        call -> mirrored(Checks.square(call, call.argument(0))));
  }

  /** Returns A B, for the arguments A and B from this one on. */
  private static Value half(Call call, int first) {
    return Products.multiply(
        call, Checks.square(call, call.argument(first)), call.argument(first + 1));
  }

  private static Value form(Call call, int first) {
    Value right = call.argument(first + 1);
    Value form = Products.multiply(call, Layout.transpose(right), half(call, first));
    return right.type().equals(Type.VECTOR) ? Value.real(form.node()) : form;
  }

  private static Value symmetricForm(Call call) {
    Checks.symmetric(call, call.argument(0));
    Value form = form(call, 0);
    return form.type().isScalar() ? form : mirrored(form);
  }

  private static Value mirrored(Value matrix) {
    return Layout.symmetric(matrix.rows(), matrix::get);
  }

  private static Value traceOfProduct(Call call, Value left, Value right) {
    Value transposed = Layout.transpose(right);
    Checks.sameSizes(call, left, transposed);
    return Value.real(Products.dot(call.graph(), left, transposed));
  }

  private static Value scaled(Call call) {
    Graph graph = call.graph();
    Value matrix = Checks.square(call, call.argument(0));
    Value scales = call.argument(1);
    Checks.sameSize(call, "the vector's size", scales.count(), "the matrix's", matrix.rows());
    // One order for both triangles, so that a symmetric matrix gives mirrored nodes.
    return Value.matrix(
        matrix.rows(),
        matrix.rows(),
        (i, j) ->
            Products.term(
                graph,
                graph.times(scales.get(Math.min(i, j)), scales.get(Math.max(i, j))),
                matrix.get(i, j)));
  }
}
