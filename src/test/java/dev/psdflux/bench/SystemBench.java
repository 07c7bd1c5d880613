package dev.psdflux.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.psdflux.FittedModel;
import dev.psdflux.PsdFlux;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.client.PsdFluxClient;
import dev.psdflux.io.problem.Problem;
import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.io.table.PointsFile;
import dev.psdflux.numeric.Dense;
import dev.psdflux.server.RawSockets;
import dev.psdflux.target.Density;
import dev.psdflux.testing.ChildJvm;
import dev.psdflux.testing.Problems;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Measures what surrounds the sampler: the socket, formulas and fit time. */
final class SystemBench {
  private static final int BLOCK = 512;
  private static final SampleOptions LATE = SampleOptions.ofSeed(1).withStart(1L << 30);

  private final Path root;
  private final Path model;

  private SystemBench(Path root) {
    this.root = root;
    model = root.resolve("target/bench/ring.psd");
  }

  public static void main(String[] arguments) throws IOException {
    SystemBench bench = new SystemBench(Path.of(arguments[0]));
    System.out.println("Java " + Runtime.version() + "\n\n| Figure | Value |\n|---|--:|");
    FittedModel ring = PsdFlux.fitFile(bench.root.resolve("config/ring.yaml")).block();
    ring.save(bench.model);

    bench.socket(ring);
    bench.formulas();
    growth();
  }

  private void socket(FittedModel ring) throws IOException {
    Process server = launch("serve", model.toString(), "--port=0");
    try {
      String url = ChildJvm.url(server);
      PsdFluxClient client = PsdFluxClient.of(URI.create(url));
      // The server's compiler needs some seconds of traffic.
      client.batches("ring", LATE.withLimit(200_000_000)).blockLast();
      SampleOptions run = LATE.withLimit(30_000_000);
      IntToDoubleFunction local = turn -> Timing.drainOnce(ring.batches(run));
      print(
          "Binary WebSocket to a plain socket, share of the in-process rate",
          median(7, turn -> local.applyAsDouble(turn) / plainSocket(url)));
      print(
          "Binary WebSocket to the Java client, share of the in-process rate",
          median(
              11,
              turn -> local.applyAsDouble(turn) / Timing.drainOnce(client.batches("ring", run))));
      print(
          "First sample from a warm server, new connection, ms",
          1e3
              * median(
                  21,
                  seed ->
                      Timing.seconds(
                          () -> client.samples("ring", SampleOptions.ofSeed(seed)).blockFirst())));
    } finally {
      server.destroy();
    }
  }

