package dev.psdflux.cli;

import dev.psdflux.api.Box;
import dev.psdflux.cli.option.ColumnsOption;
import dev.psdflux.io.plot.CornerPlot;
import dev.psdflux.io.plot.Drawing;
import dev.psdflux.io.plot.Truth;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Model;
import dev.psdflux.mixture.Report;
import dev.psdflux.query.Questions;
import dev.psdflux.sample.stream.SampleStreams;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "plot",
    description = "Draw a corner plot: histograms and credible regions, beside the true density.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  psdflux plot ring.psd -o ring.svg",
      "  psdflux plot config/regression.yaml -o spring.png"
    })
final class PlotCommand implements Action {
  private static final int MOST_COLUMNS = 12;

  @Mixin ModelArgument model = new ModelArgument();

  @Mixin GivenOption given = new GivenOption();

  @Mixin ColumnsOption columns = new ColumnsOption();

  @Option(
      names = {"-o", "--output"},
      required = true,
      paramLabel = "FILE",
      description = "An .svg or .png file.")
  Path output = Path.of("");

  @Override
  public void run(Terminal terminal) {
    String name = output.toString().toLowerCase(Locale.ROOT);
    if (!name.endsWith(".svg") && !name.endsWith(".png")) {
      throw Main.usage("-o must end in .svg or .png");
    }
    int[] wanted = columns.select(model.input().columns());
    try (Destination destination = Destination.open(output, model.files(), terminal)) {
      Model fitted = model.fitted(given, terminal);
      SampleStreams streams = new SampleStreams(fitted);
      double[][] samples = new Questions(fitted, streams).samples();
      int[] shown = chooseColumns(wanted, fitted, samples, terminal);
      List<String> names = fitted.report().variables();
      Drawing plot =
          CornerPlot.of(
              Arrays.stream(shown).mapToObj(names::get).toList(),
              Arrays.stream(shown).mapToObj(column -> samples[column]).toArray(double[][]::new),
              Truth.of(streams, shown, samples[0].length, terminal::warn),
              notes(fitted.report(), shown.length));
      destination.replace(name.endsWith(".svg") ? plot.svg() : plot.png());
    }
  }

  /** Returns the indices of the columns to draw, in order. Nothing else chooses among them. */
  private int[] chooseColumns(int[] wanted, Model fitted, double[][] samples, Terminal terminal) {
    int axes = fitted instanceof Fitted one ? one.mixture().dimension() : 0;
    int most = columns.isGiven() ? Box.MAX_DIMENSION : Math.max(MOST_COLUMNS, axes);
    int[] shown =
        Arrays.stream(wanted).filter(column -> varies(samples[column])).limit(most).toArray();
    if (shown.length == 0) {
      throw Main.usage("there is nothing to plot: no column both varies and is finite");
    }
    if (shown.length < wanted.length) {
      terminal.note(
          "showing the first "
              + shown.length
              + " columns that vary and are finite, of "
              + wanted.length
              + "; --columns chooses others");
    }
    return shown;
  }

  /** Returns what a reader who has only the picture should know. */
  private static List<String> notes(Report report, int shown) {
    List<String> notes = new ArrayList<>();
    if (!report.converged()) {
      notes.add(
          String.format(Locale.ROOT, "A rough fit: Hellinger distance %.2g", report.hellinger()));
    }
    if (shown < report.variables().size()) {
      notes.add("Showing " + shown + " of " + report.variables().size() + " columns");
    }
    report.given().forEach((input, value) -> notes.add("Given " + input + " = " + value));
    return notes;
  }

  private static boolean varies(double[] values) {
    return Arrays.stream(values).allMatch(Double::isFinite)
        && Arrays.stream(values).anyMatch(value -> value != values[0]);
  }
}
