package dev.psdflux.stan.run;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.library.Draw;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.List;
import java.util.Map;

/**
 * A call of a built-in function within a run.
 *
 * @param functions the forms of each user's function that is an argument, by its place
 */
public record BuiltinCall(
    Execution run,
    int offset,
    String name,
    List<Value> arguments,
    Type result,
    Map<Integer, List<UserFunction>> functions)
    implements Call {
  @Override
  public Graph graph() {
    return run.graph;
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
  public double known(Node node) {
    return run.known(node);
  }

  @Override
  public void require(Node condition, String rule) {
    run.require(condition, offset, () -> "in " + name + ", " + rule);
  }

  @Override
  public SourceException fault(String message) {
    return new SourceException(offset, "in " + name + ", " + message);
  }

  @Override
  public Node[] draw(Draw draw, int results, List<Node> parameters) {
    Node[] drawn = run.draw(draw, results, parameters);
    for (Node node : drawn) {
      require(run.isNumber(node), "an argument is outside its domain");
    }
    return drawn;
  }

  @Override
  public Graph newGraph() {
    return new Graph(run.limits.room());
  }

  @Override
  public Value trace(int functionArgument, Graph inner, List<Value> values) {
    List<UserFunction> forms = functions.getOrDefault(functionArgument, List.of());
    List<Type> types = values.stream().map(Value::type).toList();
    UserFunction function =
        UserFunction.best(offset, forms, types)
            .filter(form -> form.result != null)
            .orElseThrow(
                () ->
                    fault(
                        "the function must take "
                            + types
                            + " and return a value, but is "
                            + forms));
    Execution traced = new Execution(inner, run.limits, run.allowance, new Variable[0], null);
    traced.depth = run.depth;
    try {
      Value value = function.call(traced, values);
      Node guard = inner.choose(traced.takeValidity(List.of()), Node.ZERO, Node.of(Double.NaN));
      return value.map(node -> inner.plus(node, guard));
    } catch (Undecidable dynamic) {
      throw fault(
          "'"
              + function.name
              + "' has a loop, a size or a fault that depends on its arguments' values, which is not supported");
    }
  }
}
