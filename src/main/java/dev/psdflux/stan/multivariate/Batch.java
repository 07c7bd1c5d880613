package dev.psdflux.stan.multivariate;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Value;
import java.util.function.IntFunction;

/** The arguments of a vectorised distribution: each is one item for all cases, or one per case. */
final class Batch {
  private final Call call;
  private int cases = -1;

  Batch(Call call) {
    this.call = call;
  }

  /** Returns each case's number, from a scalar or a list. */
  IntFunction<Node> scalars(Value x) {
    return x.type().isScalar() ? at -> x.node() : each(x, x::get);
  }

  /** Returns each case's vector, from a vector or an array of them. */
  IntFunction<Value> vectors(Value x) {
    return x.type().depth() == 0 ? at -> x : each(x, x::element);
  }

  private <T> IntFunction<T> each(Value x, IntFunction<T> item) {
    if (cases >= 0) {
      Checks.sameSize(call, "one argument's size", cases, "another's", x.size(0));
    }
    cases = x.size(0);
    return item;
  }

  /** Returns the number of cases in the arguments seen so far. */
  int cases() {
    return cases < 0 ? 1 : cases;
  }

  /** Returns the size of a vector, or of each in an array. */
  static int length(Value vectors) {
    return vectors.size(vectors.type().depth());
  }

  /** Adds terms of a log density. */
  static Node total(Graph graph, int count, IntFunction<Node> term) {
    Allowance.work(count);
    Node total = Node.ZERO;
    for (int at = 0; at < count; at++) {
      total = add(graph, total, term.apply(at));
    }
    return total;
  }

  static Node add(Graph graph, Node left, Node right) {
    return left.is(0) ? right : right.is(0) ? left : graph.terms(Op.ADD, left, right);
  }
}
