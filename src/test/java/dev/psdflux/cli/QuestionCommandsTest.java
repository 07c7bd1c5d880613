package dev.psdflux.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.psdflux.api.Box;
import dev.psdflux.api.EstimateOptions;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.query.Answer;
import dev.psdflux.query.PlainModel;
import dev.psdflux.testing.Models;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import javax.imageio.ImageIO;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(120)
class QuestionCommandsTest {
  // Independent normals: x has mean 1 and deviation 1, and y has mean -2 and deviation 0.5.
  private static final String NORMALS =
      "{\"A\": [[3]], \"X\": [[1, -2]], \"eta\": [0.25, 1], \"variables\": {\"x\": [null, null], \"y\": [null, null]}}";

  @TempDir Path folder;
  private Shell shell;

  @BeforeEach
  void writeInputs() throws IOException {
    shell = new Shell(folder);
    Files.writeString(folder.resolve("m.json"), NORMALS);
    Files.writeString(folder.resolve("box.json"), NORMALS.replace("null, null", "-4, 4"));
    Files.writeString(
        folder.resolve("bad.json"), "{\"A\": [[1, 2], [2, 1]], \"X\": [[0], [1]], \"eta\": 1}");
    Files.writeString(folder.resolve("points.csv"), "note,y,x\r\ntop,-2,1\r\nside,-2,3\r\n");
    Files.writeString(folder.resolve("other.csv"), "a,b\n1,2\n");
    ModelFile.write(SavedFits.mixture(null), folder.resolve("warped.psd"));
  }

  @Test
  void summaryGivesExactFigures() throws IOException {
    JsonNode summary = shell.json("summary ~m.json --box x=2:inf --support 1e-6");
    assertThat(summary.at("/variables/y/mean/value").asDouble()).isCloseTo(-2, within(1e-12));
    assertThat(summary.at("/variables/y/standardDeviation/value").asDouble())
        .isCloseTo(0.5, within(1e-12));
    assertThat(summary.at("/variables/x/quantiles/0.975/value").asDouble())
        .isCloseTo(2.959963985, within(1e-8));
    assertThat(summary.at("/probability/value").asDouble()).isCloseTo(0.158655254, within(1e-8));
    assertThat(summary.at("/support/x/1").asDouble()).isBetween(5.5, 10.0);
  }

  @Test
  void evalMatchesColumnsByName() {
    assertThat(shell.run("eval ~m.json ~points.csv")).isZero();
    assertThat(shell.output().lines().skip(1).mapToDouble(Double::parseDouble).toArray())
        .containsExactly(new double[] {-Math.log(Math.PI), -Math.log(Math.PI) - 2}, within(1e-12));
  }

  /** The estimate misses by five standard errors once in 1.7 million times. */
  @Test
  void expectReachesItsPrecision() throws IOException {
    JsonNode estimate = shell.json("expect ~m.json x>2 --precision 5e-4 --seed 1");
    assertThat(estimate.get("standardError").asDouble()).isBetween(4.9e-4, 5e-4);
    assertThat(estimate.get("value").asDouble()).isCloseTo(0.158655, within(2.5e-3));
    assertThat(estimate.get("reliable").asBoolean()).isTrue();
    assertThat(shell.errors()).doesNotContain("warning");
  }

  /** Each estimate misses by five standard errors less than once in 40,000 times. */
  @Test
  void expectGivesQuantilesFromQuasiRandomPoints() throws IOException {
    JsonNode upper =
        shell.json("expect ~m.json x --quantile 0.975 --quasi --relative 1e-3 --seed 1");
    double error = upper.get("standardError").asDouble();
    assertThat(upper.get("quantile").asDouble()).isEqualTo(0.975);
    assertThat(error).isBetween(1e-5, 3e-3);
    assertThat(upper.get("value").asDouble()).isCloseTo(2.959964, within(5 * error));
    assertThat(upper.get("samples").asLong()).isLessThan(100_000);
    assertThat(shell.run("expect ~m.json x --quantile 0.1,0.9 --precision 0.1")).isZero();
    assertThat(shell.output()).contains("\"quantile\": 0.1", "\"quantile\": 0.9");
  }

