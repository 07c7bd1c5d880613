package dev.psdflux.cli;

import dev.psdflux.mixture.Fitted;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** The first argument of the commands that ask something of a model. */
final class ModelArgument {
  @Parameters(
      index = "0",
      paramLabel = "MODEL",
      description = "A model file, a model as JSON, or a problem to fit first.")
  Path path = Path.of("");

  @Mixin DataOption data = new DataOption();

  private @Nullable Input input;

  List<Path> files() {
    return input().files();
  }

  /** Loads or fits the model, and passes on its warnings. */
  Fitted fitted(Terminal terminal) {
    Fitted fitted = input().fitted(options -> options, terminal);
    terminal.warnOf(fitted.report(), "");
    return fitted;
  }

  private Input input() {
    if (input == null) {
      input = Input.read(path, data);
    }
    return input;
  }
}
