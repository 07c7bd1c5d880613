package dev.psdflux.io.problem;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.target.Density;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ProblemReaderTest {
  private static final String PROBLEM =
      """
      variables:
        y: [-inf, inf]
        n: &positive [0, .inf]
        on: *positive
        größe: [-1, 2*pi]
      data: {a: [1, 2], label: [p, q]}
      let:
        mean: y + n*a
      where: on > 1
      logDensity: >
        sum(mean)
        - größe
      fit: {tolerance: 0.05, maxEvaluations: 1e4, seed: -3, hints: [[0, 1, 2, 0]], warp: none}
      """;

  @TempDir Path folder;

  @Test
  void readsEveryKey() {
    Problem problem = parse(PROBLEM);
    Density density = problem.density();
    assertThat(density.names()).containsExactly("y", "n", "on", "größe");
    assertThat(density.box())
        .isEqualTo(
            Box.unbounded(4).with(1, 0, 1 / 0.0).with(2, 0, 1 / 0.0).with(3, -1, 2 * Math.PI));
    double[][] axes = {{1, 1}, {10, 10}, {2, 1}, {0.5, 0.5}};
    double[] values = new double[2];
    boolean[] allowed = new boolean[2];
    density.newEvaluator().values(axes, 2, values);
    density.newEvaluator().allowed(axes, 2, allowed);
    assertThat(values).containsOnly(31.5);
    assertThat(allowed).containsExactly(true, false);
    FitOptions options = problem.options();
    assertThat(options.tolerance()).isEqualTo(0.05);
    assertThat(options.maxEvaluations()).hasValue(10_000);
    assertThat(options.seed()).isEqualTo(-3);
    assertThat(options.hints()).containsExactly(new double[] {0, 1, 2, 0});
    assertThat(options.warp()).isFalse();
  }

  @Test
  void theSourceReadsBackAsItself() {
    String source = source(parse(PROBLEM));
    assertThat(source(parse(source))).isEqualTo(source).doesNotContain("label");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"UTF-8", "UTF-16", "UTF-16LE", "x-UTF-16LE-BOM", "X-UTF-32LE-BOM", "windows-1252"})
  void anyEncodingAndLineEndGivesTheSameProblem(String charset) throws IOException {
    String mark = charset.equals("UTF-8") ? "\ufeff" : "";
    Path file =
        Files.writeString(
            folder.resolve("p.yaml"),
            mark + PROBLEM.replace("\n", " \t\r\n"),
            Charset.forName(charset));
    assertThat(source(ProblemReader.read(file)).replace(" ", ""))
        .isEqualTo(source(parse(PROBLEM)).replace(" ", ""));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{\"variables\": {\"μ\": [null, \"inf\"]}, \"density\": \"μ\"}",
        "{\n\t\"variables\": {\"μ\": [-Infinity, Infinity]},\n\t\"density\": \"μ\"\n}",
        "{\"variables\": {\"μ\": [-inf, inf]}, \"density\": \"μ\"}",
        "variables:\n  µ: [−∞, +.Inf]\ndensity: μ"
      })
  void infinityHasManySpellings(String text) {
    assertThat(parse(text).density().box()).isEqualTo(Box.unbounded(1));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          logDensity: | logdensty: | line 10, column 1: the key 'logdensty' is unknown; did you mean 'logDensity'?
          - größe | - gröse | line 12, column 5: the name 'gröse' is not defined; did you mean 'größe'?
          sum(mean) | mean | line 11, column 3: 'mean' has one value per row
          n*a | n*labl | did you mean 'label'?
          n*a | n*label | row 1 of the column 'label' is not a finite number
          where: on > 1 | density: 1 | give only one of
          where: on > 1 | where: ! on | write not
          [-1, 2*pi] | [0, 1,5] | must be two numbers
          [-1, 2*pi] | [2, 1] | must be below its upper bound
          on: *positive | y: *positive | 'y' is given twice
          label: | mean: [1, 2], b: | 'mean' is a column of the data and also defined under `let`
          {a: [1, 2], label: [p, q]} | /etc/hosts | data must be inline
          warp: none | tau: 2 | belongs to the methods rank-one and general
          0.05 | 5 | line 13, column 18: tolerance must be
          [[0, 1, 2, 0]] | [[0, -1, 2, 0]] | outside the bounds
          """)
  void faultsAreNamedAndPlaced(String from, String to, String words) {
    PsdFluxException fault = refusal(PROBLEM.replace(from, to), ProblemLimits.DEFAULT);
    assertThat(fault).hasMessageContaining(words);
    assertThat(fault.code()).isEqualTo(ErrorCode.BAD_PROBLEM);
  }

  @Test
  void eachLimitRefusesWhatIsPastIt() {
    ProblemLimits[] limits = {
      new ProblemLimits(100, 100, 9, 2, 20, 4, 1000),
      new ProblemLimits(999, 20, 9, 2, 20, 4, 1000),
      new ProblemLimits(999, 100, 0, 2, 20, 4, 1000),
      new ProblemLimits(999, 100, 9, 1, 20, 4, 1000),
      new ProblemLimits(999, 100, 9, 2, 1, 4, 1000),
      new ProblemLimits(999, 100, 9, 2, 20, 3, 1000)
    };
    for (ProblemLimits limit : limits) {
      assertThat(refusal(PROBLEM, limit).code())
          .as(limit.toString())
          .isEqualTo(ErrorCode.TOO_LARGE);
    }
    assertThat(
            ProblemReader.parse(PROBLEM, new ProblemLimits(999, 100, 9, 2, 20, 4, 1000))
                .density()
                .names())
        .hasSize(4);
    assertThat(refusal("[".repeat(100_000), ProblemLimits.DEFAULT).code())
        .isEqualTo(ErrorCode.TOO_LARGE);
  }

  @Test
  void aliasesCannotMultiplyADocument() {
    StringBuilder bomb =
        new StringBuilder("variables: {x: [0, 1]}\ndensity: 1\ndata:\n  a0: &a0 [1, 2]\n");
    for (int level = 1; level < 200; level++) {
      bomb.append("  a%d: &a%d [*a%d, *a%d]\n".formatted(level, level, level - 1, level - 1));
    }
    assertThat(source(parse(bomb.toString()))).contains("\"data\":{}");
  }

  @Test
  void damagedProblemsEndOnlyInCodedErrors() {
    Random random = new Random(1);
    String[] originals = {PROBLEM, source(parse(PROBLEM))};
    String noise = "[]{}:,\"'\\&*!|>#%@`-? \n\t0e.(\0\ud800é";
    int refused = 0;
    for (int trial = 0; trial < 20_000; trial++) {
      StringBuilder text = new StringBuilder(originals[trial % 2]);
      for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
        int at = random.nextInt(text.length());
        text.replace(
            at,
            at + random.nextInt(4),
            String.valueOf(noise.charAt(random.nextInt(noise.length()))));
      }
      PsdFluxException fault = refusal(text.toString(), ProblemLimits.DEFAULT);
      if (fault != null) {
        assertThat(fault.code()).isIn(ErrorCode.BAD_PROBLEM, ErrorCode.TOO_LARGE);
        refused++;
      }
    }
    assertThat(refused).isBetween(15_000, 19_990);
  }

  private static PsdFluxException refusal(String text, ProblemLimits limits) {
    try {
      ProblemReader.parse(text, limits);
      return null;
    } catch (PsdFluxException fault) {
      return fault;
    }
  }

  private static Problem parse(String text) {
    return ProblemReader.parse(text, ProblemLimits.DEFAULT);
  }

  private static String source(Problem problem) {
    return problem.density().source().orElseThrow();
  }
}
