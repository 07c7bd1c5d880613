package dev.psdflux;

import dev.psdflux.api.Batch;
import dev.psdflux.api.Box;
import dev.psdflux.api.ConditionalSampler;
import dev.psdflux.api.CubeMap;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Estimate;
import dev.psdflux.api.EstimateOptions;
import dev.psdflux.api.FitOptions;
import dev.psdflux.api.FitReport;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleIterator;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.derive.Derivation;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Model;
import dev.psdflux.model.PsdModel;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Lazy;
import dev.psdflux.query.Expectations;
import dev.psdflux.query.PlainModel;
import dev.psdflux.query.Questions;
import dev.psdflux.sample.cube.CubeSampler;
import dev.psdflux.sample.stream.LiveSamples;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.target.Density;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Flow;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.commons.math3.distribution.MultivariateRealDistribution;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.SharedStateObjectSampler;
import org.apache.commons.rng.sampling.distribution.SharedStateContinuousSampler;
import org.reactivestreams.FlowAdapters;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * An immutable, thread-safe model of a density, and the source of its samples.
 *
 * <p>Each {@code Flux} gives every subscriber the same independent samples. Nothing is drawn before
 * the first request, at most a few blocks are drawn ahead of demand, and cancelling stops the work.
 * Samples are computed and signalled on shared threads, which a subscriber must not block.
 */
public final class FittedModel {
  private final Model fitted;
  private final SampleStreams streams;
  private final Supplier<Questions> questions;

  FittedModel(Model fitted) {
    this(new SampleStreams(fitted));
  }

  private FittedModel(SampleStreams streams) {
    this.streams = streams;
    fitted = streams.model();
    questions = new Lazy<>(() -> new Questions(streams.model(), streams));
  }

  /**
   * Returns the Gaussian PSD model sum_ij A_ij k(x, X_i) k(x, X_j), with k(x, y) = exp(-sum_k eta_k
   * (x_k - y_k)^2), normalised on a box that may be infinite. A matrix that is not PSD gets {@code
   * bad-model}.
   *
   * @param names the variables' names, or none for x1, x2 and so on
   */
  public static FittedModel of(
      double[][] matrix, double[][] centers, double[] eta, Box box, String... names) {
    return new FittedModel(
        PlainModel.given(
            PsdModel.ofMatrix(centers, eta, matrix),
            box,
            names.length == 0 ? Density.defaultNames(box.dimension()) : List.of(names)));
  }

  /** Reads a model file. This blocks. */
  public static FittedModel load(Path file) {
    return new FittedModel(ModelFile.read(file));
  }

  /**
   * Reads the model of a target that is code, which restores its constraint and its corrected
   * streams. This blocks, and evaluates the density at 2,048 points. A target that is not the
   * fitted one gets {@code bad-model}: one with other names, bounds, inputs or constraint, or whose
   * density, constant factor included, is well beyond the reported distance from the model.
   */
  public static FittedModel load(Path file, Target target) {
    return new FittedModel(ModelFile.read(file, target.density()));
  }

  /** Reads the contents of a model file. */
  public static FittedModel fromBytes(byte[] bytes) {
    return new FittedModel(ModelFile.decode(bytes));
  }

  /** Reads the contents of a model file as {@link #load(Path, Target)} does. */
  public static FittedModel fromBytes(byte[] bytes, Target target) {
    return new FittedModel(ModelFile.decode(bytes, ProblemLimits.DEFAULT, target.density()));
  }

  /**
   * Writes a model file, atomically. This blocks. A file holds a formula and its data but never
   * code, so a model of a lambda needs {@link #load(Path, Target)} for corrected streams, and with
   * a constraint loads in no other way.
   */
  public void save(Path file) {
    ModelFile.write(fitted, file);
  }

  /** Returns what {@link #save} would write. */
  public byte[] toBytes() {
    return ModelFile.encode(fitted);
  }

  /** Returns how good the model is. */
  public FitReport report() {
    return fitted.report();
  }

  /** Returns the main figures of the report. A model equals only itself. */
  @Override
  public String toString() {
    FitReport report = report();
    return "FittedModel[variables="
        + report.variables()
        + (report.inputs().isEmpty() ? "" : ", inputs=" + report.inputs())
        + (report.given().isEmpty() ? "" : ", given=" + report.given())
        + ", converged="
        + report.converged()
        + ", hellinger="
        + report.hellinger()
        + ", centers="
        + report.centers()
        + "]";
  }

  /**
   * Returns a family at one value of each of its {@link FitReport#inputs()}, in their order. It is
   * a view that costs next to nothing, with the report, the density and the streams at that value.
   * It cannot be saved. A value that is missing or out of range gets {@code bad-request}, as does
   * drawing from a family that has none.
   */
  public FittedModel given(double... values) {
    return new FittedModel(streams.given(values));
  }

