package dev.psdflux.stan.ode;

import static dev.psdflux.stan.builtin.DirectCall.FUNCTION;
import static dev.psdflux.stan.ode.Fields.array;
import static dev.psdflux.stan.ode.Fields.numbers;
import static dev.psdflux.stan.ode.Fields.real;
import static dev.psdflux.stan.ode.Fields.variables;
import static dev.psdflux.stan.ode.Fields.vector;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.graph.Gradient;
import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.stan.builtin.DirectCall;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AlgebraSolversTest {
  private final DirectCall call = Fields.callOf(Fields.DECAY);
  private final Graph graph = call.graph();

  /** The first equation omits the first unknown, so that elimination must pivot. */
  AlgebraSolversTest() {
    call.function =
        (g, given) -> {
          Node[] y = given.get(0).elements();
          Node[] p = given.get(1).elements();
          return Value.vector(
              g.minus(g.square(y[1]), p[0]), g.minus(g.times(g.apply(Op.ATAN, y[0]), y[1]), p[1]));
        };
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"solve_newton", "solve_powell", "algebra_solver", "algebra_solver_newton"})
  void everyNameFindsTheRootFromAGuessWhereFullStepsDiverge(String name) {
    Value guess = vector(10, 1);
    Value theta = vector(4, 1);
    Value ints = array().as(Type.INT.array());
    Value steps = Value.integer(100);
    List<Value> roots =
        name.startsWith("solve")
            ? List.of(
                call.apply(name, FUNCTION, guess, theta),
                call.apply(name + "_tol", FUNCTION, guess, real(0), real(1e-8), steps, theta))
            : List.of(
                call.apply(name, FUNCTION, guess, theta, array(), ints),
                call.apply(
                    name, FUNCTION, guess, theta, array(), ints, real(1e-8), real(1e-8), steps));

    roots.forEach(
        root ->
            assertThat(numbers(root))
                .containsExactly(new double[] {Math.tan(0.5), 2}, within(1e-12)));
    assertThat(call.valid.is(1)).isTrue();
  }

  @Property(tries = 5, seed = "3")
  void aBlockHasEachPointsRootAndGradient(@ForAll long seed) {
    Random random = new Random(seed);
    double[][] points = new double[300][];
    Arrays.setAll(
        points,
        j ->
            new double[] {
              (j % 10 == 0 ? -1 : 1) * random.nextDouble(1, 9), random.nextDouble(-1, 1)
            });
    Node root =
        call.apply("solve_newton", FUNCTION, vector(1, 1), variables(graph, Type.VECTOR, 0, 2))
            .get(0);
    Node exact =
        graph.apply(Op.TAN, graph.over(graph.variable(1), graph.apply(Op.SQRT, graph.variable(0))));
    double[][] found = Fields.run(graph, withGradient(root), points);
    double[][] expected = Fields.run(graph, withGradient(exact), points);

    for (int j = 0; j < points.length; j++) {
      if (points[j][0] < 0) {
        assertThat(found[j][0]).isNaN();
      } else {
        assertThat(found[j]).containsExactly(expected[j], within(1e-10));
      }
    }
    assertThat(found[299]).isEqualTo(Fields.run(graph, withGradient(root), points[299])[0]);
  }

  private List<Node> withGradient(Node node) {
    return Stream.concat(Stream.of(node), Gradient.of(graph, node, 2).stream()).toList();
  }

  @Test
  void aSingularGuessIsLeftAndNoRootIsRejected() {
    assertThat(call.apply("solve_powell", FUNCTION, vector(1, 0), vector(4, 1)).get(1).constant())
        .isCloseTo(2, within(1e-12));
    call.apply("solve_powell", FUNCTION, vector(1, 1), vector(-4, 1));
    assertThat(call.valid.is(1)).isFalse();
    assertThat(call.apply("solve_newton", FUNCTION, vector()).count()).isZero();
  }
}