  @Test
  void expectGivesNoErrorBarThatItCannotTrust() throws IOException {
    Files.writeString(folder.resolve("flat.yaml"), "{variables: {x: [0, 1]}, density: 1}");
    JsonNode estimate = shell.json("expect ~flat.yaml x^-2 --correct weight --seed 1");
    assertThat(estimate.get("standardError").isNull()).isTrue();
    assertThat(estimate.get("reliable").asBoolean(true)).isFalse();
    assertThat(shell.errors()).containsOnlyOnce("cannot be trusted").contains("heavy tail");
  }

  @Test
  void aLongExpectShowsEverRarerProgressInALog() {
    AtomicLong seconds = new AtomicLong();
    ExpectProgress progress =
        new ExpectProgress(
            new Terminal(shell.out, shell.err, false, false),
            EstimateOptions.ofPrecision(1e-3),
            1_000_000_000,
            () -> seconds.get() * 1_000_000_000);
    while (seconds.incrementAndGet() <= 200) {
      progress.accept(new Answer(0.25, 2e-3, seconds.get()));
    }
    assertThat(shell.errors().lines())
        .containsExactlyElementsOf(
            Stream.of(5, 15, 35, 75, 135, 195)
                .map(at -> "so far: 0.250000 +- 0.0020 from " + at + " samples, about 25 % done")
                .toList());
  }

  @Test
  void deriveChainsItsSteps() throws IOException {
    assertThat(
            shell
                .json("derive ~m.json --times ~m.json --given y=0 --keep x --centers 1 -o ~x.psd")
                .get("variables"))
        .hasSize(1);
    assertThat(shell.json("summary ~x.psd").at("/variables/x/standardDeviation/value").asDouble())
        .isCloseTo(Math.sqrt(0.5), within(1e-9));
  }

  @Test
  void aToleranceChoosesRho() {
    assertThat(shell.run("sample ~box.json -n 5 --seed 1 --rho-hellinger 0.01")).isZero();
    assertThat(shell.errors()).contains("0.0100 in Hellinger distance");
    String samples = shell.output();
    shell.run("sample ~box.json -n 5 --seed 1 --rho " + shell.errors().split(" ")[1]);
    assertThat(shell.output()).isEqualTo(samples);
  }

  @Test
  void plotsAreValidFilesInWhichNamesStayText() throws Exception {
    ModelFile.write(
        PlainModel.given(Models.normal(2), Box.unbounded(2), List.of("<b>&", "σ")),
        folder.resolve("named.psd"));
    assertThat(shell.run("plot ~named.psd -o ~a.svg")).isZero();
    assertThat(
            DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(folder.resolve("a.svg").toFile())
                .getDocumentElement()
                .getTextContent())
        .contains("<b>&", "σ", "No true density");
    assertThat(shell.run("plot ~named.psd -o ~a.png")).as(shell.errors()).isZero();
    BufferedImage image = ImageIO.read(folder.resolve("a.png").toFile());
    // The middle of the lower left panel is in the darkest region, and its corner is in none.
    assertThat(image.getRGB(440, 1090) >> 16 & 0xff).isBetween(80, 110);
    assertThat(image.getRGB(160, 790) & 0xffffff).isEqualTo(0xffffff);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      sample ~bad.json                     | bad-model   | positive semidefinite
      derive ~warped.psd --centers 2 -o ~a | bad-request | warp: none
      derive ~m.json --given y=1 --keep y -o ~a | bad-request | no variable 'y'
      derive ~m.json --keep z -o ~a        | bad-request | no variable 'z'
      derive ~box.json --given y=9 -o ~a   | bad-request | within its bounds
      summary ~m.json --rho 0.1            | bad-request | finite bounds
      summary ~m.json --box x=1            | bad-request | NAME=LOW:HIGH
      eval ~m.json ~other.csv              | bad-request | columns x, y
      expect ~m.json xx>1                  | bad-request | xx
      expect ~m.json x --precision 0       | bad-request | precision
      expect ~m.json x --correct weight    | bad-request | density
      plot ~m.json -o ~a.gif               | bad-request | .svg or .png
      """)
  void mistakesAreNamed(String command, String code, String cause) {
    assertThat(shell.run(command)).isEqualTo(2);
    assertThat(shell.errors()).startsWith("error[" + code + "]").contains(cause);
  }
}
