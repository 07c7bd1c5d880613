package dev.psdflux.cli;

import dev.psdflux.cli.option.OutputGuard;
import dev.psdflux.cli.option.StyleOption;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.output.ReportJson;
import dev.psdflux.io.output.ReportText;
import dev.psdflux.mixture.Model;
import dev.psdflux.target.Density;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The -o option of the commands that make a model. */
final class ModelOutput {
  @Option(
      names = {"-o", "--output"},
      required = true,
      paramLabel = "MODEL",
      description = "The model file to write.")
  Path path = Path.of("");

  @Mixin StyleOption style = new StyleOption();

  /**
   * Checks the destination before the work is done, then writes the model and prints its report.
   */
  void save(List<Path> inputs, @Nullable Density density, Supplier<Model> work, Terminal terminal) {
    try (Destination destination = Destination.open(path, inputs, terminal)) {
      if (destination.isStandard() && terminal.outIsScreen()) {
        throw Main.usage("a model file is binary; give -o a file, or redirect standard output");
      }
      boolean plain =
          style.isPlain(destination.isStandard() ? terminal.errIsScreen() : terminal.outIsScreen());
      if (!destination.isStandard()) {
        OutputGuard.checkModel(path, inputs, density);
        OutputGuard.warningForModel(path).ifPresent(terminal::warn);
      }
      Model fitted = work.get();
      destination.replace(ModelFile.encode(fitted));
      terminal.warnOf(fitted.report(), "");
      String report = plain ? ReportText.text(fitted.report()) : ReportJson.text(fitted.report());
      if (destination.isStandard()) {
        terminal.note(report);
      } else {
        terminal.result(
            plain ? report + "\n" + ReportText.line("saved as", path.toString()) : report);
      }
    }
  }
}
