package dev.psdflux.cli;

import static dev.psdflux.server.Servers.get;
import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.server.Servers;
import dev.psdflux.server.Servers.Answer;
import dev.psdflux.server.StreamServer;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The server answers a question exactly as the command line does. */
class SameAnswersTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "summary?box=x=0:inf&box=y=-1:1, summary ~m.psd --box x=0:inf --box y=-1:1",
    "expect?formula=x%5E2%2By&seed=4&precision=0.005, expect ~m.psd x^2+y --seed 4 --precision 0.005",
    "expect?formula=x%3E1&seed=-4&count=5e3, expect ~m.psd x>1 --seed=-4 -n 5e3"
  })
  void aRoutePrintsWhatItsCommandPrints(String route, String command) throws IOException {
    ModelFile.write(SavedFits.mixture(null), folder.resolve("m.psd"));
    Shell shell = new Shell(folder);
    shell.json(command);
    try (StreamServer server = Servers.start(folder, "")) {
      Answer answer = get(server.url() + "/v1/models/m/" + route);
      assertThat(answer.text()).isEqualTo(shell.output());
      assertThat(answer.response().headers().allValues("Psdflux-Warning"))
          .hasSize((int) shell.errors().lines().filter(line -> line.contains("warning")).count())
          .allMatch(shell.errors()::contains);
    }
  }
}
