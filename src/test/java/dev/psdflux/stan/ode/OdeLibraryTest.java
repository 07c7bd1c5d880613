package dev.psdflux.stan.ode;

import static dev.psdflux.stan.builtin.DirectCall.FUNCTION;
import static dev.psdflux.stan.ode.Fields.array;
import static dev.psdflux.stan.ode.Fields.numbers;
import static dev.psdflux.stan.ode.Fields.parse;
import static dev.psdflux.stan.ode.Fields.real;
import static dev.psdflux.stan.ode.Fields.variables;
import static dev.psdflux.stan.ode.Fields.vector;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.graph.Gradient;
import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Kernel;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.op.Op;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.builtin.DirectCall;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CancellationException;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OdeLibraryTest {
  private static final Value NO_INTS = array().as(Type.INT.array());

  @ParameterizedTest
  @CsvFileSource(resources = "solutions.txt", delimiter = '|')
  void solutionsMatchSciPy(
      String field, String start, String parameters, String times, String states) {
    double[] expected = parse(states);
    for (String solver : List.of("ode_bdf", "ode_rk45")) {
      DirectCall call = Fields.callOf(Fields.named(field));
      double[] found =
          numbers(
              call.apply(
                  solver,
                  FUNCTION,
                  vector(parse(start)),
                  real(0),
                  array(parse(times)),
                  vector(parse(parameters))));
      double tolerance = solver.equals("ode_bdf") ? 1e-8 : 1e-4;
      for (int j = 0; j < expected.length; j++) {
        assertThat(found[j])
            .as(solver)
            .isCloseTo(expected[j], within(tolerance * (1 + Math.abs(expected[j]))));
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "ode_rk45, 1e-6",
    "ode_ckrk, 1e-6",
    "ode_adams, 1e-10",
    "ode_bdf, 1e-10",
    "integrate_ode, 1e-6",
    "integrate_ode_rk45, 1e-6",
    "integrate_ode_adams, 1e-10",
    "integrate_ode_bdf, 1e-10"
  })
  void everyNameHonoursItsTolerances(String name, double tolerance) {
    DirectCall call = Fields.callOf(Fields.DECAY);
    Value times = array(2, 2, 4);
    Value start = Value.integer(1);
    Value steps = Value.integer(1000);
    boolean older = name.startsWith("integrate");
    Value plain =
        older
            ? call.apply(name, FUNCTION, array(1), start, times, array(0.5), array(), NO_INTS)
            : call.apply(name, FUNCTION, vector(1), start, times, real(0.5));
    Value tight =
        older
            ? call.apply(
                name,
                FUNCTION,
                array(1),
                start,
                times,
                array(0.5),
                array(),
                NO_INTS,
                real(1e-13),
                real(1e-13),
                real(1e3))
            : call.apply(
                name + "_tol",
                FUNCTION,
                vector(1),
                start,
                times,
                real(1e-13),
                real(1e-13),
                steps,
                real(0.5));

    double[] exact = {Math.exp(-0.5), Math.exp(-0.5), Math.exp(-1.5)};
    assertThat(plain.shape())
        .isEqualTo((older ? "array[,] real" : "array[] vector") + " of size [3, 1]");
    assertThat(numbers(plain)).containsExactly(exact, within(2 * tolerance));
    assertThat(numbers(tight)).containsExactly(exact, within(2e-13));
    assertThat(call.valid.is(1)).isTrue();
  }

  /** A point is the state, the initial time, three output times and the parameters. */
  @ParameterizedTest
  @CsvSource({
    "predators, 2, ode_rk45, 2e-4, 30 4 0.5 1 1.05 20 0.55 0.028 0.8 0.024",
    "predators, 2, ode_bdf, 1e-6, 30 4 0.5 1 1.05 20 0.55 0.028 0.8 0.024",
    "dose, 1, ode_bdf, 1e-6, 1 0.1 0.5 2 10 0.75 2.5 0.5",
    "robertson, 3, ode_bdf, 1e-6, 1 1e-5 0.1 0.1 0.4 40 4000 0.04 1e4 3e7",
    "tracking, 2, ode_bdf, 1e-5, 1 2 0.5 1 2 3 1e5 1.3",
    "van_der_pol, 2, ode_bdf, 1e-5, 2 0.1 0.5 1 50 100 100"
  })
  void gradientsMatchDifferences(
      String field, int size, String solver, double tolerance, String at) {
    double[] point = parse(at);
    DirectCall call = Fields.callOf(Fields.named(field));
    Graph graph = call.graph();
    Node sum = Fields.weightedSum(graph, solveAtVariables(call, solver, size, point.length));
    double[] differences = Fields.logDifferences(graph, sum, point);
    double scale = Arrays.stream(differences).map(Math::abs).max().orElseThrow();

    assertThat(Fields.logGradient(graph, sum, point))
        .containsExactly(differences, within(tolerance * scale));
  }

  private static Value solveAtVariables(DirectCall call, String solver, int size, int count) {
    Graph graph = call.graph();
    return call.apply(
        solver,
        FUNCTION,
        variables(graph, Type.VECTOR, 0, size),
        Value.real(graph.variable(size)),
        variables(graph, Type.REAL.array(), size + 1, 3),
        variables(graph, Type.VECTOR, size + 4, count - size - 4));
  }

  @Property(tries = 3, seed = "2")
  void aPointDoesNotDependOnItsBlock(@ForAll long seed) {
    Random random = new Random(seed);
    double[][] points = new double[300][];
    Arrays.setAll(
        points,
        j ->
            new double[] {
              random.nextGaussian(),
              1,
              random.nextDouble(1.1),
              1,
              2,
              3,
              j % 50 == 7 ? Double.NaN : Math.exp(random.nextDouble(14)),
              1
            });
    DirectCall call = Fields.callOf(Fields.named("tracking"));
    Graph graph = call.graph();
    Node sum = Fields.weightedSum(graph, solveAtVariables(call, "ode_rk45", 2, 8));
    List<Node> nodes = new ArrayList<>(Gradient.of(graph, sum, 8));
    nodes.add(sum);
    double[][] together = Fields.run(graph, nodes, points);

    for (int j = 0; j < points.length; j++) {
      boolean invalid = points[j][2] >= 1 || Double.isNaN(points[j][6]);
      assertThat(Arrays.stream(together[j])).allMatch(number -> Double.isNaN(number) == invalid);
      if (j % 20 == 0) {
        assertThat(together[j]).isEqualTo(Fields.run(graph, nodes, points[j])[0]);
      }
    }
  }

  @Test
  void aBlockThatOverfillsTheTapeIsSplit() {
    DirectCall call = Fields.callOf(Fields.named("predators"));
    Graph graph = call.graph();
    List<Node> gradient = Gradient.of(graph, solveAtVariables(call, "ode_rk45", 2, 10).get(5), 10);
    double[][] points = new double[256][];
    Arrays.fill(points, parse("30 4 0 1 2 1000 0.55 0.028 0.8 0.024"));
    double[] alone = Fields.run(graph, gradient, points[0])[0];

    assertThat(alone[0]).isFinite().isNotZero();
    assertThat(Arrays.asList(Fields.run(graph, gradient, points)))
        .allMatch(row -> Arrays.equals(row, alone));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"1e12 1e10 1e12 1e10", "1e300 1e-200 1 1", "1e3 0 1 0", "NaN 1 1 1", "1 -1 1 1"})
  void absurdPointsFailAfterLittleWork(String rates) {
    int[] evaluations = {0};
    Kernel counter =
        new AdjointKernel(
            1,
            1,
            () ->
                (arguments, results, count) -> {
                  evaluations[0] += count;
                  System.arraycopy(arguments[0], 0, results[0], 0, count);
                });
    // The time passes through the counter, which hides it from the Jacobian behind a comparison.
    DirectCall call =
        Fields.callOf(
            (g, t, y, p) -> {
              Node one = g.apply(Op.AT_MOST, Node.ZERO, g.call(counter, List.of(t))[0]);
              return Arrays.stream(Fields.named("predators").at(g, t, y, p))
                  .map(slope -> g.times(one, slope))
                  .toArray(Node[]::new);
            });
    Value path =
        call.apply(
            "ode_rk45",
            FUNCTION,
            vector(30, 4),
            real(0),
            array(1e-15, 1, 20),
            vector(parse(rates)));

    assertThat(Arrays.stream(numbers(path))).allMatch(number -> number.isNaN());
    assertThat(call.valid.is(1)).isFalse();
    assertThat(evaluations[0]).isBetween(1, 50_000);
  }

  @ParameterizedTest
  @ValueSource(doubles = {1e-200, 1, 1e3, 1e12, 1e100})
  void aStiffDecayAndAJumpAreSolved(double rate) {
    DirectCall call =
        Fields.callOf(
            (g, t, y, p) ->
                new Node[] {
                  g.times(g.negate(p[0]), y[0]), g.minus(g.apply(Op.LESS, Node.of(1.5), t), y[1])
                });
    Value path = call.apply("ode_bdf", FUNCTION, vector(1, 0), real(0), array(2), real(rate));

    assertThat(numbers(path))
        .containsExactly(new double[] {Math.exp(-2 * rate), -Math.expm1(-0.5)}, within(2e-8));
  }

  @ParameterizedTest
  @CsvSource({
    "1, 1, 1 2, 1, 1e-6, 100",
    "1, 0, 2 1, 1, 1e-6, 100",
    "NaN, 0, 1, 1, 1e-6, 100",
    "1, 0, Infinity, 1, 1e-6, 100",
    "1, 0, 1, 1 Infinity, 1e-6, 100",
    "1, 0, 1, 1, 0, 100",
    "1, 0, 1, 1, NaN, 100",
    "1, 0, 1, 1, 1e-6, 0",
    "1, 0, 10, 1, 1e-10, 2"
  })
  void whatStanRejectsIsRejected(
      double state, double start, String times, String rates, double tolerance, int steps) {
    DirectCall call = Fields.callOf(Fields.DECAY);
    call.apply(
        "ode_rk45_tol",
        FUNCTION,
        vector(state),
        real(start),
        array(parse(times)),
        real(tolerance),
        real(tolerance),
        Value.integer(steps),
        vector(parse(rates)));

    assertThat(call.valid.is(1)).isFalse();
  }

  @Test
  void wrongSizesAreFaults() {
    DirectCall call = Fields.callOf(Fields.DECAY);
    assertThatThrownBy(
            () -> call.apply("ode_rk45", FUNCTION, vector(1, 2), real(0), array(1), real(1)))
        .isInstanceOf(SourceException.class)
        .hasMessageContaining("must return vector of size [2]");
    assertThatThrownBy(() -> call.apply("ode_rk45", FUNCTION, vector(1), real(0), array(), real(1)))
        .hasMessageContaining("times must not be empty");
    assertThatThrownBy(() -> call.apply("ode_rk45", FUNCTION, vector(), real(0), array(1), real(1)))
        .hasMessageContaining("state must not be empty");
  }

  @Test
  void argumentsKeepTheirTypesAndConstants() {
    DirectCall call = Fields.callOf(Fields.DECAY);
    Node rate = call.graph().variable(0);
    call.function =
        (graph, given) -> {
          assertThat(given.get(2).type()).isEqualTo(Type.INT);
          Node entry = given.get(3).get(1, (int) given.get(2).node().constant());
          return Value.vector(graph.times(entry, given.get(3).get(0, 1)));
        };
    Value matrix = Value.matrix(2, 2, (i, j) -> i == j ? rate : Node.of(3));
    Value path =
        call.apply("ode_rk45", FUNCTION, vector(0), real(0), array(2), Value.integer(1), matrix);

    assertThat(Fields.run(call.graph(), List.of(path.get(0)), new double[] {5})[0][0])
        .isCloseTo(30, within(1e-12));
  }

  @Test
  void anInterruptStopsASolver() {
    DirectCall call = Fields.callOf(Fields.DECAY);
    Thread.currentThread().interrupt();
    try {
      assertThatThrownBy(
              () -> call.apply("ode_rk45", FUNCTION, vector(1), real(0), array(1), real(1)))
          .isInstanceOf(CancellationException.class);
    } finally {
      Thread.interrupted();
    }
  }
}
