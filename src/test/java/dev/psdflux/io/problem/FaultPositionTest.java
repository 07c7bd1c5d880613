package dev.psdflux.io.problem;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.text.ProblemLimits;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A fault's line and column count characters, also those that Java stores as two. */
class FaultPositionTest {
  private static final String YAML = "# " + "😀".repeat(30) + "\nvariables: {𝜃: [0, 1]}\n";
  private static final String JSON =
      "{\"variables\": {\"𝜃\": [0, 1]},\n \"data\": {\"😀\": [1]}, ";

  /** The fault is at the §, which is no part of the problem. */
  static Stream<String> problems() {
    return Stream.of(
        YAML + "§logDensty: 𝜃\n",
        YAML + "logDensity: 𝜃 + 𝜃*§z\n",
        YAML + "logDensity: 𝜃 + §😀\n",
        YAML + "logDensity: |\n  𝜃 +\n  𝜃 * §𝜑\n",
        YAML + "logDensity: \"\\U0001D703 +\\n\\t§n + 1\"\n",
        YAML + "let: {𝜑: 1, a: §@}\n",
        YAML + "logDensity: 𝜃 §\u0001\n",
        YAML + "logDensity: 𝜃\nfit: {seed: §😀}\n",
        JSON + "§\"logDensty\": \"𝜃\"}",
        JSON + "\"logDensity\": \"𝜃 + §z\"}",
        JSON + "\"logDensity\": \"\\ud835\\udf03 + §u\",\n\"let\": {\"𝜑\": \"𝜃 + 1\"}}",
        JSON + "\"logDensity\": \"𝜃\" §\"let\": 1}");
  }

  @ParameterizedTest
  @MethodSource("problems")
  void theLineAndColumnAreThoseOfTheFault(String marked) {
    String[] lines = marked.substring(0, marked.indexOf('§')).split("\n", -1);
    long column = 1 + lines[lines.length - 1].codePoints().count();
    assertThat(message(marked.replace("§", "")))
        .contains("line " + lines.length + ", column " + column + ":");
  }

  @Test
  void theCaretAllowsForWideCharacters() {
    assertThat(message(YAML + "logDensity: 𝜃 + `😀` + $"))
        .endsWith("\n  " + " ".repeat("logDensity: t + `ww` + ".length()) + "^");
  }

  @Test
  void aShortenedLineOrNameCutsNoCharacterInTwo() {
    for (String pad : new String[] {"", "a"}) {
      String name = "`" + pad + "😀".repeat(99) + pad + "`";
      for (String formula : new String[] {name, name + " $"}) {
        assertThat(UTF_8.newEncoder().canEncode(message(YAML + "logDensity: 1+" + formula)))
            .isTrue();
      }
    }
  }

  private static String message(String problem) {
    return catchThrowableOfType(
            PsdFluxException.class, () -> ProblemReader.parse(problem, ProblemLimits.DEFAULT))
        .getMessage();
  }
}
