package dev.psdflux.graph;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class PointValuesTest {
  private final Graph graph = Graphs.empty();
  private final PointValues values = new PointValues(new double[] {6, 3});

  @Test
  void followsAGraphAsItGrowsAndReturnsToEarlierNodes() {
    Node early = graph.square(graph.variable(1));
    Node sum = graph.variable(0);
    for (int j = 1; j <= 50_000; j++) {
      sum = graph.plus(sum, Node.ONE);
      if (j == 3 || j == 50_000) {
        assertThat(values.of(sum)).isEqualTo(6 + j);
      }
    }
    assertThat(values.of(early)).isEqualTo(9);
    assertThat(values.of(Node.of(4))).isEqualTo(4);
  }

  @Test
  void runsAKernelOnceForAllItsResults() {
    AtomicInteger runs = new AtomicInteger();
    Kernel plain = new Graphs.ProductAndQuotient();
    Kernel counted =
        new Kernel() {
          @Override
          public int results() {
            return 2;
          }

          @Override
          public double cost() {
            return 1;
          }

          @Override
          public Runner newRunner() {
            runs.incrementAndGet();
            return plain.newRunner();
          }

          @Override
          public Node[] pullBack(Graph on, List<Node> arguments, Node[] results, Node[] adjoints) {
            return plain.pullBack(on, arguments, results, adjoints);
          }
        };
    Node[] results = graph.call(counted, List.of(graph.variable(0), graph.variable(1)));
    assertThat(values.of(results[1])).isEqualTo(2);
    assertThat(values.of(results[0])).isEqualTo(18);
    assertThat(runs).hasValue(1);
  }
}
