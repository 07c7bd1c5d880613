package dev.psdflux.cli;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that gives a Stan program its data. */
final class DataOption {
  @Option(
      names = "--data",
      paramLabel = "FILE",
      description = "The data of a Stan program, in Stan's JSON.")
  @Nullable Path file;
}
