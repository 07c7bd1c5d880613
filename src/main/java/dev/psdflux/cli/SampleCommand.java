package dev.psdflux.cli;

import dev.psdflux.api.CellError;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.api.SampleOptions.Engine;
import dev.psdflux.cli.option.ColumnsOption;
import dev.psdflux.cli.option.OutputGuard;
import dev.psdflux.cli.option.ProblemOptions;
import dev.psdflux.cli.option.StandardInput;
import dev.psdflux.io.output.PickedColumns;
import dev.psdflux.io.output.SampleEncoder;
import dev.psdflux.io.output.SampleFormat;
import dev.psdflux.io.table.PointsFile;
import dev.psdflux.io.text.NumberText;
import dev.psdflux.io.text.Values;
import dev.psdflux.mixture.Model;
import dev.psdflux.query.PlainModel;
import dev.psdflux.sample.stream.SampleStreams;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "sample",
    description = "Stream independent samples from a model, or fit a problem and stream from that.",
    sortOptions = false,
    sortSynopsis = false,
    footerHeading = "%nExamples:%n",
    footer = {
      "  psdflux sample config/ring.yaml -n 1e6 -o ring.csv",
      "  psdflux sample ring.psd -n 1000 --seed 1 --start 5000 --log-density",
      "  psdflux sample ring.psd --format jsonl | head",
      "  psdflux sample --density 'x*exp(-x)' --var x=0:inf -n 5"
    })
final class SampleCommand implements Action {
  @Parameters(
      paramLabel = "PROBLEM|MODEL",
      description =
          "A problem file, a Stan program or a model file; - is standard input. Leave it out with --density.")
  Path source = Path.of("");

  @Mixin ProblemOptions problemOptions = new ProblemOptions();

  @Mixin GivenOption given = new GivenOption();

  @Option(
      names = "--given-table",
      paramLabel = "FILE",
      description =
          "Draw one sample of a family for each row of a table whose header names its inputs.")
  @Nullable Path givenTable;

  @Option(
      names = {"-n", "--count"},
      paramLabel = "N",
      description = "How many samples, such as 1000 or 1e6. Default: no end.")
  @Nullable String count;

  @Option(
      names = "--seed",
      paramLabel = "S",
      description = "The seed of the stream, not of the fit. Default: drawn and shown.")
  @Nullable String seed;

  @Option(names = "--start", paramLabel = "I", description = "The first index. Default: 0.")
  String start = "0";

