package dev.psdflux.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.psdflux.formula.FormulaScope;
import dev.psdflux.graph.library.LogDensities;
import dev.psdflux.graph.op.Op;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HoistingTest {
  private static final int ROWS = 2000;
  private static final double EPOCH = 1.7e9;

  /** The reference evaluates the term for each row, with no sum to rewrite, and adds exactly. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "t - t0",
        "t0 - t",
        "-t + t0",
        "log(r) - r*(t - t0)",
        "(t - t0)/r - r",
        "t - t0 - r*g",
        "t + r - t0",
        "t + sin(r*g) - t0",
        "max(t, t0 + 1) - t0",
        "t - t0*g - (t0 + r)*(1 - g)",
        "r*t - r*t0",
        "t - if(g, t0, t0 + r)",
        "t*1e298*(r*1e-300)",
        "g*log(r) - r - lgamma(g + 3)",
        "normal_lpdf(t, t0, r) + 1",
        "exponential_lpdf(t - 1700000000, r)"
      })
  void aSumKeepsTheDigitsOfItsRows(String term) {
    Random random = new Random(1);
    double[] times = random.doubles(ROWS, EPOCH, EPOCH + 3).toArray();
    double[] groups = random.ints(ROWS, 0, 2).asDoubleStream().toArray();
    Expression sum =
        new FormulaScope(List.of("t0", "r"), Map.of("t", times, "g", groups), 100, 1_000_000)
            .compile("sum(" + term + ")");
    Expression row = new FormulaScope(List.of("t0", "r", "t", "g"), Map.of(), 100, 0).compile(term);
    for (int trial = 0; trial < 3; trial++) {
      double start = EPOCH - 1 - random.nextDouble();
      double rate = 0.5 + random.nextDouble();
      Expression.Runner rows = row.newRunner();
      BigDecimal exact = BigDecimal.ZERO;
      for (int i = 0; i < ROWS; i++) {
        exact = exact.add(new BigDecimal(valueAt(rows, start, rate, times[i], groups[i])));
      }
      assertThat(valueAt(sum.newRunner(), start, rate))
          .isCloseTo(exact.doubleValue(), withinPercentage(2e-12));
    }
  }

  @Test
  void theUsualTermsStillLeaveTheLoopOverRows() {
    Graph graph = new Graph(new Table(List.of(new double[] {1, 2, 4}), 1000));
    Node data = graph.leaf(Op.COLUMN, 0);
    Node start = graph.leaf(Op.VARIABLE, 0);
    Node rate = graph.leaf(Op.VARIABLE, 1);
    Node logRate = graph.apply(Op.LOG, rate);
    LogDensities laws = new LogDensities(graph);
    assertThat(steps(graph, graph.minus(logRate, graph.times(rate, graph.minus(data, start)))))
        .isZero();
    assertThat(steps(graph, graph.minus(graph.times(data, logRate), rate))).isZero();
    assertThat(steps(graph, laws.gamma(data, graph.constant(1), rate))).isZero();
    // A difference, its scaling and its square.
    assertThat(steps(graph, laws.normal(data, start, rate))).isEqualTo(3);
    assertThat(steps(graph, laws.normal(data, start, graph.constant(2)))).isEqualTo(3);
  }

  /** Returns how many operations the sum of a term takes for each row. */
  private static int steps(Graph graph, Node term) {
    return steps(graph.sum(term), graph.table);
  }

  private static int steps(Node node, Table table) {
    return node.op == Op.SUM
        ? new Program(node.arguments(), input -> !input.isMixed(), table).size()
        : node.arguments().stream().mapToInt(argument -> steps(argument, table)).sum();
  }

  private static double valueAt(Expression.Runner formula, double... point) {
    double[][] axes = new double[point.length][];
    for (int axis = 0; axis < point.length; axis++) {
      axes[axis] = new double[] {point[axis]};
    }
    double[] value = new double[1];
    formula.evaluate(axes, 1, value);
    return value[0];
  }
}
