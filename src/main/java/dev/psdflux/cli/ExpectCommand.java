package dev.psdflux.cli;

import dev.psdflux.api.Estimate;
import dev.psdflux.api.EstimateOptions;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.io.output.AnswerJson;
import dev.psdflux.io.problem.SampleFormula;
import dev.psdflux.io.text.Values;
import dev.psdflux.mixture.Model;
import dev.psdflux.query.Expectations;
import dev.psdflux.query.Goal;
import dev.psdflux.sample.stream.SampleStreams;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "expect",
    description =
        "Estimate the mean or quantiles of a formula, drawing only as many samples as the precision needs.",
    sortOptions = false,
    sortSynopsis = false,
    footerHeading = "%nExamples:%n",
    footer = {
      "  psdflux expect ring.psd 'x > 2' --precision 1e-4",
      "  psdflux expect ring.psd 'x^2 + y^2' --correct weight",
      "  psdflux expect ring.psd 'x > 3' --relative 0.01",
      "  psdflux expect ring.psd 'x*y' --quantile 0.05,0.95",
      "  psdflux expect ring.psd 'exp(x)' --quasi --correct weight"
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
      description = "The standard error to reach. Default: 0.001, unless --relative is given.")
  @Nullable Double precision;

  @Option(
      names = "--relative",
      paramLabel = "R",
      description =
          "The standard error to reach, as a share of the estimate. With --precision, either is enough.")
  @Nullable Double relative;

  @Option(
      names = "--quantile",
      paramLabel = "P",
      split = ",",
      description =
          "Estimate these quantiles in place of the mean, each on a line: 0.5 is the median.")
  List<Double> levels = new ArrayList<>();

  @Option(
      names = "--quasi",
      description = "Use scrambled Sobol points, of which a smooth formula needs far fewer.")
  boolean quasi;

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
    EstimateOptions mean = Goal.of(precision, relative).withQuasi(quasi);
    List<EstimateOptions> questions =
        levels.isEmpty() ? List.of(mean) : levels.stream().map(mean::withQuantile).toList();
    Model fitted = model.fitted(given, terminal);
    SampleFormula function = new SampleFormula(formula, fitted);
    Expectations expectations =
        new Expectations(new SampleStreams(fitted), fitted.report(), options, function::values);
    for (EstimateOptions wanted : questions) {
      ExpectProgress progress = new ExpectProgress(terminal, wanted, limit, System::nanoTime);
      Estimate estimate = Objects.requireNonNull(expectations.until(wanted, progress).block());
      terminal.result(AnswerJson.expectation(estimate, wanted, options.seed()));
    }
  }
}
