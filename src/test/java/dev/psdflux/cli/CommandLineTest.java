package dev.psdflux.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.io.output.ReportJson;
import dev.psdflux.mixture.Fitted;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(120)
class CommandLineTest {
  private final Fitted fitted = SavedFits.mixture(null);
  @TempDir Path directory;
  private Shell shell;

  @BeforeEach
  void writeInputs() throws IOException {
    shell = new Shell(directory);
    ModelFile.write(fitted, file("m.psd"));
    Files.writeString(file("p.yaml"), SavedFits.PROBLEM);
    Files.writeString(file("empty.yaml"), "");
    Files.writeString(file("text.psd"), "not a model\n");
    Files.write(file("cut.psd"), Arrays.copyOf(ModelFile.encode(fitted), 100));
    Files.write(file("archive"), new byte[] {'P', 'K', 3, 4, 20, 0, 0, 0, 8, 0});
  }

  @ParameterizedTest
  @CsvSource({"1, 0", "2, 0", "1, 4095", "2, 4097", "2, 4000000000000000000"})
  void samplesAreThoseOfTheLibrary(int threads, long start) {
    String command = "sample ~m.psd -n 1e4 --seed -5 --threads " + threads + " --start " + start;
    double[] expected =
        SavedFits.samples(fitted, SampleOptions.ofSeed(-5).withStart(start).withLimit(10_000));
    assertThat(shell.run(command + " --format f64")).isZero();
    assertThat(SavedFits.doubles(shell.out.toByteArray(), 0)).hasSize(20_000).isEqualTo(expected);
    assertThat(shell.run(command)).isZero();
    assertThat(shell.output()).startsWith("x,y\n");
    String[] cells = shell.output().substring(4).split("[,\n]");
    assertThat(Arrays.stream(cells).mapToDouble(Double::parseDouble).toArray()).isEqualTo(expected);
    assertThat(shell.errors()).isEmpty();
  }

  @Test
  void aSavedFitGivesTheSameReportAndSamplesAsItsProblem() throws IOException {
    assertThat(shell.run("fit ~p.yaml -o ~named-like.yaml --threads 1")).isZero();
    String report = shell.output();
    assertThat(report).contains("\"status\": \"converged\"");
    assertThat(shell.run("info ~named-like.yaml")).isZero();
    assertThat(shell.output()).isEqualTo(report);
    assertThat(shell.run("sample ~named-like.yaml -n 100 --seed 1 -o ~a.NPY")).isZero();
    assertThat(shell.run("sample ~p.yaml -n 100 --seed 1 --threads 2 --format npy")).isZero();
    assertThat(Files.readAllBytes(file("a.NPY")))
        .hasSize(128 + 1600)
        .isEqualTo(shell.out.toByteArray());
  }

  @Test
  void aDrawnSeedIsShownAndRepeatsTheStream() {
    shell.run("sample ~m.psd -n 3 --log-density");
    String samples = shell.output();
    long seed = Long.parseLong(shell.errors().replace("seed: ", "").strip());
    assertThat(seed).isBetween(0L, 1L << 53);
    shell.run("sample ~m.psd -n 3 --log-density --seed " + seed);
    assertThat(shell.output()).isEqualTo(samples).startsWith("x,y,logDensity\n");
  }

  @Test
  void stanCsvHoldsTheSameSamplesAndEndsWithItsTimes() {
    shell.run("sample ~m.psd -n 3 --seed 1");
    String rows = shell.output().replace("x,y\n", "").replaceAll("(?m)^", "0,0,");
    assertThat(shell.run("sample ~m.psd -n 3 --seed 1 --format stan-csv")).isZero();
    assertThat(shell.output())
        .contains("\nlp__,accept_stat__,x,y\n" + rows)
        .endsWith("(Total)\n# \n");
  }

