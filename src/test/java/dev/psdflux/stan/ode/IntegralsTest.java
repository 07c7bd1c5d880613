package dev.psdflux.stan.ode;

import static dev.psdflux.stan.builtin.DirectCall.FUNCTION;
import static dev.psdflux.stan.ode.Fields.array;
import static dev.psdflux.stan.ode.Fields.real;
import static dev.psdflux.stan.ode.Fields.variables;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.DirectCall;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.List;
import org.apache.commons.math3.distribution.NormalDistribution;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IntegralsTest {
  private static final String VARIADIC = "integrate_1d_double_exponential";

  private final DirectCall call = Fields.callOf(Fields.DECAY);

  private void integrand(Fields.Field field) {
    call.function =
        (graph, given) ->
            Value.real(
                field
                    .at(
                        graph,
                        given.get(0).node(),
                        given.get(1).elements(),
                        given.get(2).elements())[0]);
  }

  private double integral(double low, double high, double... theta) {
    return call.apply(
            "integrate_1d",
            FUNCTION,
            real(low),
            real(high),
            array(theta),
            array(),
            array().as(Type.INT.array()))
        .node()
        .constant();
  }

  private void bell() {
    integrand(
        (g, x, xc, p) ->
            new Node[] {g.exp(g.times(-0.5, g.square(g.over(g.minus(x, p[0]), p[1]))))});
  }

  @ParameterizedTest
  @CsvSource({
    "-Infinity, Infinity, 1, 2",
    "-Infinity, 1, 0, 1",
    "-Infinity, -1, 0, 1",
    "-1, Infinity, 0, 1",
    "2, Infinity, 0, 1",
    "-1, 2, 0, 1",
    "3, 4, 0, 1",
    "1, 1, 0, 1",
    "0, Infinity, 100, 0.2"
  })
  void everyKindOfRangeGivesANormalProbability(double low, double high, double mean, double scale) {
    bell();
    double exact =
        scale
            * Math.sqrt(2 * Math.PI)
            * new NormalDistribution(null, mean, scale).probability(low, high);
    assertThat(integral(low, high, mean, scale)).isCloseTo(exact, within(1e-9 * exact));
    assertThat(call.valid.is(1)).isTrue();
  }

  @Test
  void theComplementResolvesAPoleAtALimit() {
    integrand(
        (g, x, xc, p) -> {
          Node rest = g.choose(g.apply(Op.LESS, Node.of(0.5), x), xc[0], g.minus(Node.ONE, x));
          return new Node[] {g.apply(Op.POWER, g.times(x, rest), p[0])};
        });
    assertThat(integral(0, 1, -0.5)).isCloseTo(Math.PI, within(1e-12));
    Value tolerant =
        call.apply(
            VARIADIC + "_tol",
            FUNCTION,
            real(0),
            real(1),
            real(1e-4),
            real(0),
            Value.integer(8),
            real(1));
    assertThat(tolerant.node().constant()).isCloseTo(1 / 6.0, within(1e-5));
  }

  @Test
  void overflowInAFarTailIsHarmless() {
    integrand(
        (g, x, xc, p) -> new Node[] {g.times(g.apply(Op.POWER, x, p[0]), g.exp(g.negate(x)))});
    assertThat(integral(0, Double.POSITIVE_INFINITY, 5)).isCloseTo(120, within(1e-9));
  }

  @ParameterizedTest
  @CsvSource({
    "0, 1, -1",
    "1, Infinity, -1",
    "-1, 1, 0.5",
    "2, 1, 1",
    "Infinity, Infinity, -2",
    "NaN, 1, 1"
  })
  void whatHasNoIntegralIsRejected(double low, double high, double power) {
    integrand((g, x, xc, p) -> new Node[] {g.apply(Op.POWER, x, p[0])});
    assertThat(integral(low, high, power)).isNaN();
    assertThat(call.valid.is(1)).isFalse();
  }

  @Test
  void gradientsMatchDifferences() {
    bell();
    Graph graph = call.graph();
    double[] point = {0.3, 1.2, -1, 2};
    for (Node high : List.of(graph.variable(3), Node.of(Double.POSITIVE_INFINITY))) {
      Node area =
          call.apply(
                  VARIADIC,
                  FUNCTION,
                  Value.real(graph.variable(2)),
                  Value.real(high),
                  variables(graph, Type.VECTOR, 0, 2))
              .node();
      Node root = graph.log(area);
      assertThat(Fields.logGradient(graph, root, point))
          .containsExactly(Fields.logDifferences(graph, root, point), within(1e-7));
    }
  }
}
