package dev.psdflux.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.formula.FormulaScope;
import dev.psdflux.graph.op.Op;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IntervalsTest {
  private static final double[] AWKWARD = {0, 1, -1, 2, 0.5, -3, 1e-300, 1e300, 1 / 0.0, -1 / 0.0};
  private static final List<Op> OPS =
      List.copyOf(
          EnumSet.complementOf(
              EnumSet.of(
                  Op.CONSTANT,
                  Op.VARIABLE,
                  Op.COLUMN,
                  Op.SUM,
                  Op.CALL,
                  Op.RESULT,
                  Op.MULTIPLY_ADD)));
  private static final int POINTS = 24;

  @Property(tries = 2500, seed = "1")
  void theRangeOnABoxHoldsEveryValueInIt(@ForAll long seed) {
    Random random = new Random(seed);
    Graph graph = new Graph(new Table(List.of(new double[] {0, 1.5, -2, 7, 0.1}), 1000));
    List<Node> nodes =
        new ArrayList<>(
            List.of(
                graph.leaf(Op.VARIABLE, 0),
                graph.leaf(Op.VARIABLE, 1),
                graph.leaf(Op.COLUMN, 0),
                graph.constant(number(random))));
    for (int step = 0; step < 6; step++) {
      Op op = OPS.get(random.nextInt(OPS.size()));
      Node[] arguments = new Node[arity(op)];
      Arrays.setAll(arguments, k -> nodes.get(random.nextInt(nodes.size())));
      Node node = graph.apply(op, arguments);
      nodes.add(node);
      check(new Expression(node.byRow ? graph.sum(node) : node, graph.table), random);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "(x - 1)^2; 0; 3; 0; 4",
        "exp(-x^2); -Infinity; Infinity; 0; 1",
        "sin(x); 0; 2; 0; 1",
        "cos(x); 2; 7; -1; 1",
        "1/(1 + x^2); 1; Infinity; 0; 0.5",
        "x^1.5; -1; 4; 0; 8",
        "if(x < 1, 5, x); 2; 3; 2; 3",
        "abs(x - 5) < 1e-6; 0; 4; 0; 0",
        "abs(x - 5) < 1e-6; 0; 6; 0; 1",
        "sum(abs(x - c)); 1; 2; 2; 4",
        "exponential_lpdf(0, x); 1; 1; 0; 0"
      })
  void isTightWhereTheVariableOccursOnce(
      String formula, double from, double to, double low, double high) {
    Expression expression =
        new FormulaScope(List.of("x"), Map.of("c", new double[] {0, 3}), 100, 1000)
            .compile(formula);
    assertThat(expression.newIntervals().range(new double[] {from}, new double[] {to}))
        .containsExactly(new double[] {low, high}, within(1e-9));
  }

  private static void check(Expression expression, Random random) {
    double[] low = new double[2];
    double[] high = new double[2];
    double[][] points = new double[2][POINTS];
    for (int axis = 0; axis < 2; axis++) {
      double one = Math.max(-1e300, Math.min(1e300, number(random)));
      double other = random.nextBoolean() ? number(random) : one + random.nextDouble();
      low[axis] = Math.min(one, other);
      high[axis] = Math.max(one, other);
      for (int i = 0; i < POINTS; i++) {
        double value = i % 2 == 0 ? number(random) : one + (other - one) * random.nextDouble();
        points[axis][i] =
            Math.max(Math.max(low[axis], -1e300), Math.min(Math.min(high[axis], 1e300), value));
      }
    }
    double[] values = new double[POINTS];
    expression.newRunner().evaluate(points, POINTS, values);
    double[] range = expression.newIntervals().range(low, high);
    assertThat(range).doesNotContain(Double.NaN);
    assertThat(Arrays.stream(values).filter(value -> value < range[0] || value > range[1]))
        .as("outside %s", Arrays.toString(range))
        .isEmpty();
  }

  private static int arity(Op op) {
    if (op == Op.IF || op.compareTo(Op.LOG_BETA_CDF) >= 0) {
      return 3;
    }
    return EnumSet.range(Op.ADD, Op.AND).contains(op) || op.compareTo(Op.ATAN2) >= 0 ? 2 : 1;
  }

  private static double number(Random random) {
    return random.nextBoolean()
        ? AWKWARD[random.nextInt(AWKWARD.length)]
        : 4 * random.nextGaussian();
  }
}