  @Test
  void aSavedModelStillWarns() {
    Fitted rough = SavedFits.mixture(null, "the fit is rough\033[2J");
    ModelFile.write(rough, file("rough.psd"));
    assertThat(shell.run("sample ~rough.psd -n 0 --seed 1")).isZero();
    assertThat(shell.errors()).isEqualTo("warning: the fit is rough?[2J\n");
    assertThat(shell.output()).isEqualTo("x,y\n");
    shell.run("info ~rough.psd");
    assertThat(shell.output()).isEqualTo(ReportJson.text(rough.report()) + "\n");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          smaple                             | 2 | bad-request | did you mean sample
          sample                             | 2 | bad-request | PROBLEM
          sample ~m.psd --sead 1             | 2 | bad-request | --seed
          sample ~m.psd -n -1                | 2 | bad-request | -n must be
          sample ~m.psd --threads 0          | 2 | bad-request | --threads must be
          sample ~m.psd --format xml         | 2 | bad-request | csv, jsonl, npy, f64
          sample ~m.psd --rho NaN            | 2 | bad-request | rho
          sample ~m.psd -o ~a.npy            | 2 | bad-request | needs -n
          sample ~m.psd -n 1 -o ~./m.psd     | 2 | bad-request | overwrite an input
          fit ~p.yaml -o ~p.yaml             | 2 | bad-request | overwrite an input
          fit ~p.yaml                        | 2 | bad-request | MODEL
          fit ~m.psd -o ~n.psd               | 2 | bad-problem | fitted model
          sample ~empty.yaml                 | 2 | bad-problem | empty.yaml
          sample ~cut.psd                    | 2 | bad-model   | truncated
          sample ~archive                    | 2 | bad-model   | not a psdflux model
          sample ~text.psd                   | 2 | bad-model   | not a psdflux model
          info ~p.yaml                       | 2 | bad-model   | not a psdflux model
          info ~absent.psd                   | 1 | io          | no such file
          sample ~m.psd -n 1 -o ~absent/a    | 1 | io          | no such file
          sample ~m.psd -n 1 -o ~            | 1 | io          | cannot write
          serve ~m.psd ~m.psd                | 2 | bad-request | two files
          serve --port 70000                 | 2 | bad-request | --port must be
          """)
  void mistakesGetACodeAndAStatus(String command, int status, String code, String cause) {
    assertThat(shell.run(command)).isEqualTo(status);
    assertThat(shell.errors()).startsWith("error[" + code + "]: ").contains(cause);
    assertThat(shell.errors()).doesNotContain("\tat ");
    assertThat(shell.out.size()).isZero();
    assertThat(directory.toFile().list()).hasSize(6);
  }

  @Test
  void aFailedRunKeepsTheOldFile() throws IOException {
    Files.writeString(file("zero.yaml"), "variables: {x: [0, 1]}\ndensity: 0*x\n");
    Files.writeString(file("old.csv"), "precious");
    assertThat(shell.run("sample ~zero.yaml -n 5 -o ~old.csv")).isEqualTo(3);
    assertThat(shell.run("sample ~m.psd --correct reject -o ~old.csv")).isEqualTo(2);
    assertThat(file("old.csv")).hasContent("precious");
    assertThat(directory.toFile().list()).hasSize(8);
  }

  @Test
  void aClosedPipeEndsAnEndlessStreamQuietly() throws IOException {
    Pipe pipe = Pipe.open();
    pipe.source().close();
    try (OutputStream sink = Channels.newOutputStream(pipe.sink())) {
      assertThat(shell.run(new Terminal(sink, shell.err, false, false), "sample ~m.psd --seed 1"))
          .isZero();
    }
    assertThat(shell.errors()).isEmpty();
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void devicesAndFifosAreWrittenInPlace() throws Exception {
    assertThat(shell.run("sample ~m.psd --seed 1 -o /dev/full -n 10")).isEqualTo(1);
    assertThat(shell.errors()).startsWith("error[io]: cannot write /dev/full");
    assertThat(shell.run("sample ~m.psd --seed 1 -n 2 -o /dev/stdout")).isZero();
    String samples = shell.output();
    assertThat(new ProcessBuilder("mkfifo", file("fifo").toString()).start().waitFor()).isZero();
    var status =
        CompletableFuture.supplyAsync(() -> shell.run("sample ~m.psd --seed 1 -n 2 -o ~fifo"));
    assertThat(Files.readString(file("fifo"))).isEqualTo(samples).hasLineCount(3);
    assertThat(status.get()).isZero();
  }

  @Test
  void aTerminalGetsABarAndNoBinary() {
    Terminal screen = new Terminal(shell.out, shell.err, true, true);
    assertThat(shell.run(screen, "sample ~m.psd -n 1e4 --seed 1 -o ~a.csv")).isZero();
    assertThat(shell.errors()).contains("[#", "samples").endsWith("\r\033[K");
    assertThat(shell.run(screen, "sample ~m.psd --format f64")).isEqualTo(2);
    assertThat(shell.out.size()).isZero();
  }

  @ParameterizedTest
  @CsvSource({
    "--help",
    "fit --help",
    "sample -h",
    "info --help",
    "serve --help",
    "summary -h",
    "expect -h",
    "eval -h",
    "plot -h",
    "derive -h"
  })
  void helpHasExamples(String command) {
    assertThat(shell.run(command)).isZero();
    assertThat(shell.output()).contains("Usage: psdflux", "Examples:");
  }

  private Path file(String name) {
    return directory.resolve(name);
  }
}
