package dev.psdflux.stan.container;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.graph.Gradient;
import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.Routine;
import dev.psdflux.stan.builtin.DirectCall;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Calls functions of containers on data, and on parameters whose gradient it checks. */
public final class Calls {
  private static final double STEP = 1e-6;

  private final Library library;

  public Calls(Library library) {
    this.library = library;
  }

  public static Value real(double x) {
    return Value.real(Node.of(x));
  }

  public static Value vector(double... numbers) {
    return Value.list(Type.VECTOR, numbers.length, at -> Node.of(numbers[at]));
  }

  /** Returns a matrix from its numbers, row by row. */
  public static Value matrix(int rows, double... numbers) {
    return Value.of(Type.MATRIX, new int[] {rows, numbers.length / rows}, vector(numbers)::get);
  }

  public static double[] numbers(Value constant) {
    return Arrays.stream(constant.elements()).mapToDouble(Node::constant).toArray();
  }

  /** Asserts equal sizes, and numbers that agree to a share of the largest, or of 1. */
  public static void assertClose(Value actual, Value expected, double share) {
    assertThat(actual.shape()).isEqualTo(expected.shape());
    double[] wanted = numbers(expected);
    double scale =
        Arrays.stream(wanted).map(Math::abs).filter(Double::isFinite).reduce(1, Math::max);
    assertThat(numbers(actual)).containsExactly(wanted, within(share * scale));
  }

  /** Returns a function's result on data that it must accept. */
  public Value onData(String name, Value... arguments) {
    DirectCall call = new DirectCall(library);
    Value result = call.apply(name, arguments);
    assertThat(call.valid.constant()).as("%s accepts its arguments", name).isEqualTo(1);
    return result;
  }

  /** Returns whether a function's conditions fail, both on data and on parameters. */
  public boolean rejects(String name, Value... arguments) {
    DirectCall call = new DirectCall(library);
    call.apply(name, arguments);
    Traced traced = new Traced(name, -1, false, arguments);
    return !call.valid.is(1) && traced.at(List.of(traced.call.valid), traced.point)[0] != 1;
  }

  /**
   * Returns a function's result when real arguments are parameters, and checks its gradient along a
   * random direction against central differences.
   *
   * @param mask a bit for each argument that is to be a parameter
   */
  public Value onParameters(String name, int mask, Value... arguments) {
    Traced traced = new Traced(name, mask, false, arguments);
    Graph graph = traced.call.graph();
    SplittableRandom random = new SplittableRandom(1);
    Node mixture =
        Reductions.sum(graph, traced.result.map(node -> graph.times(random.nextGaussian(), node)));
    double[] point = traced.point;
    List<Node> roots = new ArrayList<>(Gradient.of(graph, mixture, point.length));
    roots.addAll(List.of(mixture, traced.call.valid));
    double[] direction = random.doubles(point.length, -1, 1).toArray();
    double[][] axes = new double[point.length][];
    Arrays.setAll(
        axes,
        j ->
            new double[] {
              point[j], point[j] + STEP * direction[j], point[j] - STEP * direction[j]
            });
    double[][] out = new double[roots.size()][3];
    new Routine(roots, graph).newRunner().run(axes, out, 3);
    assertThat(out[point.length + 1][0]).as("%s accepts its arguments", name).isEqualTo(1);
    double[] values = out[point.length];
    if (point.length > 0) {
      double slope =
          IntStream.range(0, point.length).mapToDouble(j -> out[j][0] * direction[j]).sum();
      double tolerance = 1e-6 * Math.abs(slope) + 1e-7 * (1 + Math.abs(values[0]));
      assertThat(slope)
          .as("the slope of %s with mask %d", name, mask)
          .isCloseTo((values[1] - values[2]) / (2 * STEP), within(tolerance));
    }
    return traced.value();
  }

  /** Returns a function's result when the ints in its first argument are not constants. */
  public Value onRandomOutcome(String name, Value... arguments) {
    return new Traced(name, 1, true, arguments).value();
  }

  /** A call in which numbers have become variables. Real zeros stay, as a factor's do. */
  private final class Traced {
    final DirectCall call = new DirectCall(library);
    final Value result;
    final double[] point;

    Traced(String name, int mask, boolean ints, Value... arguments) {
      List<Double> numbers = new ArrayList<>();
      UnaryOperator<Node> vary =
          node -> {
            if (node.is(0) && !ints) {
              return node;
            }
            numbers.add(node.constant());
            return call.graph().variable(numbers.size() - 1);
          };
      Value[] varied = arguments.clone();
      for (int j = 0; j < varied.length; j++) {
        Type type = varied[j].type();
        if ((mask >> j & 1) == 1 && (type.kind() == Type.Kind.INT) == ints) {
          varied[j] = varied[j].map(vary).as(type);
        }
      }
      result = call.apply(name, varied);
      point = numbers.stream().mapToDouble(x -> x).toArray();
    }

    double[] at(List<Node> roots, double[] where) {
      double[][] out = new double[roots.size()][1];
      double[][] axes =
          Arrays.stream(where).mapToObj(x -> new double[] {x}).toArray(double[][]::new);
      new Routine(roots, call.graph()).newRunner().run(axes, out, 1);
      return Arrays.stream(out).mapToDouble(lanes -> lanes[0]).toArray();
    }

    Value value() {
      return Value.of(
          result.type(), result.sizes(), vector(at(List.of(result.elements()), point))::get);
    }
  }
}
