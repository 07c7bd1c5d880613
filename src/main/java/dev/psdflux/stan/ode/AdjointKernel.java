package dev.psdflux.stan.ode;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Kernel;
import dev.psdflux.graph.Node;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** A solver's pull-back, which has no derivative of its own. */
record AdjointKernel(int results, double cost, Supplier<Kernel.Runner> runners) implements Kernel {
  /** Calls this on two lists of arguments, one after the other. */
  Node[] apply(Graph graph, List<Node> first, Node[] second) {
    return graph.call(this, Stream.concat(first.stream(), Arrays.stream(second)).toList());
  }

  @Override
  public Runner newRunner() {
    return runners.get();
  }

  @Override
  public Node[] pullBack(Graph graph, List<Node> arguments, Node[] results, Node[] adjoints) {
    throw new IllegalStateException("a solver has no second derivative");
  }
}
