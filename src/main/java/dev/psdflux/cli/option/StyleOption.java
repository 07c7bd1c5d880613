package dev.psdflux.cli.option;

import picocli.CommandLine.Option;

/** Chooses between text for a person and JSON for a program. */
public final class StyleOption {
  @Option(names = "--table", description = "Print plain text. The default on a terminal.")
  boolean table;

  @Option(names = "--json", description = "Print JSON. The default in a pipe or a file.")
  boolean json;

  /** Returns whether to print plain text to a stream that is, or is not, a terminal. */
  public boolean isPlain(boolean onScreen) {
    if (table && json) {
      throw Usage.wrong("give only one of --table and --json");
    }
    return table || (onScreen && !json);
  }

  /** Returns whether the user asked for the table. */
  public boolean isTableAsked() {
    return table;
  }
}
