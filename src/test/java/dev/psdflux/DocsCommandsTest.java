package dev.psdflux;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.server.Servers;
import dev.psdflux.testing.ChildJvm;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Runs every shell command in the README and the docs, page by page and in order. A block of text
 * right after a command is what it must print on a terminal.
 */
@Timeout(300)
@DisabledOnOs(OS.WINDOWS)
class DocsCommandsTest {
  private static final Pattern BLOCK =
      Pattern.compile("(?s)```sh\n(.*?)```\n(?:```text\n(.*?)```)?");
  private static final List<String> OPTIONS = List.of("-Dpsdflux.terminals=1", "-XX:+UseSerialGC");
  private static final String ADDRESS = "http://127.0.0.1:8080";
  // Blocks that cannot run inside this test, by a word in them, and the script that holds that
  // word.
  private static final Map<String, String> RUN_ELSEWHERE =
      Map.of(
          "verify",
          ".ci/run",
          "npm pack",
          "src/it/clients",
          "spring-boot:run",
          "src/it/run",
          "docs/examples/skew.yaml",
          "src/it/run");
  // It needs a Docker engine. The page says that no test runs it.
  private static final String NOT_RUN = "docker compose";

  @TempDir Path folder;

  static List<Path> pages() throws IOException {
    try (Stream<Path> docs = Files.list(Path.of("docs"))) {
      return Stream.concat(
              Stream.of(Path.of("README.md")),
              docs.filter(path -> path.toString().endsWith(".md")).sorted())
          .toList();
    }
  }

  @ParameterizedTest
  @MethodSource("pages")
  void commandsSucceedAndPrintWhatIsShown(Path page) throws Exception {
    Files.createSymbolicLink(folder.resolve("config"), Path.of("config").toAbsolutePath());
    writeLauncher();
    for (MatchResult block : BLOCK.matcher(Files.readString(page)).results().toList()) {
      String script = block.group(1);
      Optional<String> elsewhere =
          RUN_ELSEWHERE.keySet().stream().filter(script::contains).findAny();
      if (elsewhere.isPresent()) {
        assertThat(Path.of(RUN_ELSEWHERE.get(elsewhere.get()))).content().contains(elsewhere.get());
      } else if (script.startsWith("./psdflux serve")) {
        whileServing(script, url -> assertThat(Servers.get(url + "/").text()).contains("<title>"));
      } else if (script.contains(ADDRESS)) {
        whileServing(
            "./psdflux serve config/ring.yaml",
            url ->
                run(script.replace(ADDRESS, url).replace("curl", "curl -sS --fail --noproxy '*'")));
      } else if (!script.contains(NOT_RUN)) {
        String printed = run(script);
        assertThat(printed).isEqualTo(Objects.requireNonNullElse(block.group(2), printed));
      }
    }
  }

  private interface Visit {
    void to(String url) throws Exception;
  }

  private void whileServing(String command, Visit visit) throws Exception {
    Process server =
        shell("exec " + command.strip().replace(" --port 8080", "") + " --port 0").start();
    try {
      visit.to(ChildJvm.url(server));
    } finally {
      server.destroy();
      server.waitFor();
    }
  }

  private String run(String script) throws Exception {
    Path errors = folder.resolve("errors.txt");
    Process process = shell(script).redirectError(errors.toFile()).start();
    String printed = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(process.waitFor()).as(script + Files.readString(errors)).isZero();
    return printed;
  }

  private ProcessBuilder shell(String script) {
    return new ProcessBuilder("sh", "-ec", script)
        .directory(folder.toFile())
        .redirectError(ProcessBuilder.Redirect.INHERIT);
  }

  // The real launcher would build a jar. This one runs the classes under test.
  private void writeLauncher() throws IOException {
    String command =
        ChildJvm.psdflux(OPTIONS).command().stream()
            .map(word -> "'" + word.replace("'", "'\\''") + "'")
            .collect(Collectors.joining(" "));
    Path launcher =
        Files.writeString(folder.resolve("psdflux"), "#!/bin/sh\nexec " + command + " \"$@\"\n");
    assertThat(launcher.toFile().setExecutable(true)).isTrue();
  }
}
