package dev.psdflux.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.psdflux.testing.ChildJvm;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/** Prints the tables of psdflux beside its rivals, for some problem files. */
final class RivalsBench {
  private static final String PINV =
      """
      import math, numpy, statistics, timeit
      from scipy.stats.sampling import NumericalInversePolynomial
      class Wells:
          def pdf(self, x): return math.exp(-(x * x - 1) ** 2 / 0.4)
      sampler = NumericalInversePolynomial(Wells(), domain=(-3, 3), center=1, random_state=numpy.random.default_rng(1))
      print(statistics.median(timeit.repeat(lambda: sampler.rvs(10**6), number=1, repeat=21)) * 1e3)
      """;

  private RivalsBench() {}

  public static void main(String[] problems) throws IOException, InterruptedException {
    double pinv = python(PINV);
    Map<String, Map<String, Double>> results = new LinkedHashMap<>();
    for (String problem : problems) {
      Process child = ChildJvm.of(ProblemBench.class, List.of(), problem).start();
      Map<String, Double> figures =
          child
              .inputReader()
              .lines()
              .map(line -> line.split(" "))
              .collect(Collectors.toMap(pair -> pair[0], pair -> Double.valueOf(pair[1])));
      if (child.waitFor() != 0) {
        throw new IllegalStateException("the benchmark of " + problem + " failed");
      }
      String name = Path.of(problem).getFileName().toString().replaceFirst("\\.\\w+$", "");
      results.put(name + " (" + figures.get("dimension").intValue() + "-D)", figures);
    }
    System.out.println(
        "Java "
            + Runtime.version()
            + "; a PINV draw: "
            + (Double.isNaN(pinv) ? "SciPy is missing" : Timing.shown(pinv) + " ns"));
    Map<String, ToDoubleFunction<Map<String, Double>>> own = new LinkedHashMap<>();
    own.put("Fit, s", row -> row.get("fit"));
    own.put("Hellinger", row -> row.get("hellinger"));
    own.put("Sample, ns", row -> row.get("reader"));
    own.put("In PINV draws", row -> row.get("reader") / pinv);
    own.put("In floors", row -> row.get("reader") / row.get("floor"));
    own.put("With reject, ns", row -> row.get("reject"));
    own.put("With reject, in PINV draws", row -> row.get("reject") / pinv);
    own.put("Bytes allocated", row -> row.get("bytes"));
    own.put("Flux of batches, ns", row -> row.get("batches"));
    own.put("Flux of singles, ns", row -> row.get("singles"));
    own.put("Gain from 2 threads", row -> row.get("batches") / row.get("twoThreads"));
    print(own, results);
    Map<String, ToDoubleFunction<Map<String, Double>>> rivals = new LinkedHashMap<>();
    rivals.put("Floor, ns", row -> row.get("floor"));
    rivals.put("Paper engine, ns", row -> row.get("paper"));
    rivals.put("Rejection, ns", row -> row.get("rejection"));
    rivals.put("Grid, ns", row -> row.get("grid"));
    rivals.put("Grid's Hellinger", row -> row.get("gridDistance"));
    rivals.put("Metropolis, ns", row -> row.get("metropolis"));
    rivals.put("Samples to beat rejection", row -> breakEven(row, "rejection"));
    rivals.put("Samples to beat Metropolis", row -> breakEven(row, "metropolis"));
    print(rivals, results);
  }

  private static double breakEven(Map<String, Double> row, String rival) {
    return Math.ceil(1e9 * row.get("fit") / Math.max(0, row.get(rival) - row.get("reader")));
  }

  /** Prints the figures as they are, under their own labels. */
  static void print(Map<String, Map<String, Double>> results) {
    Map<String, ToDoubleFunction<Map<String, Double>>> rows = new LinkedHashMap<>();
    results
        .values()
        .iterator()
        .next()
        .keySet()
        .forEach(label -> rows.put(label, figures -> figures.get(label)));
    print(rows, results);
  }

  static void print(
      Map<String, ToDoubleFunction<Map<String, Double>>> figures,
      Map<String, Map<String, Double>> results) {
    System.out.println("\n| | " + String.join(" | ", results.keySet()) + " |");
    System.out.println("|---" + "|--:".repeat(results.size()) + "|");
    figures.forEach(
        (label, figure) ->
            System.out.println(
                results.values().stream()
                    .map(row -> Timing.shown(figure.applyAsDouble(row)))
                    .collect(Collectors.joining(" | ", "| " + label + " | ", " |"))));
  }

  /** Returns the number that a script prints, or NaN if it cannot run. */
  static double python(String script) throws InterruptedException {
    try {
      Process python =
          new ProcessBuilder("python3", "-c", script)
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start();
      String answer = new String(python.getInputStream().readAllBytes(), UTF_8);
      return python.waitFor() == 0 ? Double.parseDouble(answer) : Double.NaN;
    } catch (IOException noPython) {
      return Double.NaN;
    }
  }
}
