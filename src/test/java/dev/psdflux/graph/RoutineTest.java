package dev.psdflux.graph;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.graph.op.Op;
import dev.psdflux.numeric.Points;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RoutineTest {
  @Test
  void givesEachResultEvenIfConstantRepeatedOrAnInput() {
    Graph graph = Graphs.empty();
    Node x = graph.variable(0);
    Node product = graph.times(x, graph.variable(2));
    List<Node> results = List.of(Node.of(7), graph.plus(product, x), product, x, product);
    for (int count : new int[] {1, 40}) {
      double[][] axes = new double[3][count];
      Arrays.fill(axes[0], 2);
      Arrays.fill(axes[2], 5);
      double[][] out = new double[results.size()][count];
      new Routine(results, graph).newRunner().run(axes, out, count);
      assertThat(Points.point(out, count - 1)).containsExactly(7, 12, 10, 2, 10);
    }
  }

  @Property(tries = 200, seed = "1")
  void aPointHasTheSameBitsAloneAndInAnyBlock(@ForAll long seed) {
    Random random = new Random(seed);
    Graph graph = Graphs.empty();
    List<Node> nodes = Graphs.random(graph, random, 25, random.nextBoolean());
    List<Node> results = new ArrayList<>();
    Stream.generate(() -> Graphs.pick(nodes, random)).limit(4).forEach(results::add);
    results.addAll(Gradient.of(graph, results.get(0), Graphs.VARIABLES));
    assertSameBits(graph, results, Graphs.pick(List.of(5, 6, 31, 515, 600), random), random);
  }

  @ParameterizedTest
  @ValueSource(ints = {2000, 40_000})
  void manyLiveValuesNarrowTheLanesAndKeepTheBits(int live) {
    Graph graph = Graphs.empty();
    List<Node> results = new ArrayList<>();
    for (int j = 0; j < live; j++) {
      results.add(graph.times(j + 2, graph.variable(j % Graphs.VARIABLES)));
    }
    assertSameBits(graph, results, 67, new Random(1));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theGradientOfALongSumNeedsFewRegisters(boolean normal) {
    assertThat(registers(4000, normal)).isEqualTo(registers(400, normal)).isLessThan(40);
  }

  private static int registers(int rows, boolean normal) {
    Random random = new Random(1);
    Graph graph = Graphs.empty();
    List<Node> terms = new ArrayList<>();
    for (int row = 0; row < rows; row++) {
      Node line =
          graph.plus(graph.variable(0), graph.times(random.nextDouble(), graph.variable(1)));
      terms.add(
          normal
              ? Graphs.normalTerm(graph, random.nextDouble(), line, graph.variable(2))
              : graph.negate(graph.apply(Op.LOG_ADD_EXP, Node.ZERO, line)));
    }
    List<Node> results = new ArrayList<>(List.of(LongSum.of(graph, terms)));
    results.addAll(Gradient.of(graph, results.get(0), 3));
    return new Program(results, node -> node.arity() == 0, graph.table).slots;
  }

  private static void assertSameBits(Graph graph, List<Node> results, int count, Random random) {
    double[][] axes = new double[Graphs.VARIABLES][];
    Arrays.setAll(axes, axis -> random.doubles(count, -1, 2).toArray());
    double[][] block = new double[results.size()][count];
    Routine.Runner runner = new Routine(results, graph).newRunner();
    runner.run(axes, block, count);
    for (int i : new int[] {0, count / 2, count - 1}) {
      double[] point = Points.point(axes, i);
      double[][] alone = new double[results.size()][1];
      runner.run(Points.single(point), alone, 1);
      double[] expected = results.stream().mapToDouble(new PointValues(point)::of).toArray();
      assertThat(Points.point(block, i)).isEqualTo(expected);
      assertThat(Points.point(alone, 0)).isEqualTo(expected);
    }
  }
}
