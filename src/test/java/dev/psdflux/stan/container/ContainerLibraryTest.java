package dev.psdflux.stan.container;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.source.SourceException;
import dev.psdflux.stan.builtin.Library;
import dev.psdflux.stan.value.Value;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ContainerLibraryTest {
  private static final Calls CALLS = calls();

  private static Calls calls() {
    Library library = new Library();
    ContainerLibrary.register(library);
    return new Calls(library);
  }

  static List<ReferenceCase> cases() throws IOException {
    return ReferenceCase.of(ContainerLibraryTest.class);
  }

  @ParameterizedTest
  @MethodSource("cases")
  void matchesTheReferenceAndItsOwnDifferences(ReferenceCase reference) {
    reference.check(CALLS);
  }

  @Test
  void refusesWhatStanRefuses() {
    Value three = Calls.vector(1, 2, 3);
    refuses("must not be empty", "max", Layout.integers());
    refuses("must not be empty", "mean", Calls.vector());
    refuses("cannot take 4", "head", three, Value.integer(4));
    refuses("cannot take 2", "segment", three, Value.integer(3), Value.integer(2));
    refuses("outside 1 to 3", "rank", three, Value.integer(0));
    refuses("must match", "to_matrix", three, Value.integer(2), Value.integer(2));
    refuses("must match", "append_col", three, Calls.vector(1, 2));
    refuses("negative", "rep_vector", Calls.real(1), Value.integer(-1));
    refuses("past the limit", "identity_matrix", Value.integer(Integer.MAX_VALUE));
  }

  @Test
  void rejectsValuesOutsideADomain() {
    assertThat(CALLS.rejects("sort_asc", Calls.vector(1, Double.NaN))).isTrue();
    assertThat(CALLS.rejects("log_mix", Calls.vector(1.5, -0.5), Calls.vector(1, 2))).isTrue();
    assertThat(CALLS.rejects("one_hot_array", Value.integer(2), Value.integer(3))).isTrue();
  }

  @Test
  void tiesKeepTheirOrder() {
    Value keys = Calls.vector(2, 1, 2, 1);
    assertThat(Calls.numbers(CALLS.onData("sort_indices_asc", keys))).containsExactly(2, 4, 1, 3);
    assertThat(Calls.numbers(CALLS.onData("sort_indices_desc", keys))).containsExactly(1, 3, 2, 4);
  }

  private static void refuses(String message, String name, Value... arguments) {
    assertThatThrownBy(() -> CALLS.onData(name, arguments))
        .isInstanceOf(SourceException.class)
        .hasMessageContaining(message);
  }
}
