package dev.psdflux.cli;

import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.api.SampleOptions.Engine;
import dev.psdflux.io.SampleEncoder;
import dev.psdflux.io.SampleFormat;
import dev.psdflux.io.Values;
import dev.psdflux.sample.Fitted;
import dev.psdflux.sample.SampleStreams;
import java.nio.file.Path;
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
      "  psdflux sample ring.psd --format jsonl | head"
    })
final class SampleCommand implements Action {
  @Parameters(paramLabel = "PROBLEM|MODEL", description = "A problem file or a model file.")
  Path source = Path.of("");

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
      description = "csv, jsonl, npy or f64. Default: the extension of -o, or csv.")
  @Nullable String format;

  @Option(names = "--log-density", description = "Add the normalised log density as a column.")
  boolean logDensity;

  @Option(
      names = "--correct",
      paramLabel = "HOW",
      description = "Remove the model's error: reject, or weight for a column logWeight.")
  String correct = "none";

  @Option(
      names = "--rho",
      paramLabel = "R",
      description = "Draw from the paper's piecewise-constant distribution of this width.")
  @Nullable Double rho;

  @Option(
      names = "--engine",
      paramLabel = "ENGINE",
      description = "fast, or paper for Algorithm 1 as printed. Default: fast.")
  String engine = "fast";

  @Override
  public void run(Terminal terminal) {
    SampleOptions options = options().withWarnings(terminal::warn);
    SampleFormat chosen =
        format == null
            ? SampleFormat.ofFileName(String.valueOf(output))
            : Values.choice("--format", format, SampleFormat.class);
    chosen.checkLength(options.limit());
    Input input = Input.read(source);
    try (Destination destination = Destination.open(output, input.files(), terminal)) {
      if (!chosen.isText() && destination.isStandard() && terminal.outIsScreen()) {
        throw Main.usage("this format is binary; give -o a file, or redirect standard output");
      }
      Fitted fitted = input.fitted(fit -> fit.withThreads(options.threads()), terminal);
      terminal.warnOf(fitted.report(), "");
      SampleStreams streams = new SampleStreams(fitted);
      SampleEncoder encoder = chosen.encoder(streams.columns(options), options.limit());
      if (seed == null) {
        terminal.note("seed: " + options.seed());
      }
      if (count == null && !destination.isStandard()) {
        terminal.note("without -n, samples go to " + output + " until you interrupt");
      }
      new SamplePump(encoder, options, terminal).drain(streams.batches(options), destination);
    }
  }

  private SampleOptions options() {
    long chosenSeed =
        seed == null
            ? Values.freshSeed()
            : Values.whole("--seed", seed, Long.MIN_VALUE, Long.MAX_VALUE);
    SampleOptions options =
        SampleOptions.ofSeed(chosenSeed)
            .withStart(Values.whole("--start", start, 0, Long.MAX_VALUE))
            .withThreads(threads.count())
            .withLogDensity(logDensity)
            .withCorrection(Values.choice("--correct", correct, Correction.class))
            .withEngine(Values.choice("--engine", engine, Engine.class));
    if (count != null) {
      options = options.withLimit(Values.whole("-n", count, 0, Long.MAX_VALUE));
    }
    return rho == null ? options : options.withRho(rho);
  }
}
