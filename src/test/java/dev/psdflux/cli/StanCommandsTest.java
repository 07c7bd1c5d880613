package dev.psdflux.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.stan.StanPrograms;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.math3.distribution.BetaDistribution;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Every command, on a Stan program. */
@Timeout(180)
class StanCommandsTest {
  @TempDir static Path folder;
  private static JsonNode report;
  private final Shell shell = new Shell(folder);

  @BeforeAll
  static void fit() throws IOException {
    Files.writeString(folder.resolve("part.stan"), StanPrograms.COIN);
    Files.writeString(folder.resolve("coin.stan"), "#include part.stan\n");
    Files.writeString(folder.resolve("coin.json"), StanPrograms.COIN_DATA);
    Files.writeString(folder.resolve("half.json"), "{\"n\": 10, \"k\": 0.5}");
    report = new Shell(folder).json("fit ~coin.stan --data ~coin.json -o ~coin.psd");
  }

  @Test
  void aProgramAndItsSavedModelAgree() throws IOException {
    assertThat(shell.json("info ~coin.psd")).isEqualTo(report);
    assertThat(output("sample ~coin.stan --data ~coin.json -n 5 --seed 1 --correct weight"))
        .startsWith("p,b.1,b.2,again,unset,logWeight\n")
        .isEqualTo(output("sample ~coin.psd -n 5 --seed 1 --correct weight"));
  }

  @Test
  void aModelWhoseColumnsAreNotItsProgramsIsRefused() throws IOException {
    ModelFile.write(
        ModelFile.decode(Files.readAllBytes(folder.resolve("coin.psd"))).showing(List.of("p", "q")),
        folder.resolve("renamed.psd"));
    assertThat(shell.run("sample ~renamed.psd -n 1")).isEqualTo(2);
    assertThat(shell.errors()).contains("bad-model", "columns");
  }

  @Test
  void everyFormatHoldsNaN() {
    String sample = "sample ~coin.psd -n 1 --seed 1 --format ";
    assertThat(output(sample + "csv")).endsWith(",NaN\n");
    assertThat(output(sample + "jsonl")).endsWith(",\"unset\":null}\n");
    assertThat(output(sample + "stan-csv")).contains("p,b.1,b.2,again,unset\n", ",nan\n");
    for (String format : new String[] {"f64", "npy"}) {
      output(sample + format);
      double[] row = SavedFits.doubles(shell.out.toByteArray(), shell.out.size() - 40);
      assertThat(row[2]).isEqualTo(1 - row[0]);
      assertThat(row[4]).isNaN();
    }
  }

  @Test
  void aSummaryCoversEveryColumn() throws IOException {
    JsonNode summary = shell.json("summary ~coin.psd --box b.2=0.5:1");
    assertThat(summary.findValues("mean").get(3).get("value").asDouble())
        .isCloseTo(4 * 5 / 14.0, within(0.02));
    assertThat(summary.findValues("mean").get(4).get("value").isNull()).isTrue();
    assertThat(summary.at("/probability/value").asDouble())
        .isCloseTo(new BetaDistribution(5, 9).cumulativeProbability(0.5), within(0.01));
  }

  @Test
  void anElementHasTwoSpellings() throws IOException {
    JsonNode dotted = shell.json("expect ~coin.psd b.2 --seed 1 --correct weight");
    assertThat(dotted.get("value").asDouble()).isCloseTo(9 / 14.0, within(0.005));
    assertThat(shell.json("expect ~coin.psd b[2] --seed 1 --correct weight")).isEqualTo(dotted);
  }

  @Test
  void evalNeedsOnlyTheParameters() throws IOException {
    Files.writeString(folder.resolve("points.csv"), "p\n0.4\n1.5\n");
    String[] lines = output("eval ~coin.psd ~points.csv").split("\n", -1);
    assertThat(Double.parseDouble(lines[1]))
        .isCloseTo(new BetaDistribution(5, 9).logDensity(0.4), within(0.05));
    assertThat(lines[2]).isEqualTo("-Infinity");
  }

  @Test
  void aPlotLeavesOutWhatItCannotDraw() throws IOException {
    output("plot ~coin.psd -o ~coin.svg");
    assertThat(Files.readString(folder.resolve("coin.svg")))
        .contains(">b.2<", ">again<")
        .doesNotContain("unset", "NaN");
  }

  @Test
  void functionsListsTheRegistry() {
    assertThat(output("functions").lines()).contains("normal_lpdf", "reduce_sum", "ode_rk45");
    assertThat(output("functions binomial_rng")).contains(" binomial_rng(");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '`',
      textBlock =
          """
          sample ~coin.stan -n 1 # part.stan, line 1, column 12: the program needs 'n'
          sample ~coin.stan --data ~half.json -n 1 # 'k' must be an int
          sample ~coin.psd --data ~coin.json -n 1 # has its own data
          sample config/ring.yaml --data ~coin.json -n 1 # holds formulas
          sample ~coin.psd --input k=0:1 -n 1 # has its own data
          sample config/ring.yaml --input k=0:1 -n 1 # holds formulas
          fit ~coin.stan --data ~coin.json --input k=0:1 -o ~k.psd # but 'k' is int
          summary ~coin.stan --input k=0:1 --input k=1:2 # twice
          sample ~coin.stan --input k=0:inf -n 1 # a finite range
          sample ~coin.stan --input k=0.5 -n 1 # a finite range
          sample ~coin.psd --rho 0.1 -n 1 # rho needs
          derive ~coin.psd --given b.1=0.5 -o ~part.psd # cannot be given
          expect ~coin.psd b[3] # error[bad-request]
          expect ~coin.psd unset # error[bad-request]
          fit ~coin.stan --data ~coin.json -o ~coin.json # coin.json
          fit ~coin.stan --data ~coin.json -o ~part.stan # part.stan
          functions no_such_thing # no supported function
          """)
  void aWrongCommandSaysWhy(String command, String words) {
    assertThat(shell.run(command)).as(shell.errors()).isEqualTo(2);
    assertThat(shell.errors()).contains(words);
  }

  private String output(String command) {
    int status = shell.run(command);
    assertThat(status).as(shell.errors()).isZero();
    return shell.output();
  }
}
