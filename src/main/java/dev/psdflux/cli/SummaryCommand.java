package dev.psdflux.cli;

import dev.psdflux.api.Box;
import dev.psdflux.cli.option.ColumnsOption;
import dev.psdflux.cli.option.StyleOption;
import dev.psdflux.io.output.AnswerJson;
import dev.psdflux.io.output.Rounding;
import dev.psdflux.io.output.SummaryText;
import dev.psdflux.io.text.Assignment;
import dev.psdflux.mixture.Model;
import dev.psdflux.query.Summaries;
import dev.psdflux.query.Summary;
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
        "Print means, standard deviations, quantiles and correlations: a table on a terminal, and JSON in a pipe.",
    sortOptions = false,
    sortSynopsis = false,
    footerHeading = "%nExamples:%n",
    footer = {
      "  psdflux summary ring.psd",
      "  psdflux summary --log-density-of '-x^4 + x^2' --var x",
      "  psdflux summary ring.psd --box x=2:inf --box y=-1:1 | jq .probability"
    })
final class SummaryCommand implements Action {
  @Mixin ModelArgument model = new ModelArgument();

  @Mixin GivenOption given = new GivenOption();

  @Mixin ColumnsOption columns = new ColumnsOption();

  @Mixin StyleOption style = new StyleOption();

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
    boolean plain = style.isPlain(terminal.outIsScreen());
    List<String> names = model.input().columns();
    int[] chosen = columns.select(names);
    Box box = limits.isEmpty() ? null : Assignment.box("--box", limits, names);
    Model fitted = model.fitted(given, terminal);
    Summaries summaries = new Summaries(fitted, new SampleStreams(fitted));
    Summary summary = summaries.compute(new Summaries.Extras(box, leftOut, rho, "--"), chosen);
    if (plain) {
      terminal.result(
          SummaryText.text(summary, style.isTableAsked() || columns.isGiven())
              + "\n\nThese are figures of the model, at Hellinger distance "
              + Rounding.upward(fitted.report().hellinger())
              + " from the density.");
    } else {
      terminal.result(AnswerJson.summary(summary));
    }
  }
}
