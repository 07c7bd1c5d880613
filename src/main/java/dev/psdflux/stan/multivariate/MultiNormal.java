package dev.psdflux.stan.multivariate;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.algebra.Products;
import dev.psdflux.stan.algebra.QrFactors;
import dev.psdflux.stan.algebra.Triangular;
import dev.psdflux.stan.builtin.Builtin;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.container.Reductions;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.function.IntFunction;

/** The multivariate normal distribution, by its covariance, its precision or a Cholesky factor. */
final class MultiNormal {
  static final double HALF_LOG_TWO_PI = 0.9189385332046728;

  private MultiNormal() {}

  static void register(Library library) {
    for (Scale scale : Scale.values()) {
      String name = "multi_normal" + scale.suffix;
      library.define(
          "real " + name + "_lpdf(vectors y, vectors mu, " + scale.parameter + ")",
          call -> density(call, scale));
      generators(library, name + "_rng(", scale, call -> draw(call, scale, 0, at -> Node.ONE));
      if (scale != Scale.PRECISION) {
        library.define(
            "real multi_gp" + scale.suffix + "_lpdf(matrix y, " + scale.parameter + ", vector w)",
            call -> processes(call, scale));
      }
    }
  }

  /** Defines a generator for one location and for an array of them. */
  static void generators(Library library, String head, Scale scale, Builtin.Body body) {
    library.define("vector " + head + "vector|row_vector mu, " + scale.parameter + ")", body);
    library.define("array[] vector " + head + "vectors mu, " + scale.parameter + ")", body);
  }

  /** Returns y - mu, with a column for each case. */
  static Value residuals(Call call, Value y, Value mu, int size) {
    Batch batch = new Batch(call);
    IntFunction<Value> outcomes = batch.vectors(y);
    IntFunction<Value> locations = batch.vectors(mu);
    if (batch.cases() > 0) {
      Checks.sameSize(call, "the outcome's size", Batch.length(y), "the matrix's", size);
      Checks.sameSize(call, "the location's size", Batch.length(mu), "the matrix's", size);
    }
    return Value.matrix(
        size,
        batch.cases(),
        (i, n) -> call.graph().minus(outcomes.apply(n).get(i), locations.apply(n).get(i)));
  }

  /** Returns the log density of normal vectors, from their standardised residuals in columns. */
  static Node logDensity(Graph graph, Value scores, int cases, Node logScale) {
    Node kernel =
        Batch.total(
            graph,
            scores.columns(),
            n -> graph.times(-0.5, Reductions.sumOfSquares(graph, Layout.column(scores, n))));
    Node constant = graph.plus(logScale, Node.of(scores.rows() * HALF_LOG_TWO_PI));
    return Batch.add(graph, kernel, Products.term(graph, Node.of(-cases), constant));
  }

  private static Value density(Call call, Scale scale) {
    Graph graph = call.graph();
    Value y = call.argument(0);
    Value mu = call.argument(1);
    Value lower = scale.factor(call, call.argument(2));
    int size = lower.rows();
    boolean summarised =
        y.type().depth() > mu.type().depth()
            && y.count() > 0
            && y.size(0) > 2L * size
            && y.isConstant();
    Value residuals = summarised ? summary(call, y, mu, size) : residuals(call, y, mu, size);
    int cases = summarised ? y.size(0) : residuals.columns();
    Node logScale = Triangular.logDeterminant(graph, lower);
    return Value.real(
        scale == Scale.PRECISION
            ? logDensity(
                graph,
                Products.multiply(graph, Layout.transpose(lower), residuals),
                cases,
                graph.negate(logScale))
            : logDensity(graph, Triangular.solve(graph, lower, residuals), cases, logScale));
  }

  /**
   * Returns a few columns with the same sum of outer products as all the residuals of data about
   * one location: a root of the scatter about the mean, and the mean's own residual, scaled.
   */
  private static Value summary(Call call, Value y, Value mu, int size) {
    Graph graph = call.graph();
    int cases = y.size(0);
    Value data = Value.of(Type.MATRIX, y.sizes(), y::get);
    Value mean =
        Value.list(
            Type.VECTOR,
            data.columns(),
            i -> graph.over(Reductions.sum(graph, Layout.column(data, i)), Node.of(cases)));
    Value offset = residuals(call, mean, mu, size);
    Value root =
        QrFactors.thinR(
            call, Value.matrix(cases, size, (n, i) -> graph.minus(data.get(n, i), mean.get(i))));
    return Value.matrix(
        size,
        size + 1,
        (i, j) -> j < size ? root.get(j, i) : graph.times(Math.sqrt(cases), offset.get(i)));
  }

  /** Each row of y is normal about 0, with the matrix over that row's weight as its covariance. */
  private static Value processes(Call call, Scale scale) {
    Graph graph = call.graph();
    Value y = call.argument(0);
    Value lower = scale.factor(call, call.argument(1));
    Value weights = call.argument(2);
    Checks.sameSize(call, "the outcome's columns", y.columns(), "the matrix's", lower.rows());
    Checks.sameSize(call, "the outcome's rows", y.rows(), "the weights", weights.count());
    Checks.positive(call, weights, "the weights");
    Value scores = Triangular.solve(graph, lower, Layout.transpose(y));
    Value weighted =
        Value.matrix(
            scores.rows(),
            scores.columns(),
            (i, n) -> graph.times(scores.get(i, n), graph.apply(Op.SQRT, weights.get(n))));
    return Value.real(
        Batch.add(
            graph,
            logDensity(graph, weighted, y.rows(), Triangular.logDeterminant(graph, lower)),
            graph.times(0.5 * y.columns(), Reductions.sum(graph, weights.map(graph::log)))));
  }

  /** Returns each location plus a multiple of normal noise. The matrix is the next argument. */
  static Value draw(Call call, Scale scale, int location, IntFunction<Node> multiple) {
    Graph graph = call.graph();
    Value mu = call.argument(location);
    Value matrix = call.argument(location + 1);
    // A factor with zeros on its diagonal has no density, but can be drawn from.
    Value lower =
        scale == Scale.CHOLESKY ? Checks.square(call, matrix) : scale.factor(call, matrix);
    int size = lower.rows();
    int cases = mu.type().depth() == 0 ? 1 : mu.size(0);
    if (cases > 0) {
      Checks.sameSize(call, "the location's size", Batch.length(mu), "the matrix's", size);
    }
    Checks.finite(call, mu, "the location");
    Value normals =
        Value.of(Type.MATRIX, new int[] {size, cases}, Variates.normals(call, mu.count())::get);
    Value noise =
        scale == Scale.PRECISION
            ? Triangular.solveTransposed(graph, lower, normals)
            : Products.multiply(graph, lower, normals);
    return Value.of(
        call.result(),
        mu.sizes(),
        at ->
            graph.plus(
                mu.get(at),
                graph.times(multiple.apply(at / size), noise.get(at % size, at / size))));
  }
}
