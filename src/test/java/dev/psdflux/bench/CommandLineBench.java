package dev.psdflux.bench;

import dev.psdflux.FittedModel;
import dev.psdflux.PsdFlux;
import dev.psdflux.api.SampleIterator;
import dev.psdflux.api.SampleOptions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleSupplier;
import java.util.stream.DoubleStream;

/**
 * Prints what the launcher's users get: samples beside the library's, start-up, CSV and fit time.
 */
final class CommandLineBench {
  private static final long START = 1L << 20;
  private static final double SAMPLING_NANOS = 2e9;
  private static final double WARM_UP_SECONDS = 10;

  private final Path launcher;

  private CommandLineBench(Path root) {
    launcher = root.resolve("psdflux");
  }

  /** Takes the project's root, that of another checkout or a dash, and the problems. */
  public static void main(String[] arguments) throws IOException {
    Path root = Path.of(arguments[0]);
    CommandLineBench bench = new CommandLineBench(root);
    CommandLineBench other =
        arguments[1].equals("-") ? null : new CommandLineBench(Path.of(arguments[1]));
    Path model = Files.createDirectories(root.resolve("target/bench")).resolve("command.psd");
    Map<String, Map<String, Double>> results = new LinkedHashMap<>();
    for (String problem : Arrays.copyOfRange(arguments, 2, arguments.length)) {
      results.put(
          Path.of(problem).getFileName().toString().replaceFirst("\\.\\w+$", ""),
          bench.measure(problem, model, other));
    }
    System.out.println("Java " + Runtime.version());
    RivalsBench.print(results);
  }

  private Map<String, Double> measure(String problem, Path model, CommandLineBench other) {
    Map<String, Double> figures = new LinkedHashMap<>();
    // The other checkout goes first, and this one's model is the one that stays.
    compare(figures, "Fit, as a whole command", other, "fit " + problem + " -o " + model);
    String sample = "sample " + model + " --seed=1 --threads=1 ";
    compare(figures, "First sample from a saved model", other, sample + "-n 1");
    FittedModel fitted = FittedModel.load(model);
    SampleIterator samples = fitted.iterator(SampleOptions.ofSeed(1).withStart(START));
    int columns = fitted.report().variables().size();
    double[] rows = new double[4096 * columns];
    long count = (long) (SAMPLING_NANOS / Timing.nanosPerItem(() -> samples.fill(rows)));
    double startUp = figures.get("First sample from a saved model, s");
    figures.put(
        "A sample as f64, over the library's",
        median(
            3,
            () ->
                1e9
                    * (seconds(sample + "--format=f64 -n " + count) - startUp)
                    / count
                    / Timing.turn(() -> samples.fill(rows))));
    long lines = 60_000_000 / columns;
    figures.put(
        "CSV, start-up included, million numbers/s",
        lines * columns / 1e6 / median(3, () -> seconds(sample + "-n " + lines)));
    figures.put(
        "The same with the default threads",
        lines * columns / 1e6 / median(3, () -> seconds("sample " + model + " -n " + lines)));
    figures.put("Fit in a warm JVM, ms", 1e3 * warmFit(Path.of(problem)));
    return figures;
  }

  private void compare(
      Map<String, Double> figures, String label, CommandLineBench other, String command) {
    double[] own = new double[5];
    double[] ratios = new double[own.length];
    for (int run = 0; run < own.length; run++) {
      double theirs = other == null ? Double.NaN : other.seconds(command);
      own[run] = seconds(command);
      ratios[run] = own[run] / theirs;
    }
    figures.put(label + ", s", Timing.median(own));
    if (other != null) {
      figures.put(label + ", over the other checkout's", Timing.median(ratios));
    }
  }

  private static double warmFit(Path problem) {
    DoubleSupplier fit = () -> Timing.seconds(() -> PsdFlux.fitFile(problem).block());
    for (double spent = 0; spent < WARM_UP_SECONDS; ) {
      spent += fit.getAsDouble();
    }
    return median(11, fit);
  }

  private double seconds(String command) {
    List<String> words = new ArrayList<>(List.of(launcher.toString()));
    words.addAll(List.of(command.split(" ")));
    return Timing.seconds(
        () -> {
          try {
            Process process =
                new ProcessBuilder(words)
                    .redirectOutput(Redirect.DISCARD)
                    .redirectError(Redirect.DISCARD)
                    .start();
            if (process.onExit().join().exitValue() != 0) {
              throw new IllegalStateException("this failed: " + words);
            }
          } catch (IOException failure) {
            throw new UncheckedIOException(failure);
          }
        });
  }

  private static double median(int runs, DoubleSupplier measure) {
    return Timing.median(DoubleStream.generate(measure).limit(runs).toArray());
  }
}
