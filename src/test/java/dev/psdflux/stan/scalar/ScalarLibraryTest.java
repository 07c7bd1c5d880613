package dev.psdflux.stan.scalar;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.graph.Node;
import dev.psdflux.graph.Routine;
import dev.psdflux.graph.library.Distribution;
import dev.psdflux.graph.library.Registry;
import dev.psdflux.graph.library.ScalarFunction;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.builtin.DirectCall;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class ScalarLibraryTest {
  private static final Type INTS = Type.INT.array();

  private final Library library = new Library();
  private final DirectCall call = new DirectCall(library);

  ScalarLibraryTest() {
    ScalarLibrary.register(library);
  }

  @Test
  void everyFunctionAndEveryDrawTakesScalars() {
    for (ScalarFunction function : Registry.all()) {
      Value[] arguments =
          function.parameters().stream()
              .map(parameter -> parameter.isInt() ? Value.integer(1) : real(0.5))
              .toArray(Value[]::new);
      assertThat(call.apply(function.name(), arguments).type())
          .isEqualTo(function.kind() == ScalarFunction.Kind.INT ? Type.INT : Type.REAL);
      Distribution law = function.distribution();
      if (law != null) {
        Value[] parameters = Arrays.copyOfRange(arguments, 1, arguments.length);
        assertThat(call.apply(law.stem() + "_rng", parameters).type())
            .isEqualTo(law.isDiscrete() ? Type.INT : Type.REAL);
      }
    }
  }

  @Test
  void aFunctionKeepsTheShapeOfItsContainer() {
    Value nested = Value.of(Type.MATRIX.array(), new int[] {2, 1, 3}, Node::of);
    assertThat(call.apply("square", nested).shape()).isEqualTo(nested.shape());
    assertThat(numbers(call.apply("square", nested))).containsExactly(0, 1, 4, 9, 16, 25);
    assertThat(call.apply("exp", list(Type.VECTOR)).count()).isZero();
  }

  @Test
  void twoArgumentsBroadcast() {
    Value row = list(Type.ROW_VECTOR, 2, 3);
    assertThat(numbers(call.apply("pow", row, Value.integer(3)))).containsExactly(8, 27);
    assertThat(numbers(call.apply("pow", Value.integer(10), row))).containsExactly(100, 1000);
    assertThat(numbers(call.apply("ldexp", row, list(INTS, 1, 4)))).containsExactly(4, 48);
    assertThat(typeOf("bessel_first_kind", INTS, Type.VECTOR)).isEqualTo(Type.VECTOR);
    assertThat(typeOf("pow", Type.MATRIX, INTS.array())).isEqualTo(Type.MATRIX);
    assertThat(typeOf("fmin", Type.VECTOR, Type.ROW_VECTOR)).isNull();
    assertThat(typeOf("fmin", Type.MATRIX, INTS)).isNull();
  }

  @Test
  void aPowerOfDrawnIntsIsExact() {
    Value exponent = Value.scalar(Type.INT, call.graph().variable(0));
    Node power = call.apply("pow", Value.integer(10), exponent).node();
    double[][] results = new double[1][4];
    new Routine(List.of(power), call.graph())
        .newRunner()
        .run(new double[][] {{2, 3, 9, -1}}, results, 4);
    assertThat(results[0]).startsWith(100, 1000, 1e9);
    assertThat(results[0][3]).isCloseTo(0.1, within(1e-15));
  }

  @Test
  void intsStayIntsOnlyWhereStanKeepsThem() {
    assertThat(typeOf("abs", INTS)).isEqualTo(INTS);
    assertThat(typeOf("fabs", Type.INT)).isEqualTo(Type.REAL);
    assertThat(typeOf("floor", INTS)).isEqualTo(Type.REAL.array());
    assertThat(typeOf("max", Type.INT, Type.INT)).isEqualTo(Type.INT);
    assertThat(typeOf("max", Type.INT, Type.REAL)).isEqualTo(Type.REAL);
    assertThat(typeOf("pow", Type.INT, Type.INT)).isEqualTo(Type.REAL);
    assertThat(typeOf("to_int", Type.REAL.array())).isEqualTo(INTS);
    assertThat(typeOf("to_int", Type.VECTOR)).isNull();
    assertThat(typeOf("choose", Type.REAL, Type.INT)).isNull();
    assertThat(typeOf("poisson_lpmf", Type.REAL, Type.REAL)).isNull();
  }

  @Test
  void containerFormsOfOtherPackagesAreNotTaken() {
    assertThat(typeOf("log_mix", Type.REAL, Type.VECTOR, Type.VECTOR)).isNull();
    assertThat(typeOf("log_sum_exp", Type.VECTOR)).isNull();
    assertThat(typeOf("min", Type.VECTOR, Type.REAL)).isNull();
  }

  @Test
  void anIntResultMustFit() {
    assertThat(numbers(call.apply("to_int", real(-3.9)))).containsExactly(-3);
    assertThat(call.valid.is(1)).isTrue();
    call.apply("to_int", real(3e9));
    assertThat(call.valid.is(1)).isFalse();
    call.apply("choose", Value.integer(40), Value.integer(20));
    assertThat(call.valid.is(1)).isFalse();
  }

  @Test
  void logFormsAddAndACdfMultiplies() {
    Value y = list(Type.VECTOR, 1, 3);
    Value upper = list(INTS, 4, 6);
    assertThat(numbers(call.apply("uniform_lpdf", y, real(0), upper))[0])
        .isCloseTo(-Math.log(24), within(1e-14));
    assertThat(numbers(call.apply("uniform_cdf", y, real(0), upper))[0])
        .isCloseTo(0.125, within(1e-14));
    assertThat(numbers(call.apply("uniform_lccdf", y, real(0), upper))[0])
        .isCloseTo(Math.log(0.375), within(1e-14));
    assertThat(numbers(call.apply("std_normal_lpdf", list(Type.VECTOR)))).containsExactly(0);
    assertThat(numbers(call.apply("std_normal_cdf", list(Type.VECTOR)))).containsExactly(1);
  }

  @Test
  void drawsForAListAreAnArrayOfIndependentOnes() {
    Value draws = call.apply("normal_rng", list(Type.VECTOR, 0, 0, 100), real(1));
    assertThat(draws.type()).isEqualTo(Type.REAL.array());
    assertThat(numbers(draws))
        .doesNotHaveDuplicates()
        .containsExactly(new double[] {0, 0, 100}, within(6.0));
    assertThat(typeOf("binomial_rng", INTS, Type.REAL)).isEqualTo(INTS);
    assertThat(typeOf("normal_rng", Type.MATRIX, Type.REAL)).isNull();
  }

  @Test
  void sizesMustAgree() {
    for (String name : List.of("fmax", "exponential_lpdf", "normal_rng")) {
      assertThatThrownBy(() -> call.apply(name, list(Type.VECTOR, 1), list(Type.VECTOR, 1, 2)))
          .isInstanceOf(SourceException.class)
          .hasMessageContaining(name + " must have the same size");
    }
  }

  private Type typeOf(String name, Type... arguments) {
    return library.forms(name).get(0).typing().resultOf(List.of(arguments));
  }

  private static Value real(double x) {
    return Value.real(Node.of(x));
  }

  private static Value list(Type type, double... numbers) {
    return Value.list(type, numbers.length, at -> Node.of(numbers[at]));
  }

  private static double[] numbers(Value value) {
    return Arrays.stream(value.elements()).mapToDouble(Node::constant).toArray();
  }
}
