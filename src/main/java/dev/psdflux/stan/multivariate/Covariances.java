package dev.psdflux.stan.multivariate;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.algebra.Products;
import dev.psdflux.stan.builtin.Builtin;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.container.Reductions;
import dev.psdflux.stan.value.Value;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.IntFunction;

/** The covariance functions of Gaussian processes, among one list of points or between two. */
final class Covariances {
  private static final String VECTORS = "array[] vector|array[] row_vector";

  /** A stationary correlation, at a distance in length scales. */
  private interface Correlation {
    /** The distance is {@code sqrt(squared) * rate}, in two parts so that data fold. */
    Node at(Graph graph, Node squared, Node rate);
  }

  private Covariances() {}

  static void register(Library library) {
    stationary(
        library,
        "gp_exp_quad_cov",
        (graph, squared, rate) ->
            graph.exp(graph.times(squared, graph.times(-0.5, graph.square(rate)))));
    library.alias("cov_exp_quad", "gp_exp_quad_cov");
    stationary(
        library,
        "gp_exponential_cov",
        (graph, squared, rate) -> graph.exp(exponent(graph, 1, squared, rate)));
    stationary(
        library,
        "gp_matern32_cov",
        (graph, squared, rate) -> {
          Node exponent = exponent(graph, 3, squared, rate);
          return graph.times(graph.minus(Node.ONE, exponent), graph.exp(exponent));
        });
    stationary(
        library,
        "gp_matern52_cov",
        (graph, squared, rate) -> {
          Node exponent = exponent(graph, 5, squared, rate);
          Node polynomial =
              graph.plus(
                  graph.minus(Node.ONE, exponent), graph.times(1.0 / 3, graph.square(exponent)));
          return graph.times(polynomial, graph.exp(exponent));
        });
    for (String points : List.of("array[] real", VECTORS)) {
      define(
          library,
          "gp_periodic_cov",
          points,
          "real sigma, real length_scale, real period",
          Covariances::periodic);
      define(library, "gp_dot_prod_cov", points, "real sigma", Covariances::dotProduct);
    }
  }

  private static void stationary(Library library, String name, Correlation correlation) {
    Builtin.Body body = call -> stationary(call, correlation);
    define(library, name, "array[] real", "real sigma, real length_scale", body);
    define(library, name, VECTORS, "real sigma, real|array[] real length_scale", body);
  }

  private static void define(
      Library library, String name, String points, String parameters, Builtin.Body body) {
    String head = "matrix " + name + "(" + points;
    library.define(head + " x, " + parameters + ")", body);
    library.define(head + " x1, " + points + " x2, " + parameters + ")", body);
  }

  /** Returns minus the distance times the root of a number. */
  private static Node exponent(Graph graph, int number, Node squared, Node rate) {
    return graph.times(distance(graph, squared), graph.times(-Math.sqrt(number), rate));
  }

  /** Takes a root, with a floor that keeps the gradient finite where two points meet. */
  private static Node distance(Graph graph, Node squared) {
    return graph.apply(
        Op.SQRT,
        squared.isConstant() ? squared : graph.apply(Op.MAX, squared, Node.of(Double.MIN_NORMAL)));
  }

  /** Returns the matrix of a function of two points, each a real or a vector. */
  private static Value table(Call call, BiFunction<Value, Value, Node> covariance) {
    boolean crossed = call.argument(1).type().depth() > 0;
    Value left = call.argument(0);
    Value right = call.argument(crossed ? 1 : 0);
    Value.Cell cell =
        (i, j) -> {
          Value x = left.element(i);
          Value y = right.element(j);
          Checks.sameSizes(call, x, y);
          return covariance.apply(x, y);
        };
    return crossed
        ? Value.matrix(left.size(0), right.size(0), cell)
        : Layout.symmetric(left.size(0), cell);
  }

  /** Returns the weighted sum of squared differences. It is a constant 0 for one point twice. */
  private static Node squaredDistance(Graph graph, Value x, Value y, IntFunction<Node> weight) {
    return Reductions.sum(
        graph,
        x.count(),
        d ->
            x.get(d).equals(y.get(d))
                ? Node.ZERO
                : Products.term(
                    graph, graph.square(graph.minus(x.get(d), y.get(d))), weight.apply(d)));
  }

  private static Value positive(Call call, int fromLast, String what) {
    Value parameter = call.argument(call.count() - 1 - fromLast);
    Checks.positive(call, parameter, what);
    return parameter;
  }

  private static Value stationary(Call call, Correlation correlation) {
    Graph graph = call.graph();
    Node variance = graph.square(positive(call, 1, "the magnitude").node());
    Value rates = positive(call, 0, "the length scale").map(length -> graph.over(Node.ONE, length));
    boolean shared = rates.type().isScalar();
    Value weights = rates.map(graph::square);
    return table(
        call,
        (x, y) -> {
          if (!shared) {
            Checks.sameSize(call, "the length scales", rates.count(), "the dimensions", x.count());
          }
          Node squared = squaredDistance(graph, x, y, d -> shared ? Node.ONE : weights.get(d));
          return squared.is(0)
              ? variance
              : graph.times(
                  variance, correlation.at(graph, squared, shared ? rates.node() : Node.ONE));
        });
  }

  private static Value periodic(Call call) {
    Graph graph = call.graph();
    Node variance = graph.square(positive(call, 2, "the magnitude").node());
    Node decay =
        graph.over(Node.of(-2), graph.square(positive(call, 1, "the length scale").node()));
    Node frequency = graph.over(Node.of(Math.PI), positive(call, 0, "the period").node());
    return table(
        call,
        (x, y) -> {
          Node distance = distance(graph, squaredDistance(graph, x, y, d -> Node.ONE));
          Node sine = graph.apply(Op.SIN, Products.term(graph, distance, frequency));
          return graph.times(variance, graph.exp(Products.term(graph, graph.square(sine), decay)));
        });
  }

  private static Value dotProduct(Call call) {
    Graph graph = call.graph();
    Node bias = call.scalar(call.count() - 1);
    call.require(
        graph.both(graph.apply(Op.AT_MOST, Node.ZERO, bias), Checks.isFinite(graph, bias)),
        "the bias must be finite and not negative");
    return table(call, (x, y) -> graph.plus(graph.square(bias), Products.dot(graph, x, y)));
  }
}
