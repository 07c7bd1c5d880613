package dev.psdflux.stan.constraint;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.stream.IntStream;

/** A matrix whose rows, or whose columns, are simplexes. */
final class StochasticMatrix extends AbstractConstraint {
  private final int lines;
  private final int length;
  private final boolean byRow;
  private final Simplex simplex;

  StochasticMatrix(int lines, int length, boolean byRow) {
    super(
        lines * (length - 1),
        "must have no negative element, and " + (byRow ? "rows" : "columns") + " that sum to 1",
        byRow ? lines : length,
        byRow ? length : lines);
    this.lines = lines;
    this.length = length;
    this.byRow = byRow;
    simplex = new Simplex(length);
  }

  private int place(int line, int k) {
    return byRow ? line * length + k : k * lines + line;
  }

  @Override
  public Image constrain(Graph graph, Node[] free) {
    Node[] elements = zeros();
    Node logJacobian = Node.ZERO;
    for (int line = 0; line < lines; line++) {
      int from = line * (length - 1);
      Image part = simplex.constrain(graph, Arrays.copyOfRange(free, from, from + length - 1));
      for (int k = 0; k < length; k++) {
        elements[place(line, k)] = part.value().get(k);
      }
      logJacobian = graph.plus(logJacobian, part.logJacobian());
    }
    return image(elements, logJacobian);
  }

  @Override
  public double[] unconstrain(double[] value) {
    return IntStream.range(0, lines)
        .mapToObj(line -> IntStream.range(0, length).mapToDouble(k -> value[place(line, k)]))
        .flatMapToDouble(part -> Arrays.stream(simplex.unconstrain(part.toArray())))
        .toArray();
  }

  @Override
  public Node holds(Graph graph, Value value) {
    return Conditions.all(
        graph,
        lines,
        line ->
            simplex.holds(graph, Value.list(Type.VECTOR, length, k -> value.get(place(line, k)))));
  }
}
