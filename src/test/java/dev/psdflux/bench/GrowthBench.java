package dev.psdflux.bench;

import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** Measures how the costs of a Stan program grow with its rows, and with its groups. */
final class GrowthBench {
  private GrowthBench() {}

  /** Takes the project's root. */
  public static void main(String[] arguments) throws IOException, InterruptedException {
    MadeUpPrograms programs = new MadeUpPrograms(Path.of(arguments[0]));
    Map<String, Map<String, Double>> results = new LinkedHashMap<>();
    for (int rows : new int[] {10_000, 100_000, 1_000_000}) {
      results.put(
          Timing.shown(rows) + " rows", ProgramBench.measure(programs.regression(rows), false));
    }
    Map<String, ToDoubleFunction<Map<String, Double>>> lines = new LinkedHashMap<>();
    lines.put("Ready to evaluate, s", row -> row.get("ready"));
    lines.put("A value, µs", row -> row.get("value") / 1e3);
    lines.put("A gradient, µs", row -> row.get("gradient") / 1e3);
    lines.put("Heap in use, MB", row -> row.get("bytes") / 1e6);
    RivalsBench.print(lines, results);
    results.clear();
    lines.clear();
    for (int groups : new int[] {200, 2000}) {
      results.put(
          Timing.shown(groups) + " groups", ProgramBench.measure(programs.groups(groups), true));
    }
    lines.put("Fit, s", row -> row.get("fit"));
    lines.put("A sample, µs", row -> 1e6 / row.get("NONE"));
    lines.put("With reject, µs", row -> 1e6 / row.get("REJECT"));
    RivalsBench.print(lines, results);
  }
}
