package dev.psdflux.io.problem;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.io.table.DataTable;
import dev.psdflux.io.table.WantedColumns;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.io.text.TextFile;
import dev.psdflux.target.Density;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Exactly a limit passes, and one more is refused. */
class ExactLimitsTest {
  // A server's defaults.
  private static final ProblemLimits LIMITS =
      new ProblemLimits(4 << 20, 20_000, 64, 100_000, 1_000_000, 16, 1000);

  private interface Attempt {
    Object of(int size) throws Exception;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void inlineCellsAndRows(boolean json) throws Exception {
    assertLimit(100_000, rows -> parse(table(1, rows, "1"), json));
    assertLimit(50_000, rows -> parse(table(20, rows, "1"), json));
  }

  @Test
  void oneCellDecides() throws Exception {
    ProblemLimits limits = new ProblemLimits(999, 99, 9, 99, 30, 2, 1000);
    assertLimit(30, rows -> ProblemReader.parse(table(1, rows, "1"), limits));
    assertLimit(
        30,
        rows ->
            DataTable.read(
                "t",
                "a,b\n" + "1,2\n".repeat(rows),
                new WantedColumns(Set.of("a"), Set.of()),
                limits));
  }

  @Test
  void rowsOfATable() throws Exception {
    assertLimit(
        100_000,
        rows ->
            DataTable.read(
                "t", "a\n" + "1\n".repeat(rows), new WantedColumns(Set.of("a"), Set.of()), LIMITS));
  }

  @Test
  void whatWasFittedAtTheLimitIsReadBackFromItsModelFile() {
    Density density = parse(table(10, 100_000, "12"), true).density();
    assertThat(density.source().orElseThrow().length()).isGreaterThan(LIMITS.textLength());
    byte[] file = ModelFile.encode(SavedFits.mixture(density));
    assertThat(ModelFile.decode(file, LIMITS).density().evaluable()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void formulasAndVariables(boolean json) throws Exception {
    assertLimit(20_000, length -> parse(problem(1, "𝜃0" + " ".repeat(length - 4) + "+1"), json));
    assertLimit(
        64, depth -> parse(problem(1, "(".repeat(depth) + "𝜃0" + ")".repeat(depth)), json));
    assertLimit(16, variables -> parse(problem(variables, "𝜃0"), json));
  }

  @Test
  void textAndFiles(@TempDir Path folder) throws Exception {
    String problem = problem(1, "𝜃0");
    int used = (int) problem.codePoints().count();
    assertLimit(4 << 20, length -> parse(problem + " ".repeat(length - used), true));
    assertLimit(
        99, bytes -> TextFile.read(Files.writeString(folder.resolve("t"), "a".repeat(bytes)), 99));
  }

  private static void assertLimit(int limit, Attempt attempt) throws Exception {
    attempt.of(limit);
    assertThatThrownBy(() -> attempt.of(limit + 1))
        .isInstanceOfSatisfying(
            PsdFluxException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.TOO_LARGE));
  }

  // Behind a comment, the same text is read as YAML.
  private static Problem parse(String text, boolean json) {
    return ProblemReader.parse(json ? text : "#\n" + text, LIMITS);
  }

  private static String problem(int variables, String formula) {
    return "{\"variables\": {%s}, \"logDensity\": \"%s\"}"
        .formatted(join(variables, ",", axis -> "\"𝜃" + axis + "\": [0, 1]"), formula);
  }

  private static String table(int columns, int rows, String cell) {
    String column = "[" + join(rows, ",", row -> cell) + "]";
    return """
        {"variables": {"x": [-3, 3], "y": [-3, 3]}, "data": {%s}, "fit": {"hints": [[0, 0]]},
         "logDensity": "-sum((x - %s)^2)"}"""
        .formatted(
            join(columns, ",", index -> "\"c" + index + "\": " + column),
            join(columns, " - y*", index -> "c" + index));
  }

  private static String join(int count, String between, IntFunction<String> part) {
    return IntStream.range(0, count).mapToObj(part).collect(joining(between));
  }
}
