package dev.psdflux.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.server.StreamServer;
import dev.psdflux.server.config.ServerConfig;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Outputs, the options that state or change a problem, standard input, and the guard on -o. */
@Timeout(120)
class EverydayUseTest {
  // x is normal about the mean of v plus the shift, with variance 1 over the number of rows.
  private static final String PROBLEM =
      """
      variables: {x: [-inf, inf], y: [-inf, inf]}
      data: d.csv
      let: {shift: 0, gap: v + shift - x, total: x + y}
      logDensity: -sum(gap^2)/2 - y^2/2
      outputs: {total: total, twice: 2*total}
      """;

  @TempDir static Path folder;
  private final Shell shell = new Shell(folder);

  @BeforeAll
  static void fit() throws IOException {
    Files.writeString(folder.resolve("p.yaml"), PROBLEM);
    Files.writeString(folder.resolve("d.csv"), "v\n1\n3\n");
    Files.writeString(folder.resolve("copy.txt"), "id;v\na;1\nb;3\n");
    Files.writeString(
        folder.resolve("other.yaml"), "variables: {z: [0, 1]}\ndata: 'w.csv' # its\n");
    Files.writeString(folder.resolve("w.csv"), "w\n1\n");
    Files.writeString(
        folder.resolve("program"), "parameters { real x; } model { x ~ normal(0, 1); }");
    Files.writeString(folder.resolve("stan.json"), "{\"N\":2,\"k\":1}");
    new Shell(folder).json("fit ~p.yaml -o ~m.psd");
    Files.copy(folder.resolve("m.psd"), folder.resolve("model.bin"));
  }

  @ParameterizedTest
  @CsvSource({"none", "reject", "weight"})
  void outputsAreColumnsOfEveryStream(String correction) {
    List<double[]> rows = rows("sample ~m.psd -n 50 --correct " + correction);
    assertThat(shell.output()).startsWith("x,y,total,twice");
    assertThat(rows)
        .hasSize(50)
        .allSatisfy(row -> assertThat(row[3]).isCloseTo(2 * (row[0] + row[1]), within(1e-12)));
  }

  @Test
  void variablesKeepTheirExactFiguresAndTheirDensity() throws IOException {
    JsonNode summary = shell.json("summary ~m.psd --columns twice,x");
    assertThat(summary.get("variables").fieldNames()).toIterable().containsExactly("twice", "x");
    assertThat(summary.at("/variables/x/mean/standardError").asDouble(1)).isZero();
    assertThat(summary.at("/variables/x/mean/value").asDouble()).isCloseTo(2, within(0.01));
    // Nine standard errors, so a false alarm is rarer than 1e-9.
    assertThat(summary.at("/variables/twice/mean/value").asDouble()).isCloseTo(4, within(0.03));
    assertThat(summary.at("/variables/twice/correlations/x/value").asDouble())
        .isCloseTo(Math.sqrt(1 / 3.0), within(0.01));
    assertThat(shell.pipe("x,y\n2,0\n".getBytes(UTF_8), "eval ~m.psd -")).isZero();
    assertThat(printed().get(0)[0]).isCloseTo(-Math.log(Math.PI * Math.sqrt(2)), within(0.02));
  }

  @Test
  void expectKnowsLetNamesAndDataInSavedServedAndDerivedModels() throws IOException {
    String formula = "sum(gap)/2+twice/2-y";
    assertThat(shell.json("expect ~m.psd " + formula).get("value").asDouble())
        .isCloseTo(2, within(1e-9));
    ServerConfig config =
        ServerConfig.DEFAULT.with("127.0.0.1", 0, Optional.empty(), Optional.empty());
    try (StreamServer server =
        StreamServer.start(config, Map.of("m", ModelFile.read(folder.resolve("m.psd"))))) {
      URI route =
          URI.create(server.url() + "/")
              .resolve("/v1/models/m/expect?formula=" + formula.replace("+", "%2B"));
      assertThat(new ObjectMapper().readTree(route.toURL().openStream()).get("value").asDouble())
          .isCloseTo(2, within(1e-9));
    }
    shell.json("derive ~m.psd --given x=5 -o ~slice.psd");
    assertThat(shell.json("expect ~slice.psd sum(gap)").get("value").asDouble())
        .isCloseTo(-6, within(1e-9));
    assertThat(rows("sample ~slice.psd -n 5"))
        .allSatisfy(row -> assertThat(row[1]).isEqualTo(5 + row[0]));
    assertThat(shell.json("derive ~m.psd --keep y -o ~y.psd").get("refitHellinger").asDouble(1))
        .isZero();
  }