  private static double plainSocket(String url) {
    try (Socket socket =
        RawSockets.open(
            url, "{'type':'open','model':'ring','format':'f64','start':" + LATE.start() + "}")) {
      InputStream in = socket.getInputStream();
      byte[] buffer = new byte[1 << 20];
      return Timing.nanosPerItem(
          () -> {
            try {
              return in.readNBytes(buffer, 0, buffer.length) / (2 * Double.BYTES);
            } catch (IOException failure) {
              throw new UncheckedIOException(failure);
            }
          });
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  private void formulas() throws IOException {
    compare("ring", x -> normal(Math.sqrt(x[0] * x[0] + x[1] * x[1]), 3, 0.3) + x[0] / 4);
    compare("shares", x -> 4 * Math.log(x[0]) + 7 * Math.log(x[1]) + 2 * Math.log(1 - x[0] - x[1]));
    compare(
        "funnel",
        x ->
            normal(x[0], 0, x[4])
                + normal(x[1], 0, x[4])
                + normal(x[2], 0, x[4])
                + normal(x[3], 0, x[4])
                + normal(Math.log(x[4]), 0, 1.2)
                - Math.log(x[4]));
    double[][] data = PointsFile.read(root.resolve("config/spring.csv"), List.of("load", "length"));
    compare(
        "regression",
        x -> {
          double squares = 0;
          for (int row = 0; row < data[0].length; row++) {
            double residual = data[1][row] - x[0] - x[1] * data[0][row];
            squares += residual * residual;
          }
          return data[0].length * normal(0, 0, x[2]) - squares / (2 * x[2] * x[2]) - x[2];
        });
  }

  private void compare(String example, ToDoubleFunction<double[]> lambda) {
    Density density = ProblemReader.read(root.resolve("config/" + example + ".yaml")).density();
    Density.Evaluator formula = density.newEvaluator();
    Random random = new Random(1);
    double[][] axes =
        density.names().stream()
            .map(name -> random.doubles(BLOCK, 0.1, 0.4).toArray())
            .toArray(double[][]::new);
    double[][] points = Dense.transpose(axes);
    double[] fromFormula = new double[BLOCK];
    double[] fromLambda = new double[BLOCK];
    double formulaCost =
        Timing.nanosPerItem(
            () -> {
              formula.values(axes, BLOCK, fromFormula);
              return BLOCK;
            });
    double lambdaCost =
        Timing.nanosPerItem(
            () -> {
              for (int i = 0; i < BLOCK; i++) {
                fromLambda[i] = lambda.applyAsDouble(points[i]);
              }
              return BLOCK;
            });
    assertThat(fromFormula[0]).isCloseTo(fromLambda[0], within(1e-9 * Math.abs(fromLambda[0])));
    print("Formula's time over a lambda's, " + example, formulaCost / lambdaCost);
  }

  private static void growth() {
    print(
        "Fit time at 10000 data rows, over that at 1000",
        fitSeconds(regression(10_000)) / fitSeconds(regression(1000)));
    UnaryOperator<String> paper =
        count ->
            "density: exp(-x^2 - x*y - y^2), fit: {method: rank-one, tau: 2, lambda: 1e-7, evaluations: "
                + count
                + "}";
    String plane = "x: [-3, 3], y: [-3, 3]";
    print(
        "Fit time of rank-one at 500000 evaluations, over that at 50000",
        fitSeconds(Problems.parse(plane, paper.apply("500000")))
            / fitSeconds(Problems.parse(plane, paper.apply("50000"))));
    UnaryOperator<String> auto =
        cap -> "density: floor(4*exp(-x^2 - x*y - y^2)), fit: {maxEvaluations: " + cap + "}";
    print(
        "Fit time of auto on steps, capped at 200000 evaluations, over that at 20000",
        fitSeconds(Problems.parse(plane, auto.apply("200000")))
            / fitSeconds(Problems.parse(plane, auto.apply("20000"))));
  }

  private static Problem regression(int rows) {
    Random random = new Random(rows);
    double[] inputs = random.doubles(rows).toArray();
    double[] outputs = Arrays.stream(inputs).map(t -> 1 + 2 * t + random.nextGaussian()).toArray();
    return Problems.parse(
        "a: [-inf, inf], b: [-inf, inf], s: [0, inf]",
        "data: {t: "
            + Arrays.toString(inputs)
            + ", y: "
            + Arrays.toString(outputs)
            + "}, logDensity: 'sum(student_t_lpdf(y, 4, a + b*t, s))'");
  }

  private static double fitSeconds(Problem problem) {
    return median(3, run -> Timing.seconds(() -> Problems.fit(problem)));
  }

  private static double normal(double value, double mean, double deviation) {
    double z = (value - mean) / deviation;
    return -z * z / 2 - Math.log(deviation) - Math.log(2 * Math.PI) / 2;
  }

  private Process launch(String... arguments) throws IOException {
    return new ProcessBuilder(
            Stream.concat(Stream.of(root.resolve("psdflux").toString()), Stream.of(arguments))
                .toList())
        .redirectError(ProcessBuilder.Redirect.DISCARD)
        .start();
  }

  private static double median(int runs, IntToDoubleFunction measure) {
    return Timing.median(IntStream.range(0, runs).mapToDouble(measure).toArray());
  }

  private static void print(String label, double value) {
    System.out.println("| " + label + " | " + Timing.shown(value) + " |");
  }
}
