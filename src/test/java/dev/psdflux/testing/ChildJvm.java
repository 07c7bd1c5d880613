package dev.psdflux.testing;

import dev.psdflux.cli.Main;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Starts classes in a new JVM like this one. */
public final class ChildJvm {
  private ChildJvm() {}

  /** Returns the command line, ready to start. */
  public static ProcessBuilder psdflux(List<String> options, String... arguments) {
    return of(Main.class, options, arguments);
  }

  /** Returns a main class, ready to start. Its errors go to this JVM's. */
  public static ProcessBuilder of(Class<?> main, List<String> options, String... arguments) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
        .filter(option -> option.startsWith("-XX:Tier"))
        .forEach(command::add);
    command.addAll(options);
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    command.addAll(List.of(arguments));
    return new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT);
  }

  /** Waits until a server is ready, and returns its address. */
  public static String url(Process server) throws IOException {
    return server.inputReader().readLine().substring("listening on ".length());
  }
}