  @Test
  void aFamilysOutputsAndLetsSeeItsInputs() throws IOException {
    byte[] problem =
        "inputs: {m: [0, 1]}\nvariables: {x: [-inf, inf]}\nlet: {z: x - m}\nlogDensity: -z^2\noutputs: {z: z, root: sqrt(z)}"
            .getBytes(UTF_8);
    assertThat(shell.pipe(problem, "fit - -o ~f.psd")).isZero();
    assertThat(
            shell.pipe(
                ("m\n" + "0.25\n".repeat(40)).getBytes(UTF_8),
                "sample ~f.psd --seed 1 --given-table -"))
        .isZero();
    assertThat(printed())
        .hasSize(40)
        .allSatisfy(row -> assertThat(row[1]).isCloseTo(row[0] - 0.25, within(1e-12)));
    assertThat(shell.errors()).contains("an output is undefined");
    assertThat(shell.json("expect ~f.psd x-z+m --given m=0.5").get("value").asDouble())
        .isCloseTo(1, within(1e-9));
    assertThat(
            shell
                .json("summary ~f.psd --given m=0.5 --columns root")
                .at("/variables/root/quantiles/0.25/value")
                .isNull())
        .isTrue();
  }

  @Test
  void outputsLeaveTheClosedFormsOfAnUnwarpedModel() throws IOException {
    byte[] problem =
        "{variables: {x: [-4, 4]}, logDensity: -x^2, outputs: {s: x^2}, fit: {warp: none}}"
            .getBytes(UTF_8);
    assertThat(shell.pipe(problem, "fit - -o ~plain.psd")).isZero();
    JsonNode support = shell.json("summary ~plain.psd --support 0.01 --columns s,x").get("support");
    assertThat(support.at("/x/1").asDouble()).isBetween(1.8, 4.0);
    assertThat(support.at("/s/1").asDouble()).isInfinite();
    assertThat(rows("sample ~plain.psd -n 5 --rho 0.1"))
        .allSatisfy(row -> assertThat(row[1]).isCloseTo(row[0] * row[0], within(1e-12)));
    assertThat(shell.json("derive ~plain.psd --times ~plain.psd -o ~square.psd").get("variables"))
        .hasSize(1);
  }

  @Test
  void changesReachTheFitAndTheModelFile() throws IOException {
    assertThat(
            shell.pipe(
                "v\n7\n".getBytes(UTF_8),
                "fit ~p.yaml --data - --set shift=2*5 --tolerance 0.05 -o ~c.psd"))
        .isZero();
    assertThat(shell.json("info ~c.psd").get("tolerance").asDouble()).isEqualTo(0.05);
    assertThat(shell.json("expect ~c.psd sum(gap)+x").get("value").asDouble())
        .isCloseTo(17, within(1e-9));
    assertThat(shell.json("info ~c.psd").get("logIntegral").asDouble())
        .isCloseTo(Math.log(2 * Math.PI), within(0.01));
  }

  @Test
  void aProblemNeedsNoFile() throws IOException {
    // Ten standard errors each.
    assertThat(
            shell
                .json("expect n --log-density-of -n*k --var n=0:inf --set k=4 --seed 1")
                .get("value")
                .asDouble())
        .isCloseTo(0.25, within(0.01));
    assertThat(shell.json("expect --density=x --var x=0:1 x --seed 1").get("value").asDouble())
        .isCloseTo(2 / 3.0, within(0.01));
  }

  @Test
  void columnsPickFromTheSameSamplesAndKeepTheWeights() throws IOException {
    double[] whole = rows("sample ~m.psd -n 2 --seed 1 --correct weight").get(1);
    assertThat(
            shell.pipe(
                Files.readAllBytes(folder.resolve("m.psd")),
                "sample - -n 2 --seed 1 --correct weight --columns twice,x"))
        .isZero();
    assertThat(shell.output()).startsWith("twice,x,logWeight\n");
    assertThat(printed().get(1)).containsExactly(whole[3], whole[0], whole[4]);
  }

  @Test
  void aTerminalGetsTextUnlessItAsksForJson() {
    shell.runOnScreen("summary ~m.psd --columns y");
    assertThat(shell.output()).containsPattern("\ny +0\\.00\\d +exact +(1\\.00|0\\.99)\\d ");
    shell.runOnScreen("info ~m.psd");
    assertThat(shell.output()).startsWith("status        converged");
    shell.runOnScreen("info ~m.psd --json");
    assertThat(shell.output()).startsWith("{");
    shell.run("info ~m.psd --table");
    assertThat(shell.output()).startsWith("status");
  }

