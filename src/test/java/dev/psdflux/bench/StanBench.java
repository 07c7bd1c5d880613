package dev.psdflux.bench;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** Sets Stan programs under psdflux beside the same under RStan, where that is installed. */
final class StanBench {
  private StanBench() {}

  /** Takes the project's root, and then any programs, each with its data. */
  public static void main(String[] arguments) throws IOException, InterruptedException {
    Path root = Path.of(arguments[0]);
    List<StanFiles> programs = new ArrayList<>();
    for (int at = 1; at < arguments.length; at += 2) {
      programs.add(new StanFiles(Path.of(arguments[at]), Path.of(arguments[at + 1])));
    }
    if (programs.isEmpty()) {
      programs.add(
          new StanFiles(
              root.resolve("config/orchards.stan"), root.resolve("config/orchards.json")));
      programs.add(new MadeUpPrograms(root).counts(600));
    }
    Map<String, Map<String, Double>> results = new LinkedHashMap<>();
    for (StanFiles files : programs) {
      Map<String, Double> figures = ProgramBench.measure(files, true);
      try {
        figures.putAll(
            ProgramBench.figures(
                "Rscript",
                root.resolve("src/bench/stan.R").toString(),
                files.program().toString(),
                files.data().toString()));
      } catch (IOException noStan) {
        System.err.println("Stan did not run: " + noStan.getMessage());
      }
      results.put(files.program().getFileName().toString().replace(".stan", ""), figures);
    }
    Map<String, ToDoubleFunction<Map<String, Double>>> lines = new LinkedHashMap<>();
    lines.put("Parameters", row -> row.get("dimension"));
    lines.put("Ready to evaluate, s", row -> row.get("ready"));
    lines.put("A gradient, in values", row -> row.get("gradient") / row.get("value"));
    lines.put("Fit, s", row -> row.get("fit"));
    lines.put("Hellinger", row -> row.get("hellinger"));
    lines.put("Samples a second", row -> row.get("NONE"));
    lines.put("With reject", row -> row.get("REJECT"));
    lines.put("Stan's compilation, s", row -> row.getOrDefault("stanCompile", Double.NaN));
    lines.put("Stan's effective draws a second", row -> row.getOrDefault("stan", Double.NaN));
    lines.put(
        "With reject, over Stan", row -> row.get("REJECT") / row.getOrDefault("stan", Double.NaN));
    RivalsBench.print(lines, results);
  }
}
