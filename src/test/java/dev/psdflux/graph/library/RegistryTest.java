package dev.psdflux.graph.library;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.formula.FormulaScope;
import dev.psdflux.graph.Gradient;
import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.graph.Routine;
import dev.psdflux.graph.library.ScalarFunction.Kind;
import dev.psdflux.source.SourceException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RegistryTest {
  private static final double[] EXTREME = {
    0,
    1,
    -1,
    0.5,
    3,
    -7.5,
    40,
    1e-300,
    4.9e-324,
    1e-17,
    1e9,
    1e17,
    1e100,
    -1e100,
    1.7e308,
    1 / 0.0,
    -1 / 0.0,
    Double.NaN
  };
  private static final double[] POSITIVE = {1e-100, 1e-17, 1e-3, 0.5, 1, 3, 40, 1e9, 1e17, 1e100};

  @Test
  void everyFunctionHasAReferenceValue() {
    Set<ScalarFunction> covered =
        Reference.ALL.stream().map(Reference::function).collect(Collectors.toSet());
    assertThat(Registry.all()).hasSizeGreaterThan(200).allMatch(covered::contains);
  }

  @Test
  void valuesAreThoseOfTheReferenceForConstantsAndForVariables() {
    List<String> wrong = new ArrayList<>();
    for (Reference reference : Reference.ALL) {
      ScalarFunction function = reference.function();
      double folded = Reference.fold(function, reference.point());
      double run = run(function, reference.point(), -1);
      double value = reference.value();
      // SciPy's tails near 1 are good in absolute terms only.
      double share = reference.kind().equals("tails") ? 1e-9 : 2e-11;
      double error = share * Math.abs(value) + (reference.kind().equals("ordinary") ? 1e-12 : 0);
      for (double found : new double[] {folded, run}) {
        if (!(found == value
            || (Double.isNaN(found) && Double.isNaN(value))
            || (Double.isFinite(value) && Math.abs(found - value) <= error + 1e-320))) {
          wrong.add(reference + ", not " + found + "\n");
          break;
        }
      }
    }
    assertThat(wrong).isEmpty();
  }

  @Test
  void gradientsAgreeWithDifferences() {
    List<String> wrong = new ArrayList<>();
    List<ScalarFunction> checked = new ArrayList<>();
    for (Reference reference : Reference.ALL) {
      ScalarFunction function = reference.function();
      double[] point = reference.point();
      // At huge shapes the step below would span the whole distribution.
      for (int axis = 0; axis < point.length && !reference.kind().equals("tails"); axis++) {
        double step = 1e-6 * (point[axis] == 0 ? 1 : Math.abs(point[axis]));
        double below = shifted(function, point, axis, -step);
        double middle = shifted(function, point, axis, 0);
        double above = shifted(function, point, axis, step);
        double noise = 1e-13 * Math.abs(middle) + 1e-300;
        double bend = Math.abs(above + below - 2 * middle);
        // A difference means nothing at a kink, a jump, or the end of a domain. Factorials have a
        // branch of their own for a factor of 0, and for a whole number of negative factors.
        if (function.parameters().get(axis).isInt()
            || !Double.isFinite(bend + step)
            || (function.name().endsWith("_factorial") && (middle == 0 || axis * point[0] < 0))
            || bend > 1e-3 * Math.abs(above - below) + noise) {
          continue;
        }
        checked.add(function);
        double change = 2 * step * run(function, point, axis);
        if (!(Math.abs(change - (above - below)) <= 1e-5 * Math.abs(change) + 10 * noise)) {
          wrong.add(reference + " by " + axis + ": " + change + " for " + (above - below) + "\n");
        }
      }
    }
    assertThat(wrong).isEmpty();
    assertThat(Registry.all())
        .filteredOn(function -> !function.parameters().stream().allMatch(Parameter::isInt))
        .isSubsetOf(checked);
  }

  @ParameterizedTest
  @CsvSource({"student_t_lccdf, 3", "cauchy_lccdf, 0", "double_exponential_lcdf, 0"})
  void aSymmetricTailHasItsSlopeAtTheCentre(String name, double nu) {
    double[] point = nu > 0 ? new double[] {0, nu, 0, 2} : new double[] {0, 0, 2};
    ScalarFunction function = Reference.function(name, point.length);
    double slope = (shifted(function, point, 0, 1e-7) - shifted(function, point, 0, -1e-7)) / 2e-7;
    assertThat(run(function, point, 0)).isCloseTo(slope, within(1e-6));
  }

  @Test
  void invalidParametersGiveNaN() {
    int tried = 0;
    for (Reference reference : Reference.ALL) {
      ScalarFunction function = reference.function();
      for (int j = 1; reference.kind().startsWith("o") && j < function.arity(); j++) {
        double[] invalid =
            switch (function.parameters().get(j).domain()) {
              case REAL, INT -> new double[0];
              case POSITIVE -> new double[] {0, -0.5, -3};
              case NONNEGATIVE, COUNT -> new double[] {-1};
              case CHANCE -> new double[] {-0.1, 1.1};
              case PROPORTION -> new double[] {0, 1};
            };
        for (double value : invalid) {
          double[] point = reference.point().clone();
          point[j] = value;
          // A negative number of trials leaves the binomial no support.
          boolean empty = function.name().equals("binomial_lpmf") && j == 1;
          assertThat(Double.valueOf(Reference.fold(function, point)))
              .as("%s%s", function.name(), Arrays.toString(point))
              .isEqualTo(Double.valueOf(empty ? Double.NEGATIVE_INFINITY : Double.NaN));
          tried++;
        }
      }
    }
    assertThat(tried).isGreaterThan(1000);
  }

  @Property(tries = 100, seed = "1")
  void anyArgumentsGiveAResultAndNoTailExceedsOne(@ForAll long seed) {
    Random random = new Random(seed);
    for (ScalarFunction function : Registry.all()) {
      double[] point = new double[function.arity()];
      Arrays.setAll(
          point,
          j -> j < function.dataArguments() ? 3 + j : EXTREME[random.nextInt(EXTREME.length)]);
      double value = Reference.fold(function, point);
      if (function.kind() == Kind.LOG_CDF || function.kind() == Kind.LOG_CCDF) {
        assertThat(value > 1e-9).as("%s%s", function.name(), Arrays.toString(point)).isFalse();
      }
    }
  }

  @Property(tries = 300, seed = "1")
  void theTwoTailsAddUpToOneAtExtremeParameters(@ForAll long seed) {
    Random random = new Random(seed);
    for (String name : List.of("gamma", "beta", "neg_binomial_2", "student_t", "skew_normal")) {
      ScalarFunction lower = Registry.named(name + "_lcdf").get(0);
      double[] point = new double[lower.arity()];
      Arrays.setAll(point, j -> POSITIVE[random.nextInt(POSITIVE.length)]);
      double above = Reference.fold(Registry.named(name + "_lccdf").get(0), point);
      assertThat(Math.exp(Reference.fold(lower, point)) + Math.exp(above))
          .as("%s%s", name, Arrays.toString(point))
          .isCloseTo(1, within(1e-9));
    }
  }

  @ParameterizedTest
  @CsvSource({"bernoulli_lpmf, 1, 3", "bernoulli_lpmf, 0, 4", "bernoulli_logit_lpmf, 1, 3"})
  void aKnownOutcomeLeavesFewOperations(String name, double outcome, int most) {
    Graph graph = new Graph(1000);
    Node density = Reference.function(name, 2).apply(graph, Node.of(outcome), graph.variable(0));
    assertThat(new Routine(List.of(density), graph).size()).isLessThanOrEqualTo(most);
  }

  @ParameterizedTest
  @CsvSource({"log2, 8, 3", "log10, 1000, 3", "exp2, 10, 1024", "tgamma, 6, 120", "Phi, 0, 0.5"})
  void resultsThatMayBeRoundedDownAreExact(String name, double x, double value) {
    assertThat(Reference.fold(Reference.function(name, 1), x)).isEqualTo(value);
  }

  @Test
  void aFormulaCallsEveryFunction() {
    for (ScalarFunction function : Registry.all()) {
      double[] point =
          Reference.ALL.stream()
              .filter(reference -> reference.function().equals(function))
              .map(Reference::point)
              .filter(values -> Arrays.stream(values).allMatch(Double::isFinite))
              .findFirst()
              .orElseThrow();
      String list =
          Arrays.stream(point).mapToObj(Double::toString).collect(Collectors.joining(","));
      assertThat(Double.valueOf(formula(function.name() + "(" + list + ") + 0*beta")))
          .as(function.name())
          .isEqualTo(Double.valueOf(Reference.fold(function, point) + 0.0));
    }
  }

  @Test
  void aVariableMayHaveAFunctionsName() {
    assertThat(formula("beta * beta(beta, 1)")).isCloseTo(1, within(1e-14));
  }

  @Test
  void theLengthOfASumMayBeAColumnButNotAVariable() {
    ScalarFunction tail = Reference.function("beta_binomial_lccdf", 4);
    assertThat(formula("sum(beta_binomial_lccdf(1, trials, beta, 3))"))
        .isCloseTo(
            Reference.fold(tail, 1, 3, 2, 3) + Reference.fold(tail, 1, 11, 2, 3), within(1e-13));
    assertThatThrownBy(() -> formula("1 + lmgamma(beta, 3)"))
        .isInstanceOfSatisfying(SourceException.class, e -> assertThat(e.offset()).isEqualTo(4))
        .hasMessageContaining("must be data");
  }

  private static double formula(String text) {
    double[] value = new double[1];
    new FormulaScope(List.of("beta"), Map.of("trials", new double[] {3, 11}), 10_000, 100_000)
        .compile(text)
        .newRunner()
        .evaluate(new double[][] {{2}}, 1, value);
    return value[0];
  }

  private static double shifted(ScalarFunction function, double[] point, int axis, double step) {
    double[] moved = point.clone();
    moved[axis] += axis < function.dataArguments() ? 0 : step;
    return Reference.fold(function, moved);
  }

  /** Compiles a function of variables, and returns its value (axis -1) or a derivative. */
  private static double run(ScalarFunction function, double[] point, int axis) {
    Graph graph = new Graph(100_000);
    Node[] nodes = new Node[point.length];
    Arrays.setAll(nodes, j -> j < function.dataArguments() ? Node.of(point[j]) : graph.variable(j));
    Node value = function.apply(graph, nodes);
    Node wanted = axis < 0 ? value : Gradient.of(graph, value, point.length).get(axis);
    double[][] axes = Arrays.stream(point).mapToObj(x -> new double[] {x}).toArray(double[][]::new);
    double[][] result = new double[1][1];
    new Routine(List.of(wanted), graph).newRunner().run(axes, result, 1);
    return result[0][0];
  }
}
