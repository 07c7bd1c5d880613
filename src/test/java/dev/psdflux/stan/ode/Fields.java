package dev.psdflux.stan.ode;

import dev.psdflux.graph.Gradient;
import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.Routine;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.DirectCall;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Systems for the tests, and ways to run the nodes that a solver gives. */
final class Fields {
  interface Field {
    Node[] at(Graph graph, Node time, Node[] state, Node[] parameters);
  }

  static final Field DECAY = (g, t, y, p) -> new Node[] {g.times(g.negate(p[0]), y[0])};

  private Fields() {}

  static Field named(String name) {
    return switch (name) {
      case "predators" ->
          (g, t, y, p) ->
              new Node[] {
                g.times(y[0], g.minus(p[0], g.times(p[1], y[1]))),
                g.times(y[1], g.minus(g.times(p[3], y[0]), p[2]))
              };
      case "robertson" ->
          (g, t, y, p) -> {
            Node first = g.minus(g.times(p[1], g.times(y[1], y[2])), g.times(p[0], y[0]));
            Node third = g.times(p[2], g.square(y[1]));
            return new Node[] {first, g.negate(g.plus(first, third)), third};
          };
      case "van_der_pol" ->
          (g, t, y, p) ->
              new Node[] {
                y[1], g.minus(g.times(g.times(p[0], g.minus(Node.ONE, g.square(y[0]))), y[1]), y[0])
              };
      case "dose" ->
          (g, t, y, p) -> {
            Node given = g.times(g.times(15, p[0]), g.exp(g.negate(g.times(p[0], t))));
            Node lost = g.over(g.times(p[2], y[0]), g.plus(p[1], y[0]));
            return new Node[] {
              g.minus(g.choose(g.apply(Op.LESS, Node.ZERO, t), given, Node.ZERO), lost)
            };
          };
      case "tracking" ->
          (g, t, y, p) ->
              new Node[] {
                g.times(p[0], g.minus(g.apply(Op.SIN, g.times(p[1], t)), y[0])), g.minus(y[0], y[1])
              };
      default -> throw new IllegalArgumentException(name);
    };
  }

  static DirectCall callOf(Field field) {
    Library library = new Library();
    OdeLibrary.register(library);
    DirectCall call = new DirectCall(library);
    call.function =
        (graph, given) -> {
          Node[] slope =
              field.at(
                  graph, given.get(0).node(), given.get(1).elements(), given.get(2).elements());
          return Value.list(given.get(1).type(), slope.length, i -> slope[i]);
        };
    return call;
  }

  static double[] parse(String text) {
    return Arrays.stream(text.trim().split(" ")).mapToDouble(Double::parseDouble).toArray();
  }

  static Value vector(double... numbers) {
    return Value.list(Type.VECTOR, numbers.length, i -> Node.of(numbers[i]));
  }

  static Value array(double... numbers) {
    return vector(numbers).as(Type.REAL.array());
  }

  static Value real(double number) {
    return Value.real(Node.of(number));
  }

  static Value variables(Graph graph, Type type, int first, int count) {
    return Value.list(type, count, i -> graph.variable(first + i));
  }

  static double[] numbers(Value value) {
    return Arrays.stream(value.elements()).mapToDouble(Node::constant).toArray();
  }

  /** Runs points as one block, and returns each point's results. */
  static double[][] run(Graph graph, List<Node> nodes, double[]... points) {
    double[][] results = new double[nodes.size()][points.length];
    new Routine(nodes, graph).newRunner().run(transpose(points), results, points.length);
    return transpose(results);
  }

  private static double[][] transpose(double[][] rows) {
    return IntStream.range(0, rows[0].length)
        .mapToObj(j -> Arrays.stream(rows).mapToDouble(row -> row[j]).toArray())
        .toArray(double[][]::new);
  }

  static Node weightedSum(Graph graph, Value value) {
    Node sum = Node.ZERO;
    for (int j = 0; j < value.count(); j++) {
      sum = graph.plus(sum, graph.times(1 + j % 5, value.get(j)));
    }
    return sum;
  }

  /** Returns central differences by the logarithm of each coordinate. */
  static double[] logDifferences(Graph graph, Node root, double[] point) {
    double[][] moved = new double[2 * point.length][];
    for (int j = 0; j < moved.length; j++) {
      moved[j] = point.clone();
      moved[j][j / 2] *= j % 2 == 0 ? 1 + 1e-5 : 1 - 1e-5;
    }
    double[][] values = run(graph, List.of(root), moved);
    return IntStream.range(0, point.length)
        .mapToDouble(j -> (values[2 * j][0] - values[2 * j + 1][0]) / 2e-5)
        .toArray();
  }

  static double[] logGradient(Graph graph, Node root, double[] point) {
    double[] gradient = run(graph, Gradient.of(graph, root, point.length), point)[0];
    Arrays.setAll(gradient, j -> gradient[j] * point[j]);
    return gradient;
  }
}
