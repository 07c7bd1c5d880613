package dev.psdflux.cli;

import dev.psdflux.io.output.SampleEncoder;
import dev.psdflux.io.output.SampleFormat;
import dev.psdflux.io.table.PointsFile;
import dev.psdflux.mixture.Model;
import dev.psdflux.query.Questions;
import dev.psdflux.sample.stream.RowBatch;
import dev.psdflux.sample.stream.SampleStreams;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalLong;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "eval",
    description = "Print the model's normalised log density at each point, as CSV.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  psdflux eval ring.psd points.csv",
      "  printf 'x,y\\n3,0\\n' | psdflux eval ring.psd -"
    })
final class EvalCommand implements Action {
  @Mixin ModelArgument model = new ModelArgument();

  @Mixin GivenOption given = new GivenOption();

  @Parameters(
      index = "1",
      paramLabel = "POINTS",
      description =
          "A table whose header names the variables. Other columns are ignored. - is standard input.")
  Path points = Path.of("");

  @Override
  public void run(Terminal terminal) {
    model.input(); // first, so that a second dash is refused before it is read
    Path table = terminal.in().asFile(points, "the points");
    Model fitted = model.fitted(given, terminal);
    double[] logs =
        new Questions(fitted, new SampleStreams(fitted))
            .logDensity(PointsFile.read(table, fitted.parameters()));
    SampleEncoder encoder = SampleFormat.CSV.encoder(List.of("logDensity"), OptionalLong.empty());
    Destination.standard(terminal)
        .write(
            sink -> {
              sink.write(encoder.header());
              sink.write(encoder.encode(new RowBatch(0, logs.length, 1, logs)));
            });
  }
}
