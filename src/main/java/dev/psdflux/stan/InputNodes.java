package dev.psdflux.stan;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;

/** What stands for a program's inputs in one run. */
interface InputNodes {
  Node in(Graph graph, int index);

  /** Returns the graph's variables, from this axis on. */
  static InputNodes variables(int first) {
    return (graph, index) -> graph.variable(first + index);
  }

  /** Returns the numbers of an array, from this place on. */
  static InputNodes constants(double[] values, int first) {
    return (graph, index) -> Node.of(values[first + index]);
  }
}
