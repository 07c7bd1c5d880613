package dev.psdflux.io.plot;

import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.mixture.Model;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.numeric.Points;
import dev.psdflux.sample.stream.SampleReader;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.target.Density;
import dev.psdflux.target.Outputs;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;

/** The density that a model was fitted to, as far as a plot can show it beside the model. */
public final class Truth {
  // Not the seed of the model's own samples, whose noise it would share.
  private static final long SEED = 1;
  private static final double NANOSECONDS = 2e9;
  // A plot asks for at most this share of the evaluations that a fit may take.
  private static final double SHARE_OF_A_FIT = 0.125;
  private static final int FEWEST_PROPOSALS = 2048;
  private static final int FEWEST_EFFECTIVE = 200;

  private final double[][] samples;
  private final double effectiveSize;
  private final Optional<DoubleUnaryOperator> curve;
  private final List<String> legend;

  private Truth(
      double[][] samples,
      double effectiveSize,
      Optional<DoubleUnaryOperator> curve,
      String... legend) {
    this.samples = samples;
    this.effectiveSize = effectiveSize;
    this.curve = curve;
    this.legend = List.of(legend);
  }

  /** Returns a truth that cannot be shown, with the few words that tell why. */
  static Truth absent(String reason) {
    return new Truth(
        new double[0][], 0, Optional.empty(), "No true density to compare with:", reason);
  }

  /**
   * Evaluates the model's density. Its samples come from the weighted stream, which unlike the
   * rejecting one has a known cost and needs no bound.
   *
   * @param columns those that the plot shows
   * @param most how many samples are worth drawing
   */
  public static Truth of(
      SampleStreams streams, int[] columns, int most, Consumer<String> warnings) {
    Model model = streams.model();
    Density density = model.density();
    if (density == null || !density.evaluable()) {
      return absent("the model does not hold one");
    }
    boolean line = model.box().dimension() == 1 && model.parameters().size() == 1;
    double affordable =
        Math.min(
            NANOSECONDS * Density.PESSIMISM / density.cost(),
            SHARE_OF_A_FIT * density.usualEvaluations());
    int count = (int) Math.min(most, Math.max(FEWEST_PROPOSALS, affordable));
    try {
      Truth sampled = sampled(streams, columns, count, warnings);
      return line && columns[0] == 0 ? sampled.with(Optional.of(curveOf(model, density))) : sampled;
    } catch (PsdFluxException failure) {
      warnings.accept("the true density is left out: " + failure.getMessage());
      return absent("it could not be evaluated");
    }
  }

  private static Truth sampled(
      SampleStreams streams, int[] columns, int count, Consumer<String> warnings) {
    SampleReader reader =
        streams.reader(
            SampleOptions.ofSeed(SEED)
                .withCorrection(SampleOptions.Correction.WEIGHT)
                .withWarnings(warnings));
    double[] row = new double[reader.columns()];
    double[][] drawn = new double[columns.length][count];
    double[] logWeights = new double[count];
    for (int i = 0; i < count; i++) {
      reader.read(row, 0, 1);
      logWeights[i] = row[row.length - 1];
      for (int k = 0; k < columns.length; k++) {
        drawn[k][i] = row[columns[k]];
      }
    }
    return resampled(drawn, logWeights);
  }

  /** Returns equally weighted samples, by systematic resampling. */
  static Truth resampled(double[][] drawn, double[] logWeights) {
    double greatest = Arrays.stream(logWeights).max().orElseThrow();
    double[] weights =
        Arrays.stream(logWeights).map(log -> StrictMath.exp(log - greatest)).toArray();
    double sum = Arrays.stream(weights).sum();
    double effective = sum * sum / Arrays.stream(weights).map(weight -> weight * weight).sum();
    if (!(effective >= FEWEST_EFFECTIVE)) {
      return absent("the model is too far from it");
    }
    int count = weights.length;
    double[][] samples = new double[drawn.length][count];
    int source = 0;
    double passed = weights[0];
    for (int i = 0; i < count; i++) {
      while (passed < (i + 0.5) * sum / count && source < count - 1) {
        passed += weights[++source];
      }
      for (int k = 0; k < drawn.length; k++) {
        samples[k][i] = drawn[k][source];
      }
    }
    return new Truth(
        samples,
        effective,
        Optional.empty(),
        "True density, from weighted samples",
        String.format(Locale.ROOT, "worth %,.0f independent ones", effective));
  }

  /** Returns the normalised density of the one parameter, in the coordinates of its column. */
  private static DoubleUnaryOperator curveOf(Model model, Density density) {
    Density.Evaluator evaluator = density.newEvaluator();
    Optional<Outputs> outputs = model.outputs();
    Optional<Outputs.Writer> writer = outputs.map(Outputs::newWriter);
    double[][] unused = new double[model.report().variables().size()][1];
    return value -> {
      double[] column = {value};
      double[] point = outputs.isEmpty() ? column : outputs.get().pointOf(column).orElse(null);
      if (point == null || point[0] < model.box().low(0) || point[0] > model.box().high(0)) {
        return 0;
      }
      double[][] axes = Points.single(point);
      boolean[] allowed = new boolean[1];
      evaluator.allowed(axes, 1, allowed);
      if (!allowed[0]) {
        return 0;
      }
      double[] raw = new double[1];
      double[] logJacobian = new double[1];
      evaluator.values(axes, 1, raw);
      writer.ifPresent(one -> one.write(axes, 1, IndexedRandom.of(0, 0), unused, logJacobian));
      double log = density.form().toLog(raw[0]) - logJacobian[0] - model.report().logIntegral();
      return Double.isNaN(log) ? 0 : StrictMath.exp(log);
    };
  }

  /** Returns a copy with this exact density of the first column, or with none. */
  Truth with(Optional<DoubleUnaryOperator> exact) {
    return new Truth(samples, effectiveSize, exact, legend.toArray(String[]::new));
  }

  boolean hasSamples() {
    return samples.length > 0;
  }

  /** Returns the values of one of the plot's columns, or none. */
  double[] samples(int column) {
    return hasSamples() ? samples[column] : new double[0];
  }

  /** Returns how many independent samples each of these is worth. */
  double efficiency() {
    return effectiveSize / samples[0].length;
  }

  /** Returns the exact density of one of the plot's columns, if it is known. */
  Optional<DoubleUnaryOperator> curve(int column) {
    return curve.filter(known -> column == 0);
  }

  /** Returns a line or two that tell where the truth comes from, or why there is none. */
  List<String> legend() {
    if (curve.isEmpty()) {
      return legend;
    }
    return samples.length > 1
        ? List.of("True density, exact in the first panel", "and otherwise from weighted samples")
        : List.of("True density, exact");
  }
}
