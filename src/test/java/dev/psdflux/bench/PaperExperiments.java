package dev.psdflux.bench;

import dev.psdflux.api.FitOptions;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.io.plot.Drawing;
import dev.psdflux.io.plot.Drawing.Anchor;
import dev.psdflux.io.plot.Panel;
import dev.psdflux.io.plot.Range;
import dev.psdflux.io.problem.Problem;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.testing.Problems;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;

/** Repeats the paper's experiments. It prints their tables, and draws their figures in a folder. */
final class PaperExperiments {
  private static final String PLANE = "x: [-3, 3], y: [-3, 3]";
  private static final String BUMPS =
      "let: {a: (x + 1)^2 + (y + 1)^2, b: (x - 1)^2 + (y - 1)^2}, density: 0.3*exp(-a/0.98) + 0.4*(exp(-b/0.98) - exp(-b/0.72)), ";
  private static final Range AXIS = new Range(-3, 3);
  private static final int SIDE = 240;

  private PaperExperiments() {}

  public static void main(String[] arguments) throws IOException {
    Path folder = Files.createDirectories(Path.of(arguments[0]));
    System.out.println(
        "| Target | Method | n | m | tau | lambda | Hellinger | Optimality gap | Seconds |\n|---|---|--:|--:|--:|--:|--:|--:|--:|");
    Fitted bumps =
        fit(
            "2-D",
            Problems.parse(
                PLANE, BUMPS + "fit: {method: rank-one, evaluations: 100000, centers: 300}"));
    fit(
        "2-D",
        Problems.parse(
            PLANE,
            BUMPS
                + "fit: {method: rank-one, evaluations: 1000000, centers: 1000, solver: conjugate-gradient}"));
    fit("2-D", Problems.parse(PLANE, BUMPS + "fit: {method: general}"));
    fit(
        "5-D, signed root",
        MmdExperiment.problem(true, "method: rank-one, evaluations: 20000, centers: 50"));
    fit(
        "5-D, density",
        MmdExperiment.problem(false, "method: rank-one, evaluations: 20000, centers: 50"));
    fit(
        "5-D, density",
        MmdExperiment.problem(false, "method: general, evaluations: 20000, centers: 50"));
    Files.write(folder.resolve("paper-fit.png"), fitFigure(bumps).png());
    Files.write(folder.resolve("paper-rho.png"), rhoFigure(bumps).png());
    Files.write(folder.resolve("paper-mmd.png"), MmdExperiment.run().png());
  }

  private static Fitted fit(String target, Problem problem) {
    long began = System.nanoTime();
    Fitted fitted = Problems.fit(problem);
    Map<String, Double> details = fitted.report().details();
    System.out.printf(
        Locale.ROOT,
        "| %s | %s | %,.0f | %d | %s | %.0e | %.4f | %s | %.1f |%n",
        target,
        problem.options().method() == FitOptions.Method.GENERAL
            ? "general"
            : details.containsKey("iterations") ? "rank-one, iterative" : "rank-one, direct",
        details.get("designPoints"),
        fitted.report().centers(),
        Timing.shown(details.get("tau")),
        details.get("lambda"),
        fitted.report().hellinger(),
        Timing.shown(details.getOrDefault("optimalityGap", Double.NaN)),
        (System.nanoTime() - began) / 1e9);
    return fitted;
  }

  private static Drawing fitFigure(Fitted fitted) {
    Drawing drawing = new Drawing(3 * (SIDE + 10) + 10, SIDE + 40);
    SampleOptions options = SampleOptions.ofSeed(1);
    shade(
        panel(drawing, 0, "The target"),
        Problems.draw(fitted, options.withCorrection(SampleOptions.Correction.REJECT), 4_000_000),
        80);
    shade(panel(drawing, 1, "The model"), Problems.draw(fitted, options, 4_000_000), 80);
    Panel dots = panel(drawing, 2, "1,000 samples");
    double[][] samples =
        Problems.draw(fitted, options.withEngine(SampleOptions.Engine.PAPER).withRho(1e-3), 1000);
    for (int i = 0; i < 1000; i++) {
      drawing.fill(
          dots.x() + SIDE * (3 + samples[0][i]) / 6,
          dots.y() + SIDE * (3 - samples[1][i]) / 6,
          2,
          2,
          0x1f5fbf);
    }
    dots.frame();
    return drawing;
  }

  private static Drawing rhoFigure(Fitted fitted) {
    double[] widths = {1.5, 0.75, 0.375, 0.09375};
    Drawing drawing = new Drawing(widths.length * (SIDE + 10) + 10, SIDE + 40);
    for (int j = 0; j < widths.length; j++) {
      shade(
          panel(drawing, j, "rho = " + widths[j]),
          Problems.draw(fitted, SampleOptions.ofSeed(1).withRho(widths[j]), 1_000_000),
          64);
    }
    return drawing;
  }

  private static Panel panel(Drawing drawing, int position, String title) {
    int left = 10 + position * (SIDE + 10);
    drawing.label(title, left + SIDE / 2.0, 20, 14, Anchor.MIDDLE);
    return new Panel(drawing, left, 30, SIDE);
  }

  private static void shade(Panel panel, double[][] samples, int bins) {
    panel.shade(samples[0], AXIS, bins, samples[1], AXIS, bins);
    panel.frame();
  }
}
