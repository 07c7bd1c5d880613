package dev.psdflux.stan.scalar;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.library.ScalarFunction;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.Builtin;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Value;

/** A density or a distribution function of independent outcomes: a product, or a sum of logs. */
record ProbabilityForm(ScalarFunction function) implements Builtin.Body {
  @Override
  public Value apply(Call call) {
    Graph graph = call.graph();
    Broadcast rows = new Broadcast(call, function.name());
    Allowance.work(rows.count());
    boolean product = function.kind() == ScalarFunction.Kind.CDF;
    Node total = product ? Node.ONE : Node.ZERO;
    for (int row = 0; row < rows.count(); row++) {
      Node term = rows.apply(function, row);
      total =
          row == 0 ? term : product ? graph.times(total, term) : graph.terms(Op.ADD, total, term);
    }
    return Value.real(total);
  }
}
