package dev.psdflux.cli;

import dev.psdflux.api.FitOptions;
import dev.psdflux.cli.option.ProblemOptions;
import dev.psdflux.io.text.Values;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "fit",
    description = "Fit a problem, save the model, and print its report.",
    sortOptions = false,
    sortSynopsis = false,
    footerHeading = "%nExamples:%n",
    footer = {
      "  psdflux fit config/ring.yaml -o ring.psd",
      "  psdflux fit config/ring.yaml -o ring.psd --seed 7 > report.json",
      "  psdflux fit config/regression.yaml --data new.csv --tolerance 0.003 -o new.psd",
      "  psdflux fit --density 'x*exp(-x)' --var x=0:inf -o gamma.psd"
    })
final class FitCommand implements Action {
  @Parameters(
      paramLabel = "PROBLEM",
      description =
          "A problem file, in YAML or JSON, or a Stan program; - is standard input. Leave it out with --density.")
  Path problem = Path.of("");

  @Mixin ProblemOptions problemOptions = new ProblemOptions();

  @Mixin ModelOutput output = new ModelOutput();

  @Option(
      names = "--seed",
      paramLabel = "S",
      description = "The seed of the fit. Default: the problem's, or 0.")
  @Nullable String seed;

  @Mixin Threads threads = new Threads();

  @Override
  public void run(Terminal terminal) {
    UnaryOperator<FitOptions> changes = changes();
    InputFile input = InputFile.readProblem(problem, problemOptions, terminal);
    output.save(input.files(), input.density(), () -> input.fitted(changes, terminal), terminal);
  }

  private UnaryOperator<FitOptions> changes() {
    int count = threads.count();
    if (seed == null) {
      return options -> options.withThreads(count);
    }
    long value = Values.seed("--seed", seed);
    return options -> options.withThreads(count).withSeed(value);
  }
}
