package dev.psdflux.cli;

import dev.psdflux.api.Estimate;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.io.output.AnswerJson;
import dev.psdflux.io.problem.SampleFormula;
import dev.psdflux.io.text.Values;
import dev.psdflux.mixture.Model;
import dev.psdflux.query.Expectations;
import dev.psdflux.sample.stream.SampleStreams;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "expect",
    description =
        "Estimate the mean of a formula, drawing only as many samples as the precision needs.",
    sortOptions = false,
    sortSynopsis = false,
    footerHeading = "%nExamples:%n",
    footer = {
      "  psdflux expect ring.psd 'x > 2' --precision 1e-4",
      "  psdflux expect ring.psd 'x^2 + y^2' --correct weight"
    })
final class ExpectCommand implements Action {
  @Mixin ModelArgument model = new ModelArgument();

  @Mixin GivenOption given = new GivenOption();

  @Parameters(
      index = "1",
      paramLabel = "FORMULA",
      description = "A formula of the variables. Put -- before one that starts with a minus.")
  String formula = "";

  @Option(
      names = "--precision",
      paramLabel = "E",
      description = "The standard error to reach. Default: 0.001.")
  double precision = Expectations.DEFAULT_PRECISION;

  @Option(
      names = {"-n", "--count"},
      paramLabel = "N",
      description = "The most samples to draw. Default: 1e9.")
  String count = Long.toString(Expectations.DEFAULT_LIMIT);

  @Option(
      names = "--correct",
      paramLabel = "HOW",
      description = "Remove the model's error: weight or reject.")
  String correct = "none";

  @Option(
      names = "--seed",
      paramLabel = "S",
      description = "The seed of the stream. Default: drawn and shown.")
  @Nullable String seed;

  @Mixin Threads threads = new Threads();

  @Override
  public void run(Terminal terminal) {
    long limit = Values.whole("-n", count, 1, Long.MAX_VALUE);
    SampleOptions options =
        SampleOptions.ofSeed(Values.seed("--seed", seed))
            .withLimit(limit)
            .withThreads(threads.count())
            .withCorrection(Values.choice("--correct", correct, Correction.class))
            .withWarnings(terminal::warn);
    Model fitted = model.fitted(given, terminal);
    SampleFormula function = new SampleFormula(formula, fitted);
    Estimate estimate =
        Objects.requireNonNull(
            new Expectations(new SampleStreams(fitted), fitted.report(), options, function::values)
                .until(precision, new ExpectProgress(terminal, precision, limit, System::nanoTime))
                .block());
    terminal.result(AnswerJson.expectation(estimate, options.seed()));
  }
}
