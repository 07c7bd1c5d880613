package dev.psdflux.cli;

import dev.psdflux.api.FitOptions;
import dev.psdflux.io.ModelFile;
import dev.psdflux.io.ReportJson;
import dev.psdflux.io.Values;
import dev.psdflux.sample.Fitted;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "fit",
    description = "Fit a problem, save the model, and print the report as JSON.",
    sortOptions = false,
    sortSynopsis = false,
    footerHeading = "%nExamples:%n",
    footer = {
      "  psdflux fit config/ring.yaml -o ring.psd",
      "  psdflux fit config/ring.yaml -o ring.psd --seed 7 > report.json"
    })
final class FitCommand implements Action {
  @Parameters(paramLabel = "PROBLEM", description = "A problem file, in YAML or JSON.")
  Path problem = Path.of("");

  @Option(
      names = {"-o", "--output"},
      required = true,
      paramLabel = "MODEL",
      description = "The model file to write.")
  Path output = Path.of("");

  @Option(
      names = "--seed",
      paramLabel = "S",
      description = "The seed of the fit. Default: the problem's, or 0.")
  @Nullable String seed;

  @Mixin Threads threads = new Threads();

  @Override
  public void run(Terminal terminal) {
    UnaryOperator<FitOptions> changes = changes();
    Input input = Input.readProblem(problem);
    try (Destination destination = Destination.open(output, input.files(), terminal)) {
      save(input.fitted(changes, terminal), destination, terminal);
    }
  }

  /** Writes a model, and prints its report. */
  static void save(Fitted fitted, Destination destination, Terminal terminal) {
    if (destination.isStandard() && terminal.outIsScreen()) {
      throw Main.usage("a model file is binary; give -o a file, or redirect standard output");
    }
    destination.replace(ModelFile.encode(fitted));
    terminal.warnOf(fitted.report(), "");
    String report = ReportJson.text(fitted.report());
    if (destination.isStandard()) {
      terminal.note(report);
    } else {
      terminal.result(report);
    }
  }

  private UnaryOperator<FitOptions> changes() {
    int count = threads.count();
    if (seed == null) {
      return options -> options.withThreads(count);
    }
    long value = Values.whole("--seed", seed, Long.MIN_VALUE, Long.MAX_VALUE);
    return options -> options.withThreads(count).withSeed(value);
  }
}
