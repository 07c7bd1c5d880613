package dev.psdflux.stan.constraint;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.Routine;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConstraintsTest {
  private static final List<String> KEYWORDS =
      List.of(
          "simplex",
          "ordered",
          "positive_ordered",
          "unit_vector",
          "sum_to_zero_vector",
          "corr_matrix",
          "cov_matrix",
          "cholesky_factor_corr",
          "cholesky_factor_cov",
          "row_stochastic_matrix",
          "column_stochastic_matrix",
          "sum_to_zero_matrix");

  private final Graph graph = new Graph(1_000_000);

  @Property(tries = 25, seed = "1")
  void mapsAreInverseAndHaveTheirJacobians(
      @ForAll @IntRange(min = 1, max = 5) int size, @ForAll long seed) {
    Random random = new Random(seed);
    for (String keyword : KEYWORDS) {
      int[] sizes =
          switch (keyword) {
            case "cholesky_factor_cov" -> new int[] {size + random.nextInt(2), size};
            case "row_stochastic_matrix", "column_stochastic_matrix", "sum_to_zero_matrix" ->
                new int[] {size, 1 + random.nextInt(4)};
            case "unit_vector" -> new int[] {size + 1};
            default -> new int[] {size};
          };
      Constraint constraint = Constraints.of(keyword, sizes);
      double[] free = new double[constraint.freeCount()];
      Arrays.setAll(
          free,
          k ->
              random.nextDouble(
                  Math.max(constraint.low(k) + 0.2, -1.5), Math.min(constraint.high(k) - 0.2, 2)));
      Constraint.Image image = constraint.constrain(graph, nodes(free));

      assertThat(image.value().type()).isEqualTo(Constraints.typeOf(keyword));
      assertThat(constraint.holds(graph, image.value()).constant()).as(keyword).isEqualTo(1);
      assertThat(constraint.unconstrain(numbers(image.value())))
          .as(keyword)
          .containsExactly(free, within(1e-9));
      assertThat(image.logJacobian().constant())
          .as(keyword)
          .isCloseTo(logVolume(keyword, constraint, free), within(1e-5));
    }
  }

  /** Returns the logarithm of the volume that a unit cube maps to, by central differences. */
  private double logVolume(String keyword, Constraint constraint, double[] free) {
    if (free.length == 0) {
      return 0;
    }
    int[] sizes = constraint.sizes();
    int columns = sizes[sizes.length - 1];
    int[] measured =
        IntStream.range(0, Value.countOf(sizes))
            .filter(
                at ->
                    switch (keyword) {
                      case "simplex", "row_stochastic_matrix" -> at % columns < columns - 1;
                      case "column_stochastic_matrix" -> at / columns < sizes[0] - 1;
                      case "corr_matrix", "cholesky_factor_corr" -> at % columns < at / columns;
                      case "cov_matrix" -> at % columns <= at / columns;
                      default -> true;
                    })
            .toArray();
    DMatrixRMaj slopes = new DMatrixRMaj(measured.length, free.length);
    for (int k = 0; k < free.length; k++) {
      for (double step : new double[] {-1e-5, 1e-5}) {
        double[] moved = free.clone();
        moved[k] += step;
        double[] value = numbers(constraint.constrain(graph, nodes(moved)).value());
        for (int j = 0; j < measured.length; j++) {
          slopes.add(j, k, value[measured[j]] / (2 * step));
        }
      }
    }
    if (measured.length == free.length) {
      return Math.log(Math.abs(CommonOps_DDRM.det(slopes)));
    }
    return 0.5 * Math.log(CommonOps_DDRM.det(CommonOps_DDRM.multTransA(slopes, slopes, null)));
  }

  @ParameterizedTest
  @CsvSource({
    "simplex, 2, 0 1, -0.1 1.1",
    "simplex, 2, 0.5 0.500000001, 0.5 0.5000001",
    "simplex, 1, 1, NaN",
    "ordered, 2, -1 1, 1 1",
    "positive_ordered, 2, 0 1, -1 1",
    "unit_vector, 2, 0.6 -0.8, 0.6 0.7",
    "sum_to_zero_vector, 2, 1 -1, 1 -0.9",
    "sum_to_zero_matrix, 2 2, 1 -1 -1 1, 1 -1 1 -1",
    "sum_to_zero_matrix, 2 2, 0 0 0 0, 1 1 -1 -1",
    "row_stochastic_matrix, 2 2, 0 1 0 1, 0 0 1 1",
    "column_stochastic_matrix, 2 2, 0 0 1 1, 0 1 0 1",
    "corr_matrix, 2, 1 0.5 0.5 1, 2 0.5 0.5 1",
    "corr_matrix, 2, 1 -0.9 -0.9 1, 1 1 1 1",
    "cov_matrix, 2, 2 1 1.000000001 2, 2 1 1.1 2",
    "cov_matrix, 2, 1 2 2 5, 1 2 2 3",
    "cov_matrix, 2, 1 0 0 1, NaN 0 0 1",
    "cholesky_factor_corr, 2, 1 0 0.6 0.8, 1 0 0.6 -0.8",
    "cholesky_factor_corr, 2, 1 0 0 1, 1 0 0 2",
    "cholesky_factor_cov, 2, 1 0 -3 2, 1 0.1 -3 2",
    "cholesky_factor_cov, 2 1, 1 -1, 0 1"
  })
  void checksTellValidFromInvalid(String keyword, String sizes, String valid, String invalid) {
    Constraint constraint = Constraints.of(keyword, sizes(sizes));
    Value variables = Value.of(Constraints.typeOf(keyword), constraint.sizes(), graph::variable);
    Routine check = new Routine(List.of(constraint.holds(graph, variables)), graph);
    for (String text : List.of(valid, invalid)) {
      double[] numbers = Arrays.stream(text.split(" ")).mapToDouble(Double::parseDouble).toArray();
      Node folded =
          constraint.holds(graph, Value.of(variables.type(), constraint.sizes(), nodes(numbers)));
      double[][] result = new double[1][1];
      check
          .newRunner()
          .run(
              Arrays.stream(numbers).mapToObj(x -> new double[] {x}).toArray(double[][]::new),
              result,
              1);

      assertThat(folded.is(1)).isEqualTo(text.equals(valid));
      assertThat(result[0][0] == 1).isEqualTo(text.equals(valid));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "simplex, 0",
    "unit_vector, 1",
    "ordered, -1",
    "cholesky_factor_cov, 2 3",
    "cov_matrix, 2 2",
    "sum_to_zero_matrix, 2",
    "sum_to_zero_vector, 0",
    "row_stochastic_matrix, 2 0",
    "corr_matrix, 100000"
  })
  void badSizesAreRefused(String keyword, String sizes) {
    assertThatThrownBy(() -> Constraints.of(keyword, sizes(sizes)))
        .isInstanceOf(SourceException.class);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ordered",
        "corr_matrix",
        "cov_matrix",
        "cholesky_factor_corr",
        "cholesky_factor_cov"
      })
  void emptyValuesHold(String keyword) {
    Constraint empty = Constraints.of(keyword, new int[] {0});
    assertThat(empty.holds(graph, empty.constrain(graph, new Node[0]).value()).is(1)).isTrue();
    assertThat(empty.unconstrain(new double[0])).isEmpty();
  }

  @Test
  void farCoordinatesKeepTheirDigits() {
    Constraint simplex = Constraints.of("simplex", new int[] {3});
    assertThat(numbers(simplex.constrain(graph, nodes(0, 0)).value()))
        .containsExactly(new double[] {1 / 3.0, 1 / 3.0, 1 / 3.0}, within(1e-15));
    assertThat(simplex.unconstrain(numbers(simplex.constrain(graph, nodes(300, -200)).value())))
        .containsExactly(new double[] {300, -200}, within(1e-10));
    assertThat(
            Constraints.of("corr_matrix", new int[] {2})
                .constrain(graph, nodes(400))
                .logJacobian()
                .constant())
        .isCloseTo(Math.log(4) - 800, within(1e-10));
  }

  @Test
  void structureIsInTheNodesAndDataMakesNone() {
    Value identity = Value.matrix(200, 200, (i, j) -> Node.of(i == j ? 1 : 0));
    Constraint large = Constraints.of("corr_matrix", new int[] {200});
    assertThat(large.holds(graph, identity).is(1)).isTrue();
    assertThat(graph.size()).isZero();

    Node[] free = {graph.variable(0), graph.variable(1), graph.variable(2)};
    Value correlation = Constraints.of("corr_matrix", new int[] {3}).constrain(graph, free).value();
    assertThat(correlation.get(1, 2)).isSameAs(correlation.get(2, 1));
    assertThat(correlation.get(2, 2).is(1)).isTrue();
    assertThat(Constraints.typeOf("vector")).isNull();
  }

  private static int[] sizes(String text) {
    return Arrays.stream(text.split(" ")).mapToInt(Integer::parseInt).toArray();
  }

  private static Node[] nodes(double... numbers) {
    return Arrays.stream(numbers).mapToObj(Node::of).toArray(Node[]::new);
  }

  private static double[] numbers(Value value) {
    return Arrays.stream(value.elements()).mapToDouble(Node::constant).toArray();
  }
}
