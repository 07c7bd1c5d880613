package dev.psdflux.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.graph.op.Op;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Predicate;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LongSumTest {
  private final Graph graph = Graphs.empty();
  private final Node x = graph.variable(0);
  private final Node y = graph.variable(1);

  @Property(tries = 400, seed = "1")
  void equalsThePlainSum(@ForAll long seed) {
    Random random = new Random(seed);
    Graph own = Graphs.empty();
    double[] point = random.doubles(Graphs.VARIABLES, 0.5, 2).toArray();
    PointValues values = new PointValues(point);
    List<Node> parts = new ArrayList<>(Graphs.random(own, random, 8, true));
    parts.removeIf(part -> !(Math.abs(values.of(part)) < 100));
    List<Node> terms = new ArrayList<>();
    for (int j = 0; j < 20; j++) {
      Node a = Graphs.pick(parts, random);
      Node b = terms.isEmpty() ? a : Graphs.pick(terms, random);
      terms.add(
          switch (random.nextInt(4)) {
            case 0 -> a;
            case 1 -> own.times(random.nextInt(-2, 3), b);
            case 2 -> own.terms(random.nextBoolean() ? Op.ADD : Op.SUBTRACT, a, b);
            default ->
                Graphs.normalTerm(own, random.nextGaussian(), a, own.variable(random.nextInt(2)));
          });
    }
    double size = terms.stream().mapToDouble(term -> Math.abs(values.of(term))).sum();
    assertThat(values.of(LongSum.of(own, terms)))
        .isCloseTo(terms.stream().mapToDouble(values::of).sum(), within(1e-12 * (1 + size)));
  }

  @Test
  void equalTermsMerge() {
    Node term = graph.terms(Op.SUBTRACT, graph.log(x), graph.times(3, y));
    Node sum = LongSum.of(graph, Collections.nCopies(1000, term));
    assertThat(new Routine(List.of(sum), graph).size()).isLessThan(5);
    assertThat(Graphs.at(graph, sum, 1, 2)).isEqualTo(-6000);
  }

  @Test
  void termsThatCancelStayUndefinedWhereTheyWere() {
    Node sum = LongSum.of(graph, List.of(graph.log(x), y, graph.negate(graph.log(x))));
    assertThat(Graphs.at(graph, sum, 2, 5)).isEqualTo(5);
    assertThat(Graphs.at(graph, sum, -2, 5)).isNaN();
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 1.7e9, 1e13})
  void normalRowsCollapseAndKeepTheirDigits(double center) {
    double[] rows = new Random(1).doubles(2000, center - 1, center + 1).toArray();
    Node sum =
        LongSum.of(
            graph, Arrays.stream(rows).mapToObj(t -> Graphs.normalTerm(graph, t, x, y)).toList());
    assertThat(new Routine(List.of(sum), graph).size()).isLessThan(15);
    for (double mean : new double[] {center, center + 0.25}) {
      double expected =
          Arrays.stream(rows).map(t -> -2 * (t - mean) * (t - mean) - Math.log(0.5)).sum();
      assertThat(Graphs.at(graph, sum, mean, 0.5)).isCloseTo(expected, within(1e-9));
    }
  }

  @Test
  void sharedSumsAreNotTakenApartExponentially() {
    Node doubled = graph.log(x);
    for (int level = 0; level < 200; level++) {
      doubled = graph.terms(Op.ADD, doubled, doubled);
    }
    assertThat(
            Graphs.at(graph, LongSum.of(graph, List.of(doubled)), 2) / Math.scalb(Math.log(2), 200))
        .isCloseTo(1, within(1e-12));
  }

  @Test
  void constantsAddWithoutRounding() {
    List<Node> terms = List.of(Node.of(1e20), Node.ONE, x, Node.of(-1e20));
    assertThat(Graphs.at(graph, LongSum.of(graph, terms), 2)).isEqualTo(3);
    assertThat(LongSum.constantPart(graph, List.of(x, Node.of(Double.NEGATIVE_INFINITY))))
        .isEqualTo(Double.NEGATIVE_INFINITY);
  }

  @Test
  void aNodeBehindABranchSpoilsNothing() {
    Predicate<Node> spoils =
        LongSum.spoilers(List.of(graph.exp(graph.log(x)), graph.choose(x, graph.log(y), x)));
    assertThat(spoils).accepts(graph.log(x)).rejects(graph.log(y), Node.ONE);
  }
}
