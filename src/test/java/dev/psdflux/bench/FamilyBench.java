package dev.psdflux.bench;

import dev.psdflux.api.ConditionalSampler;
import dev.psdflux.api.Input;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.api.SampleOptions.Correction;
import dev.psdflux.fit.Fitter;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.problem.Problem;
import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Model;
import dev.psdflux.sample.stream.LiveSamples;
import dev.psdflux.sample.stream.SampleReader;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.target.Slices;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.LongSupplier;
import reactor.core.publisher.Flux;

/**
 * Prints what a family's samples cost at new and at fixed values, beside SciPy's ways to the same.
 */
final class FamilyBench {
  private static final int ROWS = 1 << 16;
  // Far enough into a stream for an ordinary model's last tables.
  private static final SampleOptions STREAM = SampleOptions.ofSeed(1).withStart(1 << 20);
  private static final String GIG =
      """
      inputs: {p: [-1, 4], b: [0.1, 10]}
      variables: {x: [0, inf]}
      logDensity: (p - 1)*log(x) - b/2*(x + 1/x)
      """;
  private static final String VALUES =
      """
      import math, numpy, statistics, timeit
      from scipy import stats
      from scipy.stats.sampling import NumericalInversePolynomial
      rng = numpy.random.default_rng(1)
      p, b = rng.uniform(-1, 4, 2000), rng.uniform(0.1, 10, 2000)
      def each(work, count): print(statistics.median(timeit.repeat(work, number=1, repeat=5)) / count * 1e9)
      """;
  private static final String ARRAYS =
      VALUES + "each(lambda: stats.geninvgauss.rvs(p, b, random_state=rng), 2000)";
  private static final String SET_UPS =
      VALUES
          + """
          class Member:
              def __init__(self, p, b): self.p, self.b = float(p), float(b)
              def pdf(self, x): return math.exp((self.p - 1) * math.log(x) - self.b / 2 * (x + 1 / x)) if x > 0 else 0
          def draw(p, b):
              mode = (p - 1 + math.hypot(p - 1, b)) / b
              return NumericalInversePolynomial(Member(p, b), domain=(0, math.inf), center=mode, random_state=rng).rvs()
          each(lambda: [draw(p[i], b[i]) for i in range(20)], 20)
          """;

  private FamilyBench() {}

  public static void main(String[] arguments) throws InterruptedException {
    Map<String, Problem> problems = new LinkedHashMap<>();
    if (arguments.length == 1) {
      problems.put("GIG", ProblemReader.parse(GIG, ProblemLimits.DEFAULT));
      problems.put("beacon", ProblemReader.read(Path.of(arguments[0], "config/beacon.yaml")));
    }
    for (Path file : Arrays.stream(arguments).skip(1).map(Path::of).toList()) {
      problems.put(
          file.getFileName().toString().replaceFirst("\\.\\w+$", ""), ProblemReader.read(file));
    }
    Map<String, Map<String, Double>> results = new LinkedHashMap<>();
    problems.forEach(
        (name, problem) ->
            results.put(
                name + " (" + problem.density().box().dimension() + "-D)", measure(problem)));
    RivalsBench.print(results);
    System.out.println(
        "\nSciPy, for a GIG sample at a new value: "
            + Timing.shown(RivalsBench.python(ARRAYS))
            + " ns from geninvgauss with arrays, "
            + Timing.shown(RivalsBench.python(SET_UPS))
            + " ns from a new PINV");
  }

  private static Map<String, Double> measure(Problem problem) {
    Map<String, Double> figures = new LinkedHashMap<>();
    Model[] family = new Model[1];
    figures.put(
        "Fit, s",
        Timing.seconds(
            () -> family[0] = Fitter.fitModel(problem.density(), problem.options()).block()));
    figures.put("Hellinger, at the worst value", family[0].report().hellinger());
    figures.put("Model file, KB", ModelFile.encode(family[0]).length / 1024.0);
    SampleStreams streams = new SampleStreams(family[0]);
    List<Input> inputs = family[0].inputs();
    Random random = new Random(1);
    double[][] values = new double[ROWS][];
    Arrays.setAll(
        values,
        i ->
            inputs.stream()
                .mapToDouble(input -> random.nextDouble(input.low(), input.high()))
                .toArray());
    figures.put("New value each sample, ns", inBulk(streams, STREAM, values));
    figures.put(
        "The same, through a Flux, ns",
        Timing.nanosPerItem(
            () -> LiveSamples.each(streams, Flux.fromArray(values), STREAM).count().block()));
    figures.put(
        "The same, in bulk with reject, ns",
        inBulk(streams, STREAM.withCorrection(Correction.REJECT), values));
    Fitted alone =
        Fitter.fit(new Slices(problem.density(), count -> {}).at(values[0]), problem.options())
            .block();
    LongSupplier fixed = reading(streams.given(values[0]));
    figures.put("Fixed value, ns", Timing.nanosPerItem(fixed));
    figures.put(
        "Over a model fitted there alone", Timing.ratio(fixed, reading(new SampleStreams(alone))));
    return figures;
  }

  private static double inBulk(SampleStreams streams, SampleOptions options, double[][] values) {
    ConditionalSampler sampler = streams.sampler(options);
    double[] table = Arrays.stream(values).flatMapToDouble(Arrays::stream).toArray();
    double[] out = new double[ROWS * streams.columns(options).size()];
    return Timing.nanosPerItem(
        () -> {
          sampler.fill(table, out);
          return ROWS;
        });
  }

  private static LongSupplier reading(SampleStreams streams) {
    SampleReader reader = streams.reader(STREAM);
    double[] out = new double[4096 * reader.columns()];
    return () -> reader.fill(out);
  }
}
