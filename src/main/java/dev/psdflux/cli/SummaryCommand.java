package dev.psdflux.cli;

import dev.psdflux.api.Box;
import dev.psdflux.io.output.AnswerJson;
import dev.psdflux.io.text.Assignment;
import dev.psdflux.mixture.Model;
import dev.psdflux.query.Summaries;
import dev.psdflux.sample.stream.SampleStreams;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "summary",
    description =
        "Print means, standard deviations, quantiles and correlations as JSON. An exact figure has a standard error of 0.",
    sortOptions = false,
    footerHeading = "%nExamples:%n",
    footer = {
      "  psdflux summary ring.psd",
      "  psdflux summary ring.psd --box x=2:inf --box y=-1:1 | jq .probability"
    })
final class SummaryCommand implements Action {
  @Mixin ModelArgument model = new ModelArgument();

  @Mixin GivenOption given = new GivenOption();

  @Option(
      names = "--box",
      paramLabel = "NAME=LOW:HIGH",
      description = "Also give the probability that all these limits hold.")
  List<String> limits = new ArrayList<>();

  @Option(
      names = "--support",
      paramLabel = "SHARE",
      description = "Also give a box that leaves out at most this share of the mass.")
  @Nullable Double leftOut;

  @Option(
      names = "--rho",
      paramLabel = "R",
      description = "Also give the bounds on the error of sampling with this rho.")
  @Nullable Double rho;

  @Override
  public void run(Terminal terminal) {
    Model fitted = model.fitted(given, terminal);
    Box box =
        limits.isEmpty() ? null : Assignment.box("--box", limits, fitted.report().variables());
    Summaries summaries = new Summaries(fitted, new SampleStreams(fitted));
    terminal.result(
        AnswerJson.summary(summaries.compute(new Summaries.Extras(box, leftOut, rho, "--"))));
  }
}
