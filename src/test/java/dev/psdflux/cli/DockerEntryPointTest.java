package dev.psdflux.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Runs the image's entry point, with a jar that tells how its JVM was started. */
@Timeout(60)
class DockerEntryPointTest {
  @Test
  void theJvmGetsTheOptionsAndTakesOverTheProcess(@TempDir Path app) throws Exception {
    assertThat(Path.of("docker/Dockerfile")).content().contains("ENTRYPOINT [\"/app/entrypoint\"]");
    Path script = app.resolve("entrypoint");
    Files.copy(Path.of("docker/entrypoint"), script, StandardCopyOption.COPY_ATTRIBUTES);
    writeJar(app.resolve("psdflux-cli.jar"));
    Files.createFile(app.resolve("-Dglob=expanded"));
    ProcessBuilder command = new ProcessBuilder(script.toString(), "serve", "two words");
    command.environment().put("JAVA_OPTS", "-Xmx64m  -Dglob=*");
    Process jvm = command.directory(app.toFile()).start();
    assertThat(jvm.inputReader().lines())
        .satisfiesExactly(
            options -> assertThat(options).contains("Percentage=50, -Xmx64m, -Dglob=*"),
            arguments -> assertThat(arguments).isEqualTo("[serve, two words]"),
            pid -> assertThat(pid).as("signals go to this process").isEqualTo("" + jvm.pid()));
    assertThat(jvm.waitFor()).isZero();
  }

  private static void writeJar(Path jar) throws IOException {
    Manifest manifest = new Manifest();
    Attributes attributes = manifest.getMainAttributes();
    attributes.put(Attributes.Name.MANIFEST_VERSION, "1.0");
    attributes.put(Attributes.Name.MAIN_CLASS, Probe.class.getName());
    attributes.put(
        Attributes.Name.CLASS_PATH,
        Probe.class.getProtectionDomain().getCodeSource().getLocation().toString());
    new JarOutputStream(Files.newOutputStream(jar), manifest).close();
  }

  static final class Probe {
    public static void main(String[] arguments) {
      System.out.println(ManagementFactory.getRuntimeMXBean().getInputArguments());
      System.out.println(List.of(arguments));
      System.out.println(ProcessHandle.current().pid());
    }
  }
}