  @ParameterizedTest
  @CsvSource({
    "model.bin, a fitted model",
    "other.yaml, a problem",
    "program, a problem",
    "w.csv, the data of",
    "d.csv, the data of",
    "copy.txt, fitted to",
    "stan.json, program's data"
  })
  void samplesReplaceNoWork(String name, String cause) throws IOException {
    byte[] before = Files.readAllBytes(folder.resolve(name));
    assertThat(shell.run("sample ~m.psd -n 1 -o ~" + name)).isEqualTo(2);
    assertThat(shell.errors()).contains(cause);
    assertThat(folder.resolve(name)).hasBinaryContent(before);
  }

  @ParameterizedTest
  @CsvSource({
    "a.csv, false",
    "a.txt, false",
    "a.npy, false",
    "a.jsonl, false",
    "a.csv --format stan-csv, false",
    "a.PARQUET, true",
    "a.psd, true",
    "a.json --format jsonl, true",
    "a.csv --format f64, true"
  })
  void samplesReplaceSamplesAndWarnOfAMisleadingName(String target, boolean warns) {
    for (int run = 0; run < 2; run++) {
      assertThat(shell.run("sample ~m.psd -n 2 -o ~" + target)).as(shell.errors()).isZero();
      assertThat(shell.errors().contains("promises")).isEqualTo(warns);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          sample ~m.psd -n 1 --set shift=1 --tolerance 0.1 | leave out --set and --tolerance
          sample ~p.yaml -n 1 --set shfit=1 | did you mean 'shift'
          sample ~p.yaml -n 1 --set shift=1+ | --set shift, line 1
          sample ~p.yaml -n 1 --tolerance 0 | tolerance
          sample ~program -n 1 --set a=1 | is a Stan program
          sample ~p.yaml -n 1 --columns twise | did you mean 'twice'
          sample ~p.yaml -n 1 --density x --var x | one argument too many
          sample -n 1 --density x | a --var for each
          sample -n 1 --log-density -x^2 --var x | --log-density-of F
          sample -n 1 --density x --var x=1 | --var takes
          sample - -n 1 --data - | only once
          eval - - | only once
          fit ~p.yaml -o ~other.yaml | would overwrite a problem
          info ~m.psd --json --table | only one of
          help sampel | did you mean 'sample'
          completion fish | one of bash, zsh
          """)
  void aSlipIsNamed(String command, String cause) {
    byte[] problem = "variables: {x: [0, 1]}\ndensity: x".getBytes(UTF_8);
    assertThat(shell.pipe(problem, command)).isEqualTo(2);
    assertThat(shell.errors()).contains(cause);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          density: x, outputs: {x: 1} | already a variable
          density: x, outputs: {logWeight: 1} | that psdflux adds
          density: x, let: {a: 1}, outputs: {a: 2} | write a: a
          density: x, data: {v: [1]}, outputs: {a: v} | inside sum
          density: x, data: {v: [1]}, outputs: {v: sum(v)} | also an output
          density: a, outputs: {a: 1} | 'a' is not defined
          density: x, outputs: [x] | must give names
          logDensity: {command: [true]} | only in a problem file
          """)
  void aWrongPipedProblemIsRefused(String rest, String cause) {
    assertThat(
            shell.pipe(("{variables: {x: [0, 1]}, " + rest + "}").getBytes(UTF_8), "sample - -n 1"))
        .isEqualTo(2);
    assertThat(shell.errors()).contains("standard input, line 1", cause);
  }

  @Test
  void helpNamesACommandAndBashCompletesItsOptions() throws Exception {
    assertThat(shell.run("help sample")).isZero();
    assertThat(shell.output()).startsWith("Usage: psdflux sample");
    assertThat(shell.run("completion")).isZero();
    Path script =
        Files.writeString(
            folder.resolve("complete.bash"),
            shell.output()
                + "COMP_WORDS=(psdflux sample --col); COMP_LINE='psdflux sample --col'; COMP_CWORD=2\n_complete_psdflux; echo \"${COMPREPLY[@]}\"\n");
    assertThat(new ProcessBuilder("bash", script.toString()).start().getInputStream())
        .hasContent("--columns");
  }

  private List<double[]> rows(String command) {
    assertThat(shell.run(command)).as(shell.errors()).isZero();
    return printed();
  }

  private List<double[]> printed() {
    return shell
        .output()
        .lines()
        .skip(1)
        .map(line -> Arrays.stream(line.split(",")).mapToDouble(Double::parseDouble).toArray())
        .toList();
  }
}
