package dev.psdflux.cli;

import java.io.OutputStream;

/**
 * Runs the common commands in one JVM, so that the launcher can archive the classes that they load.
 */
public final class Rehearsal {
  private Rehearsal() {}

  /** Takes the folder of examples, and one for scratch files. */
  public static void main(String[] arguments) {
    Main.configureLogging();
    String examples = arguments[0];
    String model = arguments[1] + "/model.psd";
    Terminal terminal = new Terminal(OutputStream.nullOutputStream(), System.err, false, false);
    // Between them these fit a model without a warp and one with, and make a file and replace it.
    Main.run(terminal, "fit", "--density", "exp(-x^4 + 6*x^2)", "--var", "x=-4:4", "-o", model);
    Main.run(terminal, "sample", model, "-n", "100000");
    Main.run(terminal, "fit", examples + "/regression.yaml", "-o", model);
    Main.run(terminal, "sample", model, "-n", "10000", "--correct", "reject", "--format", "f64");
    Main.run(terminal, "info", model, "--table");
    System.exit(Main.run(Terminal.ofProcess(), "sample", model, "-n", "1"));
  }
}
