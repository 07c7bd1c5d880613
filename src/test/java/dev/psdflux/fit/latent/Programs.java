package dev.psdflux.fit.latent;

import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.Runs;
import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.io.text.ProblemLimits;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.DoubleStream;

/** Stan programs as the start of a fit. */
final class Programs {
  private Programs() {}

  static FitRun run(String program, String data) {
    String text = "stan: |\n" + program.indent(2) + "data: {" + data + "}";
    return new FitRun(
        ProblemReader.parse(text, ProblemLimits.DEFAULT).density(), Runs.OPTIONS.withThreads(2));
  }

  /** Prepares a program that has seeded data y, of this length J and this deviation. */
  static LatentFit prepare(String program, int length, double deviation) {
    Random random = new Random(1);
    double[] y =
        DoubleStream.generate(() -> deviation * random.nextGaussian()).limit(length).toArray();
    return LatentFit.of(
        run(
            "data { int J; vector[J] y; } " + program,
            "J: " + length + ", y: " + Arrays.toString(y)));
  }
}
