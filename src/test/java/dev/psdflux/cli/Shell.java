package dev.psdflux.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;

/**
 * Runs commands in this JVM, and keeps what the last one printed. A tilde stands for the folder.
 */
final class Shell {
  final ByteArrayOutputStream out = new ByteArrayOutputStream();
  final ByteArrayOutputStream err = new ByteArrayOutputStream();
  private final Path folder;

  Shell(Path folder) {
    this.folder = folder;
  }

  int run(String command) {
    return run(new Terminal(out, err, false, false), command);
  }

  int runOnScreen(String command) {
    return run(new Terminal(out, err, true, false), command);
  }

  int pipe(byte[] input, String command) {
    return run(new Terminal(new ByteArrayInputStream(input), out, err, false, false), command);
  }

  int run(Terminal terminal, String command) {
    out.reset();
    err.reset();
    return Main.run(
        terminal,
        Arrays.stream(command.split(" "))
            .map(word -> word.replace("~", folder + "/"))
            .toArray(String[]::new));
  }

  /** Runs a command that must succeed, and returns its JSON. */
  JsonNode json(String command) throws IOException {
    int status = run(command);
    assertThat(status).as(errors()).isZero();
    return new ObjectMapper().readTree(out.toByteArray());
  }

  String output() {
    return out.toString(UTF_8);
  }

  String errors() {
    return err.toString(UTF_8);
  }
}