  @Mixin Threads threads = new Threads();

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FILE",
      description = "Where to write. Default: standard output.")
  @Nullable Path output;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      completionCandidates = HelpCommands.Formats.class,
      description = "csv, jsonl, npy, f64 or stan-csv. Default: the extension of -o, or csv.")
  @Nullable String format;

  @Mixin ColumnsOption columns = new ColumnsOption();

  @Option(names = "--log-density", description = "Add the normalised log density as a column.")
  boolean logDensity;

  @Option(
      names = "--correct",
      paramLabel = "HOW",
      completionCandidates = HelpCommands.Corrections.class,
      description = "Remove the model's error: reject, or weight for a column logWeight.")
  String correct = "none";

  @Option(
      names = "--rho",
      paramLabel = "R",
      description = "Draw from the paper's piecewise-constant distribution of this width.")
  @Nullable Double rho;

  @Option(
      names = "--rho-tv",
      paramLabel = "E",
      description = "Choose rho so that its total variation error is at most E.")
  @Nullable Double totalVariation;

  @Option(
      names = "--rho-hellinger",
      paramLabel = "E",
      description = "Choose rho so that its Hellinger error is at most E.")
  @Nullable Double hellinger;

  @Option(
      names = "--engine",
      paramLabel = "ENGINE",
      description = "fast, or paper for Algorithm 1 as printed. Default: fast.")
  String engine = "fast";

  @Override
  public void run(Terminal terminal) {
    SampleOptions asked = options().withWarnings(terminal::warn);
    SampleFormat chosen =
        format == null
            ? SampleFormat.ofFileName(String.valueOf(output))
            : Values.choice("--format", format, SampleFormat.class);
    chosen.check(asked);
    InputFile input = InputFile.read(source, problemOptions, terminal);
    int[] kept = kept(input.columns(), asked, chosen);
    double[] table = table(input, terminal);
    double[] values = givenTable == null ? given.values(input.inputs()) : new double[0];
    List<Path> files =
        Stream.concat(
                input.files().stream(),
                Stream.ofNullable(givenTable).filter(path -> !StandardInput.isDash(path)))
            .toList();
    try (Destination destination = Destination.open(output, files, terminal)) {
      if (!chosen.isText() && destination.isStandard() && terminal.outIsScreen()) {
        throw Main.usage("this format is binary; give -o a file, or redirect standard output");
      }
      if (output != null && !destination.isStandard()) {
        OutputGuard.checkSamples(output, files, input.density());
        OutputGuard.warningFor(output, chosen).ifPresent(terminal::warn);
      }
      Model whole = input.fitted(fit -> fit.withThreads(asked.threads()), terminal);
      Model fitted = givenTable == null ? whole.given(values) : whole;
      terminal.warnOf(fitted.report(), "");
      SampleOptions options = withRho(asked, fitted, terminal);
      SampleStreams streams = new SampleStreams(fitted);
      options = givenTable == null ? options : streams.limitedTo(table, options);
      List<String> names = streams.columns(options);
      SampleEncoder encoder =
          columns.isGiven()
              ? new PickedColumns(
                  chosen.encoder(Arrays.stream(kept).mapToObj(names::get).toList(), options), kept)
              : chosen.encoder(names, options);
      announce(options, destination, terminal);
      new SamplePump(encoder, options, terminal)
          .drain(
              givenTable == null ? streams.reader(options) : streams.reader(options, table),
              destination);
    }
  }

  private void announce(SampleOptions options, Destination destination, Terminal terminal) {
    if (seed == null) {
      terminal.note("seed: " + options.seed());
    }
    OptionalLong length = SampleFormat.length(options);
    if (!length.equals(options.limit())) {
      terminal.warn(
          "the last index is 2^63 - 1, so the stream ends after "
              + length.orElseThrow()
              + " of the "
              + options.limit().orElseThrow()
              + " samples");
    }
    if (options.limit().isEmpty() && !destination.isStandard()) {
      terminal.note("without -n, samples go to " + output + " until you interrupt");
    }
  }

  /** Returns the places of the columns to write. Those that options add are never dropped. */
  private int[] kept(List<String> own, SampleOptions options, SampleFormat chosen) {
    // Stan's CSV has a place of its own for the log density.
    List<String> all = SampleStreams.columns(own, options);
    int[] named = columns.select(chosen == SampleFormat.STAN_CSV ? own : all);
    return IntStream.concat(Arrays.stream(named), IntStream.range(own.size(), all.size()))
        .distinct()
        .toArray();
  }

  /** Returns the rows of --given-table, or none. */
  private double[] table(InputFile input, Terminal terminal) {
    if (givenTable == null) {
      return new double[0];
    }
    if (!given.isEmpty()) {
      throw Main.usage("give only one of --given and --given-table");
    }
    if (input.inputs().isEmpty()) {
      throw Main.usage(
          "--given-table needs a family, but " + StandardInput.nameOf(source) + " has no inputs");
    }
    return PointsFile.readInputs(terminal.in().asFile(givenTable, "--given-table"), input.inputs());
  }

  private SampleOptions options() {
    SampleOptions options =
        SampleOptions.ofSeed(Values.seed("--seed", seed))
            .withStart(Values.whole("--start", start, 0, Long.MAX_VALUE))
            .withThreads(threads.count())
            .withLogDensity(logDensity)
            .withCorrection(Values.choice("--correct", correct, Correction.class))
            .withEngine(Values.choice("--engine", engine, Engine.class));
    if (count != null) {
      options = options.withLimit(Values.whole("-n", count, 0, Long.MAX_VALUE));
    }
    if (Stream.of(rho, totalVariation, hellinger).filter(Objects::nonNull).count() > 1) {
      throw Main.usage("give only one of --rho, --rho-tv and --rho-hellinger");
    }
    return rho == null ? options : options.withRho(rho);
  }

  /** Chooses rho from a tolerance, and shows the bounds on its error where the paper has them. */
  private SampleOptions withRho(SampleOptions asked, Model fitted, Terminal terminal) {
    SampleOptions options = asked;
    if (totalVariation != null) {
      options =
          asked.withRho(PlainModel.of(fitted, "--rho-tv").rhoForTotalVariation(totalVariation));
    } else if (hellinger != null) {
      options = asked.withRho(PlainModel.of(fitted, "--rho-hellinger").rhoForHellinger(hellinger));
    }
    if (options.rho().isPresent() && PlainModel.describes(fitted) && fitted.box().isBounded()) {
      CellError error = PlainModel.of(fitted, "--rho").cellError(options.rho().getAsDouble());
      terminal.note(
          String.format(
              Locale.ROOT,
              "rho %s strays from the model by at most %.3g in total variation, %.3g in Hellinger distance and %.3g in Wasserstein distance",
              NumberText.json(error.rho()),
              error.totalVariation(),
              error.hellinger(),
              error.wasserstein()));
    }
    return options;
  }
}
