package dev.psdflux.stan.container;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.BinaryOperator;
import java.util.function.IntFunction;

/** Sums, extremes, moments and norms of containers, and the functions made from running ones. */
public final class Reductions {
  private static final String LIST = "array[] real|vector|row_vector";
  private static final String NUMBERS = "(" + LIST + "|matrix x)";
  private static final double INFINITY = Double.POSITIVE_INFINITY;

  private Reductions() {}

  static void register(Library library) {
    for (String head : List.of("int %s(array[] int x)", "real %s" + NUMBERS)) {
      reduction(library, head.replace("%s", "sum"), (call, x) -> sum(call.graph(), x));
      reduction(library, head.replace("%s", "prod"), (call, x) -> fold(x, 1, call.graph()::times));
      reduction(library, head.replace("%s", "min"), (call, x) -> extreme(call, x, Op.MIN));
      reduction(library, head.replace("%s", "max"), (call, x) -> extreme(call, x, Op.MAX));
    }
    reduction(library, "real mean" + NUMBERS, Reductions::mean);
    reduction(library, "real variance" + NUMBERS, Reductions::variance);
    reduction(
        library, "real sd" + NUMBERS, (call, x) -> call.graph().apply(Op.SQRT, variance(call, x)));
    reduction(library, "real log_sum_exp" + NUMBERS, (call, x) -> logSumExp(call.graph(), x));
    reduction(
        library,
        "real norm1(" + LIST + " x)",
        (call, x) -> sum(call.graph(), x.count(), at -> call.graph().apply(Op.ABS, x.get(at))));
    reduction(
        library,
        "real norm2(" + LIST + " x)",
        (call, x) -> call.graph().apply(Op.SQRT, sumOfSquares(call.graph(), x)));
    for (String pair : List.of("(vector|row_vector x, vector|row_vector y)", "(real x, real y)")) {
      reduction(library, "real squared_distance" + pair, Reductions::squaredDistance);
      reduction(
          library,
          "real distance" + pair,
          (call, x) -> call.graph().apply(Op.SQRT, squaredDistance(call, x)));
    }
    reduction(
        library, "real log_mix(" + LIST + " theta, array[] real|vectors lp)", Reductions::logMix);
    library.define("T cumulative_sum(" + LIST + " x)", Reductions::cumulativeSum);
    library.define("T softmax(vectors x)", call -> eachVector(call, Reductions::softmax));
    library.define("T log_softmax(vectors x)", call -> eachVector(call, Reductions::logSoftmax));
  }

  private static void reduction(
      Library library, String signature, BiFunction<Call, Value, Node> body) {
    library.define(
        signature, call -> Value.scalar(call.result(), body.apply(call, call.argument(0))));
  }

  /** Adds terms from left to right. */
  public static Node sum(Graph graph, int count, IntFunction<Node> term) {
    Allowance.work(count);
    Node total = Node.ZERO;
    for (int at = 0; at < count; at++) {
      total = graph.plus(total, term.apply(at));
    }
    return total;
  }

  public static Node sum(Graph graph, Value x) {
    return sum(graph, x.count(), x::get);
  }

  public static Node sumOfSquares(Graph graph, Value x) {
    return sum(graph, x.count(), at -> graph.square(x.get(at)));
  }

  public static Node logSumExp(Graph graph, Value x) {
    return fold(
        x,
        -INFINITY,
        (a, b) -> a.is(-INFINITY) ? b : b.is(-INFINITY) ? a : graph.apply(Op.LOG_ADD_EXP, a, b));
  }

  public static Value softmax(Graph graph, Value x) {
    Node largest = fold(x, 0, (a, b) -> graph.apply(Op.MAX, a, b));
    Value weights = x.map(node -> graph.exp(graph.minus(node, largest)));
    Node total = sum(graph, weights);
    return weights.map(weight -> graph.over(weight, total));
  }

  public static Value logSoftmax(Graph graph, Value x) {
    Node total = logSumExp(graph, x);
    return x.map(node -> graph.minus(node, total));
  }

  private static Node fold(Value x, double ifEmpty, BinaryOperator<Node> step) {
    Allowance.work(x.count());
    return Arrays.stream(x.elements()).reduce(step).orElse(Node.of(ifEmpty));
  }

  private static Node extreme(Call call, Value x, Op op) {
    if (x.type().kind() == Type.Kind.INT) {
      Checks.notEmpty(call, x);
    }
    return fold(x, op == Op.MIN ? INFINITY : -INFINITY, (a, b) -> call.graph().apply(op, a, b));
  }

  private static Node mean(Call call, Value x) {
    return call.graph().over(sum(call.graph(), Checks.notEmpty(call, x)), Node.of(x.count()));
  }

  private static Node variance(Call call, Value x) {
    Graph graph = call.graph();
    Node mean = mean(call, x);
    return x.count() == 1
        ? Node.ZERO
        : graph.over(
            sumOfSquares(graph, x.map(node -> graph.minus(node, mean))), Node.of(x.count() - 1));
  }

  private static Node squaredDistance(Call call, Value x) {
    Graph graph = call.graph();
    Value y = call.argument(1);
    Checks.sameSizes(call, x, y);
    return sum(graph, x.count(), at -> graph.square(graph.minus(x.get(at), y.get(at))));
  }

  private static Node logMix(Call call, Value weights) {
    Graph graph = call.graph();
    Value densities = call.argument(1);
    int size = weights.count();
    int rank = densities.type().rank();
    Checks.sameSize(call, "the weights", size, "the densities", densities.size(rank - 1));
    Checks.probabilities(call, weights, "the weights");
    Value logs = weights.map(graph::log);
    return sum(
        graph,
        size == 0 ? 0 : densities.count() / size,
        row ->
            logSumExp(
                graph,
                Value.list(
                    Type.VECTOR,
                    size,
                    k -> graph.plus(logs.get(k), densities.get(row * size + k)))));
  }

  private static Value cumulativeSum(Call call) {
    Value x = call.argument(0);
    Allowance.charge(x.count());
    Node[] sums = x.elements();
    for (int at = 1; at < sums.length; at++) {
      sums[at] = call.graph().plus(sums[at - 1], sums[at]);
    }
    return Value.of(x.type(), x.sizes(), sums);
  }

  private static Value eachVector(Call call, BiFunction<Graph, Value, Value> function) {
    Value x = call.argument(0);
    if (x.type().depth() == 0 || x.count() == 0) {
      return function.apply(call.graph(), x);
    }
    Value[] rows = new Value[x.size(0)];
    Arrays.setAll(rows, row -> function.apply(call.graph(), x.element(row)));
    return Value.of(x.type(), x.sizes(), at -> rows[at / x.size(1)].get(at % x.size(1)));
  }
}
