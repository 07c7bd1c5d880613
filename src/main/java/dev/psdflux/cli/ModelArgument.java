package dev.psdflux.cli;

import dev.psdflux.cli.option.ProblemOptions;
import dev.psdflux.mixture.Model;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The first argument of the commands that ask something of a model. */
final class ModelArgument {
  @Parameters(
      index = "0",
      paramLabel = "MODEL",
      description =
          "A model file, a model as JSON, or a problem to fit first; - is standard input. Leave it out with --density.")
  Path path = Path.of("");

  @Mixin ProblemOptions problemOptions = new ProblemOptions();

  @Spec(Spec.Target.MIXEE)
  @Nullable CommandSpec command;

  private @Nullable InputFile input;

  List<Path> files() {
    return input().files();
  }

  /** Loads or fits the model, and passes on its warnings. */
  Model fitted(Terminal terminal) {
    return warnedOf(input().fitted(options -> options, terminal), terminal);
  }

  /** Does the same, at given values of any inputs. Wrong ones are refused before a fit. */
  Model fitted(GivenOption given, Terminal terminal) {
    double[] values = given.values(input().inputs());
    return warnedOf(input().fitted(options -> options, terminal).given(values), terminal);
  }

  private static Model warnedOf(Model fitted, Terminal terminal) {
    terminal.warnOf(fitted.report(), "");
    return fitted;
  }

  /** Returns what the argument names, read but not yet fitted. */
  InputFile input() {
    if (input == null) {
      input =
          InputFile.read(path, problemOptions, Main.terminalOf(Objects.requireNonNull(command)));
    }
    return input;
  }
}
