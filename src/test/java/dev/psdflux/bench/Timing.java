package dev.psdflux.bench;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.LongSupplier;

/** Stopwatches and child processes for the benchmarks. */
final class Timing {
  private static final int ROUNDS = 5;
  private static final long ROUND_NANOS = 300_000_000;
  private static final int WARM_UP_ROUNDS = 4;

  private Timing() {}

  /** Returns the median nanoseconds per item, of work that returns how many items it made. */
  static double nanosPerItem(LongSupplier work) {
    double[] costs = new double[ROUNDS];
    for (int round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
      long began = System.nanoTime();
      long items = 0;
      while (System.nanoTime() - began < ROUND_NANOS) {
        items += work.getAsLong();
      }
      costs[Math.max(round, 0)] = (System.nanoTime() - began) / (double) items;
    }
    return median(costs);
  }

  static double seconds(Runnable work) {
    long began = System.nanoTime();
    work.run();
    return (System.nanoTime() - began) / 1e9;
  }

  static double median(double[] values) {
    return Arrays.stream(values).sorted().toArray()[values.length / 2];
  }

  /** Returns a number with about three significant digits. */
  static String shown(double value) {
    if (!Double.isFinite(value)) {
      return "-";
    }
    String format =
        value >= 1e7 || (value < 0.001 && value > 0)
            ? "%.0e"
            : value >= 100 ? "%,.0f" : value >= 10 ? "%.1f" : value >= 0.1 ? "%.2f" : "%.3f";
    return String.format(Locale.ROOT, format, value);
  }

  /** Starts a class in a new JVM like this one. */
  static Process java(Class<?> main, String... arguments) throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    command.addAll(List.of(arguments));
    return new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
  }
}