  /** Does the same with values by name. */
  public FittedModel given(Map<String, Double> values) {
    return new FittedModel(streams.given(values));
  }

  /**
   * Returns one sample of a family for each array of inputs. Sample i is that of the stream at its
   * own inputs. Demand passes straight through, and each sample is drawn on the thread that signals
   * its inputs, so those may depend on the sample before.
   */
  public Flux<double[]> samplesAt(Publisher<double[]> inputs, SampleOptions options) {
    return LiveSamples.each(streams, inputs, options);
  }

  /**
   * Returns samples of a family at whichever inputs came last. Each array holds a sample's columns,
   * and then the inputs that it was drawn at. It waits for the first inputs, takes later ones as
   * fast as they come, goes on after they complete, and fails if they do. Nothing is drawn ahead of
   * demand.
   */
  public Flux<double[]> samplesFollowing(Publisher<double[]> inputs, SampleOptions options) {
    return LiveSamples.following(streams, inputs, options);
  }

  /** Returns a family's sampler for a plain loop. The options' limit and threads do not apply. */
  public ConditionalSampler sampler(SampleOptions options) {
    return streams.sampler(options);
  }

  /** Returns the names of the numbers in each sample of such a stream. */
  public List<String> columns(SampleOptions options) {
    return streams.columns(options);
  }

  /** Returns the endless stream with this seed. The receiver owns each array. */
  public Flux<double[]> samples(long seed) {
    return samples(SampleOptions.ofSeed(seed));
  }

  /** Returns a stream of single samples. Options that cannot be served are refused at once. */
  public Flux<double[]> samples(SampleOptions options) {
    return streams.samples(options);
  }

  /** Returns the same samples as {@link #samples(long)} in batches, which is faster. */
  public Flux<Batch> batches(long seed) {
    return batches(SampleOptions.ofSeed(seed));
  }

  /** Returns a stream of batches. Options that cannot be served are refused at once. */
  public Flux<Batch> batches(SampleOptions options) {
    return streams.batches(options);
  }

  /** Returns the same samples for a plain loop, or to fill arrays, drawn on the caller's thread. */
  public SampleIterator iterator(SampleOptions options) {
    return streams.reader(options);
  }

  /**
   * Returns the same samples as a lazy, sequential stream, drawn on the caller's thread. Made
   * parallel, it draws on several threads, and still has the same samples in the same order.
   */
  public Stream<double[]> stream(SampleOptions options) {
    return StreamSupport.stream(streams.spliterator(options), false);
  }

  /** Returns that stream as numbers. One with several columns gets {@code bad-request}. */
  public DoubleStream doubles(SampleOptions options) {
    return stream(oneColumn(options)).mapToDouble(sample -> sample[0]);
  }

  /**
   * Returns the model as a sampler of Commons RNG, for one thread at a time. At its first sample it
   * takes one long from the generator, as the seed of its stream. For another thread, {@code
   * withUniformRandomProvider} gives a sampler that shares the model's tables.
   */
  public SharedStateObjectSampler<double[]> objectSampler(UniformRandomProvider random) {
    return objectSampler(random, SampleOptions.ofSeed(0));
  }

  /**
   * Does the same with options, such as a correction. Their seed is unused, and a limit refused.
   */
  public SharedStateObjectSampler<double[]> objectSampler(
      UniformRandomProvider random, SampleOptions options) {
    return new RngSampler(this, random, options);
  }

  /**
   * Returns such a sampler of a model's only variable. With several it gets {@code bad-request}.
   */
  public SharedStateContinuousSampler continuousSampler(UniformRandomProvider random) {
    return continuousSampler(random, SampleOptions.ofSeed(0));
  }

  /** Does the same with options, which must add no column. */
  public SharedStateContinuousSampler continuousSampler(
      UniformRandomProvider random, SampleOptions options) {
    return new RngSampler.Continuous(new RngSampler(this, random, oneColumn(options)));
  }

