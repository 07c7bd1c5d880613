package dev.psdflux.stan.builtin;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.library.Draw;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import org.apache.commons.rng.UniformRandomProvider;

/** Calls built-in functions with no program around them. Draws need constant parameters. */
public final class DirectCall implements Call {
  /** Stands for the user's function among a solver's arguments. */
  public static final Value FUNCTION = Value.scalar(Type.FUNCTION, Node.ZERO);

  /** All the conditions that the last call stated. */
  public Node valid = Node.ONE;

  public BiFunction<Graph, List<Value>, Value> function;

  private final Library library;
  private final Graph graph = newGraph();
  private final UniformRandomProvider random = IndexedRandom.of(1, 0);
  private List<Value> arguments;
  private Type result;

  public DirectCall(Library library) {
    this.library = library;
  }

  /** Calls the first form that takes the arguments, and checks the type of its result. */
  public Value apply(String name, Value... given) {
    arguments = List.of(given);
    valid = Node.ONE;
    List<Type> types = arguments.stream().map(Value::type).toList();
    for (Builtin form : library.forms(name)) {
      result = form.typing().resultOf(types);
      if (result != null) {
        Value value = form.body().apply(this);
        if (!result.accepts(value.type())) {
          throw new AssertionError(form.signature() + " gave " + value.shape());
        }
        return value.as(result);
      }
    }
    throw new AssertionError("no form of " + name + " takes " + types);
  }

  @Override
  public Graph graph() {
    return graph;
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
    return node.constant();
  }

  @Override
  public void require(Node condition, String rule) {
    valid = graph.both(valid, condition);
  }

  @Override
  public Node[] draw(Draw draw, int results, List<Node> parameters) {
    double[] out = new double[results];
    draw.draw(random, parameters.stream().mapToDouble(Node::constant).toArray(), out);
    return Arrays.stream(out).mapToObj(Node::of).toArray(Node[]::new);
  }

  @Override
  public Value trace(int functionArgument, Graph inner, List<Value> values) {
    return function.apply(inner, values);
  }

  @Override
  public Graph newGraph() {
    return new Graph(10_000_000);
  }
}
