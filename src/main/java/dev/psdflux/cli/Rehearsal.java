package dev.psdflux.cli;

import java.io.OutputStream;

/**
 * Runs the common commands in one JVM, so that the launcher can archive the classes that they load.
 */
public final class Rehearsal {
  private Rehearsal() {}

  /** Takes a problem, and a name for a scratch model file. */
  public static void main(String[] arguments) {
    Main.configureLogging();
    String model = arguments[1];
    Terminal terminal = new Terminal(OutputStream.nullOutputStream(), System.err, false, false);
    Main.run(terminal, "fit", arguments[0], "-o", model);
    Main.run(terminal, "sample", model, "-n", "10");
    Main.run(terminal, "sample", model, "-n", "10000", "--correct", "reject", "--format", "f64");
    Main.run(terminal, "info", model, "--table");
    System.exit(Main.run(Terminal.ofProcess(), "sample", model, "-n", "1"));
  }
}
