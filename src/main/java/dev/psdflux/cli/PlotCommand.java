package dev.psdflux.cli;

import dev.psdflux.io.plot.CornerPlot;
import dev.psdflux.io.plot.Drawing;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Model;
import dev.psdflux.query.Questions;
import dev.psdflux.sample.stream.SampleStreams;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "plot",
    description = "Draw a corner plot: a histogram of each variable and of each pair.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  psdflux plot ring.psd -o ring.svg",
      "  psdflux plot config/regression.yaml -o spring.png"
    })
final class PlotCommand implements Action {
  private static final int MOST_COLUMNS = 12;

  @Mixin ModelArgument model = new ModelArgument();

  @Mixin GivenOption given = new GivenOption();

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
    try (Destination destination = Destination.open(output, model.files(), terminal)) {
      Model fitted = model.fitted(given, terminal);
      List<String> names = fitted.report().variables();
      double[][] samples = new Questions(fitted, new SampleStreams(fitted)).samples();
      int most =
          Math.max(MOST_COLUMNS, fitted instanceof Fitted one ? one.mixture().dimension() : 0);
      int[] shown =
          IntStream.range(0, names.size())
              .filter(column -> varies(samples[column]))
              .limit(most)
              .toArray();
      if (shown.length < names.size()) {
        terminal.note(
            "showing the first "
                + shown.length
                + " columns that vary and are finite, of "
                + names.size());
      }
      Drawing plot =
          CornerPlot.of(
              Arrays.stream(shown).mapToObj(names::get).toList(),
              Arrays.stream(shown).mapToObj(column -> samples[column]).toArray(double[][]::new));
      destination.replace(name.endsWith(".svg") ? plot.svg() : plot.png());
    }
  }

  private static boolean varies(double[] values) {
    return Arrays.stream(values).allMatch(Double::isFinite)
        && Arrays.stream(values).anyMatch(value -> value != values[0]);
  }
}
