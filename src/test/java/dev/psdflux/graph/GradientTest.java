package dev.psdflux.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.formula.FormulaScope;
import dev.psdflux.graph.op.Op;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GradientTest {
  private static final double STEP = 1e-6;

  @Property(tries = 1500, seed = "1")
  void agreesWithDifferencesOnRandomGraphs(@ForAll long seed) {
    Random random = new Random(seed);
    Graph graph = Graphs.empty();
    List<Node> nodes = Graphs.random(graph, random, 12, true);
    double[] point = random.doubles(Graphs.VARIABLES, -1, 2).toArray();
    PointValues values = new PointValues(point);
    Node sum = Node.ZERO;
    for (Node node : nodes) {
      if (isTame(node, values)) {
        sum = graph.plus(sum, graph.times(random.nextDouble(-1, 1), node));
      }
    }
    Node root = sum;
    double[] slopes = Graphs.at(graph, Gradient.of(graph, root, point.length), point);
    for (int axis = 0; axis < point.length; axis++) {
      double expected = difference(x -> new PointValues(x).of(root), point, axis, STEP);
      double coarse = difference(x -> new PointValues(x).of(root), point, axis, 100 * STEP);
      // Differences that disagree have met a jump, or something as steep.
      Assume.that(Math.abs(expected - coarse) < 1e-3 * (1 + Math.abs(expected)));
      assertThat(slopes[axis]).isCloseTo(expected, within(1e-5 * (1 + Math.abs(expected))));
    }
  }

  // A computed 0 or 1, such as x - x or x / x, puts a root or an arcsine where its slope is
  // infinite.
  private static boolean isTame(Node node, PointValues values) {
    double size = Math.abs(values.of(node));
    return (node.op == Op.CALL || (size < 100 && (!node.byPoint || (size != 0 && size != 1))))
        && node.arguments().stream().allMatch(argument -> isTame(argument, values));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "if(a > 0, sqrt(a), 3*a); 3",
        "if(a > 0, log(a)*exp(sqrt(a)), a^2); -4",
        "if(a < 0, 5*a, if(b > 0, sqrt(a)*b, 1)); 5",
        "if(a > 0, sqrt(a), 0) + if(a > 1, sqrt(a), a); 1",
        "max(a, -1/(a + 2)^2); 1",
        "sum(if(t > 100, sqrt(a)*t, a)); 3",
        "if(a > 0, sum(sqrt(a*t)), 7*a); 7"
      })
  void aBranchNotTakenHidesItsUndefinedDerivative(String formula, double slope) {
    assertThat(slopes(compile(formula, 3), -2, 1)[0]).isEqualTo(slope);
  }

  @Test
  void aBranchNotTakenHidesAKernel() {
    Graph graph = Graphs.empty();
    Node x = graph.variable(0);
    Node y = graph.variable(1);
    Node quotient = graph.call(new Graphs.ProductAndQuotient(), List.of(x, y))[1];
    List<Node> slopes = Gradient.of(graph, graph.choose(y, quotient, graph.square(x)), 2);
    assertThat(Graphs.at(graph, slopes, 3, 0)).containsExactly(6, 0);
    assertThat(Graphs.at(graph, slopes, 3, 2)).containsExactly(0.5, -0.75);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "sum(normal_lpdf(t, a*g, b))",
        "sum((t - a)^2)/b",
        "sum(t*a + sin(b*t))",
        "sum(exp(-t*a) + a*b*g + sin(b + t))",
        "sum(if(g, a*t, log(b + t)))",
        "sum(max(a*t, b))",
        "sum(if(t > a, a, b))",
        "log(sum(exp(a*t)))*sum(cos(b*t))",
        "sum(sin(t + a) + (cos(t*a) + b))",
        "sum(a*floor(b + t))",
        "a + 1"
      })
  void agreesWithDifferencesOnSumsOverRows(String formula) {
    for (int rows : new int[] {1, 7, 600}) {
      Expression expression = compile(formula, rows);
      double[] point = {0.7, 1.3};
      double[] slopes = slopes(expression, point);
      for (int axis = 0; axis < 2; axis++) {
        double expected = difference(x -> value(expression, x), point, axis, STEP);
        assertThat(slopes[axis]).isCloseTo(expected, within(1e-6 * (rows + Math.abs(expected))));
      }
    }
  }

  @Test
  void pullsBackSeveralWeightedRoots() {
    Graph graph = Graphs.empty();
    Node x = graph.variable(0);
    Node y = graph.variable(1);
    List<Node> adjoints =
        Gradient.pullBack(
            graph, List.of(graph.times(x, y), x), List.of(Node.of(2), Node.of(10)), List.of(y, x));
    assertThat(Graphs.at(graph, adjoints, 3, 5)).containsExactly(6, 20);
  }

  @Test
  void aFormulaWhoseGradientPassesTheLimitsKeepsItsValue() {
    Map<String, double[]> columns = Map.of("t", new Random(1).doubles(100).toArray());
    String formula = "sum(sin(a*t)*tan(b*t)*sqrt(a + t)*atan(b + t))";
    Expression tight = new FormulaScope(List.of("a", "b"), columns, 100, 100).compile(formula);
    Expression roomy = new FormulaScope(List.of("a", "b"), columns, 100, 10_000).compile(formula);
    assertThat(tight.differentiated()).isEmpty();
    assertThat(roomy.differentiated()).isPresent();
    assertThat(value(tight, 1, 1)).isEqualTo(value(roomy, 1, 1));
  }

  @Test
  void aGradientSeesTheDefinitionsThatItsFormulaSaw() {
    FormulaScope scope = new FormulaScope(List.of("a", "b"), Map.of(), 100, 0).define("c", "a*b");
    Expression expression = scope.compile("c^2");
    scope.define("c", "a");
    assertThat(slopes(expression, 2, 3)).containsExactly(36, 24);
  }

  private static Expression compile(String formula, int rows) {
    Random random = new Random(1);
    Map<String, double[]> columns =
        Map.of(
            "t",
            random.doubles(rows, 0.1, 3).toArray(),
            "g",
            random.ints(rows, 0, 2).asDoubleStream().toArray());
    return new FormulaScope(List.of("a", "b"), columns, 100, 100_000).compile(formula);
  }

  private static double value(Expression expression, double... point) {
    double[] out = new double[1];
    expression.newRunner().evaluate(Points.single(point), 1, out);
    return out[0];
  }

  private static double[] slopes(Expression expression, double... point) {
    double[] out = new double[1];
    double[][] slopes = new double[point.length][1];
    expression
        .differentiated()
        .orElseThrow()
        .newRunner()
        .evaluate(Points.single(point), 1, out, slopes);
    assertThat(out[0]).isEqualTo(value(expression, point));
    return Points.point(slopes, 0);
  }

  private static double difference(
      ToDoubleFunction<double[]> function, double[] point, int axis, double step) {
    double[] unit = new double[point.length];
    Arrays.setAll(unit, k -> k == axis ? 1 : 0);
    return (function.applyAsDouble(Points.step(point, step, unit))
            - function.applyAsDouble(Points.step(point, -step, unit)))
        / (2 * step);
  }
}
