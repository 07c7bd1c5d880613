package dev.psdflux.bench;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.psdflux.FittedModel;
import dev.psdflux.PsdFlux;
import dev.psdflux.bench.SoakServer.Memory;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;

/**
 * Runs mixed clients against a server in 256 MB, and fails on a wrong sample, an error or a leak.
 */
final class Soak {
  private static final int MOST_READINGS = 40;
  private static final int LEAST_READINGS = 10;
  private static final int SPARE_FILES = 500;
  private static final double GROWTH = 1.1;
  private static final int SETTLE_SECONDS = 30;

  private final List<String> faults = new ArrayList<>();
  private final List<Memory> readings = new ArrayList<>();

  private Soak() {}

  /** Takes the project's root, the minutes and the number of idle streams. */
  public static void main(String[] arguments) throws IOException, InterruptedException {
    Path root = Path.of(arguments[0]);
    double minutes = Double.parseDouble(arguments[1]);
    int idle = Integer.parseInt(arguments[2]);
    if (ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean system
        && system.getMaxFileDescriptorCount() < idle + SPARE_FILES) {
      System.err.println(
          "raise `ulimit -Hn` to " + (idle + SPARE_FILES) + ", or ask for fewer idle streams");
      System.exit(2);
    }
    Path file =
        Files.createDirectories(root.resolve("target/soak")).resolve(SoakClients.MODEL + ".psd");
    PsdFlux.fitFile(root.resolve("config/ring.yaml")).block().save(file);
    Soak soak = new Soak();
    try (SoakServer server = new SoakServer(file)) {
      System.out.println(
          "Java "
              + Runtime.version()
              + ", "
              + arguments[1]
              + " minutes, "
              + idle
              + " idle streams");
      soak.run(server, new SoakClients(server.port, FittedModel.load(file)), minutes, idle);
    }
    soak.faults.forEach(fault -> System.err.println("FAILED: " + fault));
    System.exit(soak.faults.isEmpty() ? 0 : 1);
  }

  private void run(SoakServer server, SoakClients clients, double minutes, int idle)
      throws IOException, InterruptedException {
    clients.start(idle);
    int count = (int) Math.max(LEAST_READINGS, Math.min(MOST_READINGS, 10 * minutes));
    long began = System.currentTimeMillis();
    for (int i = 1; i <= count; i++) {
      Thread.sleep(
          Math.max(0, began + (long) (60_000 * minutes * i / count) - System.currentTimeMillis()));
      readings.add(server.memory());
      System.err.println(i + "/" + count + " " + readings.get(i - 1));
    }
    clients.stop();
    for (int waited = 0; waited < SETTLE_SECONDS && !server.held().isEmpty(); waited++) {
      Thread.sleep(1000);
    }
    server.held().forEach(gauge -> faults.add(gauge + " did not return to zero"));
    faults.addAll(server.faults());
    reportClients(clients);
    System.out.println(
        "\n| Memory, MB | Least, second fifth | Least, last fifth | Peak |\n|---|--:|--:|--:|");
    // The allowances cover what the mix of clients holds at one moment and not at another.
    reportMemory("Heap after a full collection", Memory::heap, 8);
    reportMemory("Direct", Memory::direct, 8);
    reportMemory("Resident", Memory::resident, 32);
  }

  private void reportClients(SoakClients clients) {
    System.out.println(
        "\n| Clients | Streams | Samples checked | Mismatches | Refusals | Errors |\n|---|--:|--:|--:|--:|--:|");
    clients.counts.forEach(
        (kind, seen) -> {
          System.out.printf(
              Locale.ROOT,
              "| %s | %,d | %,d | %,d | %,d | %,d |%n",
              kind,
              seen.streams.sum(),
              seen.samples.sum(),
              seen.mismatches.sum(),
              seen.refusals.sum(),
              seen.errors.sum());
          if (seen.mismatches.sum() + seen.errors.sum() > 0 || seen.samples.sum() == 0) {
            faults.add("the " + kind + " clients met errors, wrong samples or none");
          }
          if (kind.equals("idle") && seen.refusals.sum() > 0) {
            faults.add("the server did not hold every idle stream");
          }
        });
  }

  // The first fifth is left out, while the compiler, the pools and the cache of models fill.
  private void reportMemory(String name, ToDoubleFunction<Memory> figure, double allowance) {
    int fifth = readings.size() / 5;
    double first = least(readings.subList(fifth, 2 * fifth), figure);
    double last = least(readings.subList(readings.size() - fifth, readings.size()), figure);
    double peak = readings.stream().mapToDouble(figure).max().orElseThrow();
    System.out.printf(Locale.ROOT, "| %s | %.0f | %.0f | %.0f |%n", name, first, last, peak);
    if (last > GROWTH * first + allowance) {
      faults.add("memory grew: " + name);
    }
  }

  // A reading during a fit is some 20 MB higher, but only a leak raises the least of several.
  private static double least(List<Memory> part, ToDoubleFunction<Memory> figure) {
    return part.stream().mapToDouble(figure).min().orElseThrow();
  }
}