  // Dropping a column of weights would give wrong samples that look right.
  private SampleOptions oneColumn(SampleOptions options) {
    List<String> columns = columns(options);
    if (columns.size() != 1) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "single numbers need one column, but this stream has "
              + columns
              + "; use stream or objectSampler");
    }
    return options;
  }

  /** Returns the same samples for a subscriber of {@code java.util.concurrent.Flow}. */
  public Flow.Publisher<double[]> publisher(SampleOptions options) {
    return FlowAdapters.toFlowPublisher(samples(options));
  }

  /** Returns the model as a distribution of Commons Math, for one thread at a time. */
  public MultivariateRealDistribution distribution(long seed) {
    return new ModelDistribution(this, seed);
  }

  /**
   * Returns a running estimate of a function's mean after each batch. A weighted stream's weights
   * are applied. An uncorrected one warns the options' listener once the model's error may outweigh
   * the standard error, and a corrected one if it is not {@link Estimate#reliable()}. The function
   * gets the variables alone, one call at a time, in an array that is reused.
   */
  public Flux<Estimate> estimates(ToDoubleFunction<double[]> function, SampleOptions options) {
    return expectations(function, options).running();
  }

  /**
   * Returns the first of those estimates whose standard error is at most the precision, and draws
   * no further. If the options' limit comes first, it warns and gives the last. So it does if mass
   * that the correction misses puts the precision out of reach, or the estimate is not {@link
   * Estimate#reliable()}.
   */
  public Mono<Estimate> expect(
      ToDoubleFunction<double[]> function, double precision, SampleOptions options) {
    return expectations(function, options).until(precision);
  }

  /**
   * Returns the model's normalised log density; minus infinity where no sample can lie. For a Stan
   * program it is that of the parameters, and any later columns are ignored.
   */
  public double logDensity(double... point) {
    if (point.length != report().variables().size() && point.length != fitted.parameters().size()) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST, "a point needs a number for each of " + fitted.parameters());
    }
    return questions.get().logDensity(Dense.transpose(new double[][] {point}))[0];
  }

  /**
   * Returns the model's probability of a box. Like the other estimates here, it is exact where the
   * warp allows, and otherwise blocks to draw half a million samples, which are then kept.
   */
  public Estimate probability(Box box) {
    return questions.get().probability(box);
  }

  /** Returns the model's mean of a variable, counted from 0. */
  public Estimate mean(int variable) {
    return questions.get().mean(checked(variable));
  }

  /** Returns the model's covariance of two variables, counted from 0. */
  public Estimate covariance(int variable, int other) {
    return questions.get().covariance(checked(variable), checked(other));
  }

  private int checked(int variable) {
    List<String> names = report().variables();
    if (variable < 0 || variable >= names.size()) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "there is no variable " + variable + "; the model has " + names + ", counted from 0");
    }
    return variable;
  }

  /**
   * Returns marginals, conditionals, products, compression and the paper's bounds. A model with a
   * warp or a constraint has none, and gets {@code bad-request}; {@code FitOptions.withWarp(false)}
   * avoids warps.
   */
  public ClosedForm closedForm() {
    return new ClosedForm(PlainModel.of(fitted, "a closed form"));
  }

  /**
   * Returns the model of these columns, in this order, with the others integrated out. It is exact
   * where the warps allow. Otherwise it is refitted, or refused with the cause, and the report's
   * distance includes that error. The result cannot be corrected.
   */
  public Mono<FittedModel> marginal(String... variables) {
    return derived(
        options -> Derivation.marginal(Derivation.source(fitted), List.of(variables), options));
  }

  /**
   * Returns the model of the other columns, given these values. The true density is fitted with
   * them fixed, so the result has a report and corrections of its own. A model of a lambda, loaded
   * without its target, has no true density: it gives its own conditional, at an unknown distance,
   * and warns.
   */
  public Mono<FittedModel> conditional(Map<String, Double> values) {
    return derived(options -> Derivation.conditional(Derivation.source(fitted), values, options));
  }

  /** Returns the same, given one value. */
  public Mono<FittedModel> conditional(String variable, double value) {
    return conditional(Map.of(variable, value));
  }

  /**
   * Estimates a function's mean or quantile, to an absolute or a relative precision, from a stream
   * or from quasi-random points. It stops and warns as the other {@code expect} does. With only a
   * relative precision and no limit, it ends at a billion samples.
   */
  public Mono<Estimate> expect(
      ToDoubleFunction<double[]> function, EstimateOptions wanted, SampleOptions options) {
    return expectations(function, options).until(wanted, estimate -> {});
  }

  /**
   * Returns a new map from the unit cube to this model's samples. A family needs values first. A
   * model with too many kernels gets {@code too-large}. If they cancel too far for the closed
   * forms, applying the map gets {@code bad-request}.
   */
  public CubeMap cubeMap() {
    return new CubeSampler(fitted, false);
  }

  private Mono<FittedModel> derived(Function<FitOptions, Mono<Fitted>> derivation) {
    FitOptions options = Derivation.optionsFor(Derivation.source(fitted));
    return derivation
        .apply(options)
        .doOnNext(result -> result.report().warnings().forEach(options.warnings()))
        .map(FittedModel::new);
  }

  private Expectations expectations(ToDoubleFunction<double[]> function, SampleOptions options) {
    return new Expectations(
        streams,
        report(),
        options,
        batch -> {
          double[] point = new double[report().variables().size()];
          double[] values = new double[batch.size()];
          for (int row = 0; row < values.length; row++) {
            System.arraycopy(batch.values(), row * batch.columns(), point, 0, point.length);
            values[row] = function.applyAsDouble(point);
          }
          return values;
        });
  }
}
