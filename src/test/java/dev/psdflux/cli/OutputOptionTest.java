package dev.psdflux.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.testing.ChildJvm;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What -o does to a file that exists, and what it writes near the last index. */
@Timeout(120)
class OutputOptionTest {
  private static final String SAMPLE = "sample ~m.psd --seed 1 ";
  private static final String OLD = "old\n".repeat(100);

  @TempDir Path directory;
  private Shell shell;
  private Path folder;
  private Path file;

  @BeforeEach
  void writeFiles() throws IOException {
    shell = new Shell(directory);
    ModelFile.write(SavedFits.mixture(null), directory.resolve("m.psd"));
    folder = Files.createDirectory(directory.resolve("out"));
    file = Files.writeString(folder.resolve("a.csv"), OLD);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-n 1", "-n 10000", "-n 0 --format f64", "--start 9223372036854765000"})
  void hardLinksSeeTheNewContent(String options) throws IOException {
    Path link = Files.createLink(directory.resolve("link.csv"), file);
    assertThat(shell.run(SAMPLE + options + " -o ~out/a.csv")).isZero();
    assertThat(Files.isSameFile(file, link)).isTrue();
    assertHolds(options);
  }

  @Test
  void ownerGroupAndModeStayAndTheFileIsStillReplacedInOneStep() throws IOException {
    assumeTrue(isRoot(), "only root can give a file away");
    Files.setAttribute(file, "unix:uid", 4321);
    Files.setAttribute(file, "unix:gid", 8765);
    Files.setAttribute(file, "unix:mode", 0640);
    Map<String, Object> before = Files.readAttributes(file, "unix:uid,gid,mode");
    try (var reader = Files.newInputStream(file)) {
      assertThat(shell.run(SAMPLE + "-n 3 -o ~out/a.csv")).isZero();
      assertThat(reader).hasBinaryContent(OLD.getBytes(US_ASCII));
    }
    assertThat(Files.readAttributes(file, "unix:uid,gid,mode")).isEqualTo(before);
    assertHolds("-n 3");
  }

  @Test
  void extendedAttributesStay() throws IOException {
    assumeTrue(Files.getFileStore(file).supportsFileAttributeView("user"));
    Files.setAttribute(file, "user:origin", ByteBuffer.wrap(new byte[] {1, 2}));
    assertThat(shell.run(SAMPLE + "-n 3 -o ~out/a.csv")).isZero();
    assertThat(Files.getAttribute(file, "user:origin")).isEqualTo(new byte[] {1, 2});
    assertHolds("-n 3");
  }

  @Test
  void aWritableFileInAReadOnlyFolderIsWritten() throws Exception {
    ProcessBuilder command = child("-n", "3");
    if (isRoot()) {
      // Without its capabilities, root obeys permissions.
      assumeTrue(Files.isExecutable(Path.of("/usr/bin/setpriv")));
      command.command().addAll(0, List.of("setpriv", "--bounding-set=-all", "--inh-caps=-all"));
    }
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("r-xr-xr-x"));
    assertThat(command.start().waitFor()).isZero();
    assertHolds("-n 3");
  }

  @Test
  void anInterruptedRunLeavesALinkedFileAsItWas() throws Exception {
    Files.createLink(directory.resolve("link.csv"), file);
    Process command = child("-n", "1e12").start();
    try {
      while (command.isAlive()
          && Arrays.stream(folder.toFile().listFiles()).allMatch(f -> f.length() <= OLD.length())) {
        Thread.sleep(5);
      }
      assertThat(command.isAlive()).isTrue();
    } finally {
      command.toHandle().destroy();
      command.waitFor();
    }
    assertThat(file).hasContent(OLD);
    assertThat(folder.toFile().list()).containsExactly("a.csv");
  }

  @Test
  void aFailedRunLeavesALinkedFileAsItWas() throws IOException {
    Files.createLink(directory.resolve("link.csv"), file);
    assertThat(shell.run(SAMPLE + "-n 3 --correct reject -o ~out/a.csv")).isEqualTo(2);
    assertThat(file).hasContent(OLD);
    assertThat(folder.toFile().list()).containsExactly("a.csv");
  }

  @Test
  void aNamedPipeIsWrittenAndNotReplaced() throws Exception {
    Path pipe = directory.resolve("pipe");
    assertThat(new ProcessBuilder("mkfifo", pipe.toString()).start().waitFor()).isZero();
    FutureTask<String> reader = new FutureTask<>(() -> Files.readString(pipe));
    new Thread(reader).start();
    assertThat(shell.run(SAMPLE + "-n 3 -o ~pipe")).isZero();
    assertThat(reader.get()).hasLineCount(4);
    assertThat(Files.isRegularFile(pipe)).isFalse();
  }

  @ParameterizedTest
  @CsvSource({"7, 7, 7", "7, 8, 7", "1, 9223372036854775807, 1", "1, 0, 0"})
  void everyFormatEndsAtTheLastIndex(long left, long asked, int rows) {
    String command = SAMPLE + "--start " + (Long.MAX_VALUE - left + 1) + " -n " + asked;
    assertThat(shell.run(command + " --format npy")).isZero();
    assertThat(shell.output()).contains("'shape': (" + rows + ", 2)");
    assertThat(shell.out.size()).isEqualTo(128 + 16 * rows);
    assertThat(shell.errors().contains("ends after " + rows)).isEqualTo(asked > rows);
    assertThat(shell.run(command + " --format f64")).isZero();
    assertThat(shell.out.size()).isEqualTo(16 * rows);
    assertThat(shell.run(command + " --format csv")).isZero();
    assertThat(shell.output().lines()).hasSize(rows + 1);
    assertThat(shell.run(command + " --format jsonl")).isZero();
    assertThat(shell.output().lines()).hasSize(rows);
  }

  private ProcessBuilder child(String... options) {
    String model = directory.resolve("m.psd").toString();
    ProcessBuilder command =
        ChildJvm.psdflux(
            List.of("-XX:TieredStopAtLevel=1"), "sample", model, "--seed=1", "-o", file.toString());
    command.command().addAll(List.of(options));
    return command;
  }

  private boolean isRoot() throws IOException {
    return Files.getAttribute(directory, "unix:uid").equals(0);
  }

  private void assertHolds(String options) {
    assertThat(shell.run(SAMPLE + options)).isZero();
    assertThat(file).hasBinaryContent(shell.out.toByteArray());
    assertThat(folder.toFile().list()).containsExactly("a.csv");
  }
}
