package dev.psdflux.stan.algebra;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.graph.Graph;
import dev.psdflux.graph.Node;
import dev.psdflux.source.SourceException;
import dev.psdflux.stan.builtin.DirectCall;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.container.Calls;
import dev.psdflux.stan.container.Checks;
import dev.psdflux.stan.container.Layout;
import dev.psdflux.stan.container.ReferenceCase;
import dev.psdflux.stan.value.Allowance;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.io.IOException;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class AlgebraLibraryTest {
  private static final Library LIBRARY = new Library();
  private static final Calls CALLS = new Calls(LIBRARY);

  static {
    AlgebraLibrary.register(LIBRARY);
  }

  private final SplittableRandom random = new SplittableRandom(7);

  static List<ReferenceCase> cases() throws IOException {
    return ReferenceCase.of(AlgebraLibraryTest.class);
  }

  @ParameterizedTest
  @MethodSource("cases")
  void matchesTheReferenceAndItsOwnDifferences(ReferenceCase reference) {
    reference.check(CALLS);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 7, Products.LARGEST_UNROLLED + 1})
  void factorsAndSolutionsMultiplyBack(int size) {
    Value matrix = CALLS.onData("tcrossprod", normal(size, 2 * size));
    Value right = normal(size, size);
    Value lower = CALLS.onParameters("cholesky_decompose", 1, matrix);
    Calls.assertClose(CALLS.onParameters("tcrossprod", 1, lower), matrix, 1e-12);
    Value solution = CALLS.onParameters("mdivide_left_tri_low", 3, lower, right);
    Calls.assertClose(CALLS.onParameters("multiply", 3, lower, solution), right, 1e-12);
    Value quotient = CALLS.onParameters("mdivide_right_spd", 3, right, matrix);
    Calls.assertClose(CALLS.onData("multiply", quotient, matrix), right, 1e-11);
  }

  @Test
  void aFactorFromTheKernelMultipliesBack() {
    int size = Cholesky.LARGEST_UNROLLED + 1;
    Value matrix = CALLS.onData("tcrossprod", normal(size, 2 * size));
    Value lower = CALLS.onParameters("cholesky_decompose", 1, matrix);
    Calls.assertClose(CALLS.onData("multiply_lower_tri_self_transpose", lower), matrix, 1e-12);
  }

  @Test
  void aLargeDataMatrixTakesAboutOneNodePerRow() {
    Value data = normal(300, 340);
    Value right = normal(340, 2);
    Value expected = CALLS.onData("multiply", data, right);
    Calls.assertClose(CALLS.onParameters("multiply", 2, data, right), expected, 1e-13);
    Calls.assertClose(
        CALLS.onParameters("multiply", 1, Layout.transpose(right), Layout.transpose(data)),
        Layout.transpose(expected),
        1e-13);
    Graph graph = new Graph(1_000_000);
    Products.multiply(graph, data, Value.list(Type.VECTOR, 340, graph::variable));
    assertThat(graph.size()).isLessThan(340 + 310);
  }

  @Test
  void aProductWithItsTransposeNeedsNoCheckOfSymmetry() {
    DirectCall call = new DirectCall(LIBRARY);
    Value x = Value.matrix(3, 3, (i, j) -> call.graph().variable(3 * i + j));
    Value product = call.apply("multiply", x, Layout.transpose(x));
    Checks.symmetric(call, call.apply("quad_form_diag", product, x.element(0)));
    assertThat(call.valid.is(1)).isTrue();
  }

  @ParameterizedTest
  @ValueSource(ints = {2, Cholesky.LARGEST_UNROLLED + 1})
  void rejectsAMatrixThatIsNotSymmetricPositiveDefinite(int size) {
    Value identity = Layout.identity(size);
    assertThat(CALLS.rejects("cholesky_decompose", identity)).isFalse();
    for (int at : new int[] {0, 1, size * size - 1}) {
      Value spoilt = identity.copy();
      spoilt.set(at, Node.of(-1e-6));
      assertThat(CALLS.rejects("cholesky_decompose", spoilt)).as("cell %d", at).isTrue();
    }
  }

  @Test
  void decomposesAMatrixWithAColumnOfZeros() {
    Value matrix = Calls.matrix(4, 1, 0, 2, 3, 0, -1, 2, 0, 5, -4, 0, 1);
    Value q = CALLS.onData("qr_thin_Q", matrix);
    Calls.assertClose(
        CALLS.onData("multiply", q, CALLS.onData("qr_thin_R", matrix)), matrix, 1e-14);
    Calls.assertClose(CALLS.onData("crossprod", q), Layout.identity(3), 1e-14);
  }

  @Test
  void chargesForAProductBeforeItIsDone() {
    Value matrix = normal(100, 100);
    assertThatThrownBy(
            () ->
                new Allowance(30_000, 1_000_000)
                    .during(() -> CALLS.onData("multiply", matrix, matrix)))
        .isInstanceOf(SourceException.class)
        .hasMessageContaining("steps");
  }

  private Value normal(int rows, int columns) {
    return Value.matrix(rows, columns, (i, j) -> Node.of(random.nextGaussian()));
  }
}
