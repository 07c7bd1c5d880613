package dev.psdflux.stan.ode;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Kernel;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.Builtin;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.List;
import java.util.stream.IntStream;

/** What the solvers' entry points share: their variadic typing and their checks. */
final class SolverCalls {
  private SolverCalls() {}

  /** Returns the rule for a function, then these arguments, and then any number of values. */
  static Builtin.Typing variadic(Type result, Type... leading) {
    return given -> {
      boolean fits =
          given.size() > leading.length
              && given.get(0).equals(Type.FUNCTION)
              && IntStream.range(0, leading.length)
                  .allMatch(j -> leading[j].accepts(given.get(j + 1)))
              && given.lastIndexOf(Type.FUNCTION) == 0;
      return fits ? result : null;
    };
  }

  static List<Value> argumentsFrom(Call call, int first) {
    return IntStream.range(first, call.count()).mapToObj(call::argument).toList();
  }

  /** Returns the older solvers' theta, x_r and x_i, with the types that their signatures give. */
  static List<Value> packedArguments(Call call, int first) {
    Value theta = call.argument(first);
    Value reals = call.argument(first + 1);
    return List.of(
        theta.as(theta.type().promoted()),
        reals.as(reals.type().promoted()),
        call.argument(first + 2));
  }

  /** Returns a tolerance or a limit, which is data. */
  static double control(Call call, int index, String name, boolean mayBeZero) {
    double value = call.known(call.scalar(index));
    boolean valid = Double.isFinite(value) && (value > 0 || (mayBeZero && value == 0));
    call.require(
        Node.of(valid ? 1 : 0),
        name + " must be finite and " + (mayBeZero ? "not negative" : "positive"));
    return value;
  }

  static void requireFinite(Call call, Value value, String what) {
    Node all = Node.ONE;
    for (int j = 0; j < value.count(); j++) {
      all = call.graph().both(all, isFinite(call.graph(), value.get(j)));
    }
    call.require(all, what + " must be finite");
  }

  /** Applies a solver, all of whose results are NaN where it fails. */
  static Node[] solve(Call call, Kernel solver, List<Node> arguments, String rule) {
    boolean atOnce = arguments.stream().allMatch(Node::isConstant);
    Allowance.charge(solver.results());
    // A program's step takes some tens of nanoseconds.
    Allowance.work(atOnce ? (long) (solver.cost() / 20) : arguments.size());
    Node[] results = call.graph().call(solver, arguments);
    call.require(isFinite(call.graph(), results[0]), rule);
    return results;
  }

  private static Node isFinite(Graph graph, Node node) {
    return graph.apply(Op.AT_MOST, graph.apply(Op.ABS, node), Node.of(Double.MAX_VALUE));
  }
}
