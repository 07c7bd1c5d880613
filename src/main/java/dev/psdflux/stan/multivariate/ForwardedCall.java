package dev.psdflux.stan.multivariate;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.library.Draw;
import dev.psdflux.stan.builtin.Builtin;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.List;

/** A call that one built-in function makes to another, on behalf of its own caller. */
final class ForwardedCall implements Call {
  private final Call outer;
  private final List<Value> arguments;
  private final Type result;

  private ForwardedCall(Call outer, List<Value> arguments, Type result) {
    this.outer = outer;
    this.arguments = arguments;
    this.result = result;
  }

  static Value apply(Library library, String name, Call outer, Value... arguments) {
    List<Type> types = Arrays.stream(arguments).map(Value::type).toList();
    for (Builtin form : library.forms(name)) {
      Type result = form.typing().resultOf(types);
      if (result != null) {
        return form.body().apply(new ForwardedCall(outer, List.of(arguments), result));
      }
    }
    throw new IllegalStateException("no form of " + name + " takes " + types);
  }

  /** Returns the logarithm of the beta function, which keeps its digits for huge arguments. */
  static Node logBeta(Library library, Call outer, Node a, Node b) {
    return apply(library, "lbeta", outer, Value.real(a), Value.real(b)).node();
  }

  @Override
  public Graph graph() {
    return outer.graph();
  }

  @Override
  public int count() {
    return arguments.size();
  }

  @Override
  public Value argument(int index) {
    return arguments.get(index);
  }

  @Override
  public Type result() {
    return result;
  }

  @Override
  public double known(Node node) {
    return outer.known(node);
  }

  @Override
  public void require(Node condition, String rule) {
    outer.require(condition, rule);
  }

  @Override
  public Node[] draw(Draw draw, int results, List<Node> parameters) {
    return outer.draw(draw, results, parameters);
  }

  @Override
  public Value trace(int functionArgument, Graph inner, List<Value> values) {
    throw new IllegalStateException("a forwarded call has no function among its arguments");
  }

  @Override
  public Graph newGraph() {
    return outer.newGraph();
  }
}
