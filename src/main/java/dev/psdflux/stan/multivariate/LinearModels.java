package dev.psdflux.stan.multivariate;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.algebra.Elementwise;
import dev.psdflux.stan.algebra.Products;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.container.Reductions;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.function.IntFunction;

/** Generalised linear models: a linear predictor, handed to the plain distribution. */
final class LinearModels {
  private static final String PREDICTOR = "matrix|row_vector x, real|vector alpha, vector beta";

  private LinearModels() {}

  static void register(Library library) {
    define(
        library,
        "real normal_id_glm_lpdf(real|vector y, ",
        ", real|vector sigma)",
        "normal_lpdf",
        1);
    define(library, "real bernoulli_logit_glm_lpmf(ints y, ", ")", "bernoulli_logit_lpmf", 1);
    define(library, "real binomial_logit_glm_lpmf(ints n, ints N, ", ")", "binomial_logit_lpmf", 2);
    define(library, "real poisson_log_glm_lpmf(ints y, ", ")", "poisson_log_lpmf", 1);
    define(
        library,
        "real neg_binomial_2_log_glm_lpmf(ints y, ",
        ", real|vector phi)",
        "neg_binomial_2_log_lpmf",
        1);
    library.define(
        "array[] int bernoulli_logit_glm_rng(matrix|row_vector x, vector alpha, vector beta)",
        call -> ForwardedCall.apply(library, "bernoulli_logit_rng", call, predictor(call, 0)));
    library.define(
        "real ordered_logistic_glm_lpmf(ints y, matrix|row_vector x, vector beta, vector c)",
        call ->
            ForwardedCall.apply(
                library,
                "ordered_logistic_lpmf",
                call,
                call.argument(0),
                product(call, call.argument(1), call.argument(2)),
                call.argument(3)));
    library.define(
        "real categorical_logit_glm_lpmf(ints y, matrix|row_vector x, vector alpha, matrix beta)",
        LinearModels::categorical);
  }

  /** Defines a model whose predictor takes three arguments, from the one at {@code first}. */
  private static void define(Library library, String head, String tail, String plain, int first) {
    library.define(
        head + PREDICTOR + tail,
        call -> {
          Value[] arguments = new Value[call.count() - 2];
          Arrays.setAll(
              arguments,
              at -> at == first ? predictor(call, first) : call.argument(at < first ? at : at + 2));
          return ForwardedCall.apply(library, plain, call, arguments);
        });
  }

  /** Returns x beta: a vector, or a real if x is one row that stands for every case. */
  private static Value product(Call call, Value x, Value beta) {
    return Layout.narrow(
        Products.multiply(call, x, beta), x.type().equals(Type.MATRIX) ? Type.VECTOR : Type.REAL);
  }

  private static Value predictor(Call call, int first) {
    Value product = product(call, call.argument(first), call.argument(first + 2));
    Value alpha = call.argument(first + 1);
    if (!product.type().isScalar() && !alpha.type().isScalar()) {
      Checks.sameSize(call, "the intercepts", alpha.count(), "the rows of x", product.count());
    }
    return Elementwise.zip(product, alpha, call.graph()::plus);
  }

  private static Value categorical(Call call) {
    Graph graph = call.graph();
    Value x = call.argument(1);
    Value alpha = call.argument(2);
    Value product = Products.multiply(call, x, call.argument(3));
    Checks.sameSize(
        call, "the intercepts", alpha.count(), "the columns of beta", product.columns());
    Batch batch = new Batch(call);
    IntFunction<Node> outcomes = batch.scalars(call.argument(0));
    IntFunction<Value> rows =
        batch.vectors(
            x.type().equals(Type.MATRIX)
                ? product.as(Type.ROW_VECTOR.array())
                : product.element(0));
    return Value.real(
        Batch.total(
            graph,
            batch.cases(),
            n -> {
              Value odds = Elementwise.zip(rows.apply(n), alpha, graph::plus);
              return graph.terms(
                  Op.SUBTRACT,
                  Categorical.select(call, outcomes.apply(n), odds.count(), odds::get),
                  Reductions.logSumExp(graph, odds));
            }));
  }
}
