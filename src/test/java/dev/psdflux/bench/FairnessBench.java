package dev.psdflux.bench;

import dev.psdflux.PsdFlux;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.client.PsdFluxClient;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import reactor.core.Disposable;

/** Times a cheap stream beside costly ones, and how long the server works on after they leave. */
final class FairnessBench {
  private static final int ROWS = 100_000;
  private static final int POLL_MILLIS = 20;

  private FairnessBench() {}

  /** Takes the project's root. */
  public static void main(String[] arguments) throws IOException, InterruptedException {
    Path root = Path.of(arguments[0]);
    Path file = Files.createDirectories(root.resolve("target/soak")).resolve("ring.psd");
    PsdFlux.fitFile(root.resolve("config/ring.yaml")).block().save(file);
    try (SoakServer server = new SoakServer(file)) {
      PsdFluxClient client = PsdFluxClient.of(URI.create("http://127.0.0.1:" + server.port));
      String costly = client.fit(costlyProblem()).block();
      System.out.println(
          "| Costly streams | First cheap samples, slowest of 10, ms | Work after the cancel, ms |\n|--:|--:|--:|");
      for (int count : new int[] {12, 100}) {
        List<Disposable> streams =
            IntStream.range(0, count)
                .mapToObj(
                    seed ->
                        client
                            .batches(
                                costly,
                                SampleOptions.ofSeed(seed)
                                    .withCorrection(SampleOptions.Correction.REJECT))
                            .subscribe())
                .toList();
        long slowest = 0;
        for (int seed = 0; seed < 10; seed++) {
          Thread.sleep(seed == 0 ? 100 : 500);
          long began = System.nanoTime();
          client.samples("ring", SampleOptions.ofSeed(seed).withLimit(10)).blockLast();
          slowest = Math.max(slowest, (System.nanoTime() - began) / 1_000_000);
        }
        streams.forEach(Disposable::dispose);
        System.out.printf("| %d | %d | %d |%n", count, slowest, millisUntilQuiet(server));
      }
    }
    System.exit(0);
  }

  /** Returns when the first of three polls in a row began that each saw the server nearly idle. */
  private static long millisUntilQuiet(SoakServer server) throws InterruptedException {
    long began = System.nanoTime();
    long lastBusy = began;
    for (int quiet = 0; quiet < 3; ) {
      long before = server.processorMillis();
      Thread.sleep(POLL_MILLIS);
      boolean busy = server.processorMillis() - before > POLL_MILLIS / 2;
      lastBusy = busy ? System.nanoTime() : lastBusy;
      quiet = busy ? 0 : quiet + 1;
    }
    return (lastBusy - began) / 1_000_000;
  }

  private static String costlyProblem() {
    String rows =
        new Random(1)
            .doubles(ROWS)
            .mapToObj(y -> String.format(Locale.ROOT, "%.3f", y))
            .collect(Collectors.joining(","));
    return "{\"variables\": {\"m\": [0, 1]}, \"data\": {\"y\": ["
        + rows
        + "]}, \"logDensity\": \"-sum(log1p((y - m)^2))\"}";
  }
}
