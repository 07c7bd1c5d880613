package dev.psdflux.bench;

import dev.psdflux.api.Box;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.problem.Problem;
import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.sample.stream.SampleReader;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.target.Density;
import dev.psdflux.testing.Problems;
import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;

/** Measures one Stan program in a JVM of its own, and prints each figure as a name and a number. */
final class ProgramBench {
  private static final int POINTS = 64;
  private static final int ROWS = 256;

  private ProgramBench() {}

  /** Returns the figures from a new JVM, with those of a fit and its samples if asked. */
  static Map<String, Double> measure(StanFiles files, boolean fit)
      throws IOException, InterruptedException {
    return figures(
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        "-cp",
        System.getProperty("java.class.path"),
        ProgramBench.class.getName(),
        files.program().toString(),
        files.data().toString(),
        String.valueOf(fit));
  }

  static Map<String, Double> figures(String... command) throws IOException, InterruptedException {
    Process child =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
    Map<String, Double> figures = new HashMap<>();
    child
        .inputReader()
        .lines()
        .filter(line -> line.matches("\\w+ \\d\\S* ?"))
        .map(line -> line.split(" "))
        .forEach(pair -> figures.put(pair[0], Double.valueOf(pair[1])));
    if (child.waitFor() != 0) {
      throw new IOException(command[0] + " failed");
    }
    return figures;
  }

  public static void main(String[] arguments) {
    long began = System.nanoTime();
    Problem problem = ProblemReader.withData(Path.of(arguments[0]), Path.of(arguments[1]));
    Density.Evaluator evaluator = problem.density().newEvaluator();
    Box box = problem.density().box();
    double[][] points = new double[box.dimension()][];
    Arrays.setAll(
        points,
        axis ->
            new Random(axis)
                .doubles(POINTS, 0.2, 0.3)
                .map(
                    step ->
                        Double.isFinite(box.low(axis))
                            ? box.low(axis) + step * Math.min(1, box.high(axis) - box.low(axis))
                            : Math.min(0, box.high(axis)) - step)
                .toArray());
    double[] values = new double[POINTS];
    evaluator.values(points, 1, values);
    print("ready", (System.nanoTime() - began) / 1e9);
    print("dimension", box.dimension());
    if (Boolean.parseBoolean(arguments[2])) {
      fitAndSample(problem);
    }
    double[][] slopes = new double[points.length][POINTS];
    print(
        "value",
        Timing.nanosPerItem(
            () -> {
              evaluator.values(points, POINTS, values);
              return POINTS;
            }));
    print(
        "gradient",
        Timing.nanosPerItem(
            () -> {
              evaluator.gradients(points, POINTS, values, slopes);
              return POINTS;
            }));
    System.gc();
    print("bytes", Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory());
    Reference.reachabilityFence(evaluator);
  }

  private static void fitAndSample(Problem problem) {
    AtomicReference<Fitted> fitted = new AtomicReference<>();
    print("fit", Timing.seconds(() -> fitted.set(Problems.fit(problem))));
    print("hellinger", fitted.get().report().hellinger());
    SampleStreams streams = new SampleStreams(fitted.get());
    for (SampleOptions.Correction correction :
        List.of(SampleOptions.Correction.NONE, SampleOptions.Correction.REJECT)) {
      SampleReader reader =
          streams.reader(SampleOptions.ofSeed(1).withStart(1L << 30).withCorrection(correction));
      double[] rows = new double[ROWS * reader.columns()];
      print(correction.name(), 1e9 / Timing.nanosPerItem(() -> reader.read(rows, 0, ROWS)));
    }
  }

  private static void print(String name, double value) {
    System.out.println(name + " " + value);
  }
}
