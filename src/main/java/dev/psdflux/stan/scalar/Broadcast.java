package dev.psdflux.stan.scalar;

import dev.psdflux.graph.Node;
import dev.psdflux.graph.library.ScalarFunction;
import dev.psdflux.stan.builtin.Call;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A call's arguments element by element, where a scalar stands for every element. */
final class Broadcast {
  private final Call call;
  private final Value[] arguments;

  /** The first argument that is not a scalar, or null. */
  final @Nullable Value container;

  Broadcast(Call call, String name) {
    this.call = call;
    arguments = new Value[call.count()];
    Arrays.setAll(arguments, call::argument);
    Value first = null;
    for (Value argument : arguments) {
      if (argument.type().isScalar()) {
        continue;
      }
      if (first == null) {
        first = argument;
      } else if (!first.hasSizesOf(argument)) {
        throw call.fault(
            "the arguments of "
                + name
                + " must have the same size, but are "
                + first.shape()
                + " and "
                + argument.shape());
      }
    }
    container = first;
  }

  int count() {
    return container == null ? 1 : container.count();
  }

  Node[] at(int index) {
    Node[] nodes = new Node[arguments.length];
    for (int j = 0; j < nodes.length; j++) {
      nodes[j] = arguments[j].type().isScalar() ? arguments[j].node() : arguments[j].get(index);
    }
    return nodes;
  }

  Node apply(ScalarFunction function, int index) {
    Node[] nodes = at(index);
    int data = function.dataArguments();
    for (int j = 0; j < data; j++) {
      nodes[j] = Node.of(call.known(nodes[j]));
    }
    if (data > 0) {
      Allowance.work((long) Math.max(0, nodes[data - 1].constant()));
    }
    return function.apply(call.graph(), nodes);
  }
}
