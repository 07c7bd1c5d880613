package dev.psdflux.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(120)
class FamilyCommandsTest {
  @TempDir static Path folder;

  private final Shell shell = new Shell(folder);

  @BeforeAll
  static void fit() throws IOException {
    Files.writeString(
        folder.resolve("p.yaml"),
        "inputs: {m: [-5, 5], s: [1, 2]}\nvariables: {x: [-inf, inf]}\nlogDensity: -((x - m)/s)^2/2");
    Files.writeString(folder.resolve("rows.csv"), "note,s,m\r\na,1,3\r\nb,2,-4\r\n");
    Files.writeString(folder.resolve("far.csv"), "s,m\n1,3\n\n2,7\n");
    Files.writeString(folder.resolve("x.csv"), "x\n3\n");
    assertThat(new Shell(folder).json("fit ~p.yaml -o ~m.psd").at("/inputs/m/0").asDouble())
        .isEqualTo(-5);
  }

  @Test
  void questionsAreAnsweredAtTheGivenValues() throws IOException {
    String at = " --given s=2 --given m=3";
    JsonNode report = shell.json("info ~m.psd" + at);
    assertThat(report.at("/given/s").asDouble()).isEqualTo(2);
    assertThat(report.get("logIntegral").asDouble())
        .isCloseTo(Math.log(8 * Math.PI) / 2, within(1e-3));
    assertThat(
            shell.json("summary ~m.psd" + at).at("/variables/x/standardDeviation/value").asDouble())
        .isCloseTo(2, within(0.02));
    assertThat(
            shell
                .json("expect ~m.psd x --seed 1 --precision 0.005 --correct reject" + at)
                .get("value")
                .asDouble())
        .isCloseTo(3, within(0.025));
    assertThat(shell.run("eval ~m.psd ~x.csv" + at)).isZero();
    assertThat(Double.parseDouble(shell.output().lines().toList().get(1)))
        .isCloseTo(-Math.log(8 * Math.PI) / 2, within(0.01));
    assertThat(shell.run("plot ~m.psd -o ~m.svg" + at)).isZero();
    assertThat(folder.resolve("m.svg")).content().contains("<svg");
  }

  @Test
  void aRowGivesItsSampleOfTheStreamAtItsValues() {
    shell.run("sample ~m.psd --seed 5 -n 2 --given m=3 --given s=1");
    String first = shell.output().lines().toList().get(1);
    shell.run("sample ~m.psd --seed 5 -n 2 --given m=-4 --given s=2");
    String second = shell.output().lines().toList().get(2);
    assertThat(shell.run("sample ~m.psd --seed 5 --given-table ~rows.csv")).isZero();
    assertThat(shell.output().lines()).containsExactly("x", first, second);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          sample ~m.psd -n 1                                    | m in [-5.0, 5.0] and s in [1.0, 2.0]; add --given
          summary ~p.yaml --given m=1                           | needs a value for s in [1.0, 2.0]
          info ~m.psd --given m=6 --given s=1                   | m = 6.0 is out of range; give m in [-5.0, 5.0]
          info ~m.psd --given m=1 --given m=2                   | twice
          sample ~m.psd --given-table ~far.csv                  | far.csv, row 4: m = 7.0 is out of range; give m in [-5.0, 5.0]
          sample ~m.psd --given-table ~x.csv                    | needs a column for m in [-5.0, 5.0]
          sample ~m.psd --given-table ~rows.csv -o ~rows.csv    | rows.csv
          sample config/ring.yaml -n 1 --given m=1              | the model has no inputs
          derive ~m.psd --keep x -o ~d.psd                      | family
          """)
  void wrongValuesAreBadRequests(String command, String message) {
    assertThat(shell.run(command)).isEqualTo(2);
    assertThat(shell.errors()).startsWith("error[bad-request]").contains(message);
    assertThat(shell.output()).isEmpty();
  }
}
