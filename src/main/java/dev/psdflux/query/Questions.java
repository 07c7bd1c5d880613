package dev.psdflux.query;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Estimate;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Model;
import dev.psdflux.model.Moments;
import dev.psdflux.numeric.Bracket;
import dev.psdflux.numeric.IndexedRandom;
import dev.psdflux.numeric.Points;
import dev.psdflux.sample.stream.SampleReader;
import dev.psdflux.sample.stream.SampleStreams;
import dev.psdflux.target.FixedDensity;
import dev.psdflux.target.Outputs;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoublePredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Answers about a model's distribution, always in the user's coordinates: exact where the warp
 * allows, and otherwise from a fixed set of samples, with a standard error. It is thread-safe.
 */
public final class Questions {
  private static final int MOST_SAMPLES = 1 << 19;
  // Wide rows get fewer samples, down to as few as still give the outer quantiles.
  private static final int MOST_NUMBERS = 1 << 24;
  private static final int FEWEST_SAMPLES = 1 << 11;
  private static final int HALVINGS = 44;

  private final Model model;
  private final SampleStreams streams;
  private final Optional<ClosedForms> closedForms;
  private final Runnable checkpoint;
  private final int dimension;
  private final int size;
  // Where outputs follow the variables, those keep their exact answers, and share these samples.
  private final @Nullable Questions ofVariables;
  private final @Nullable Questions ofAllColumns;
  private double @Nullable [][] samples;
  private @Nullable Moments moments;
  private volatile boolean momentsExact;

  /** Creates the questions, and computes nothing yet. */
  public Questions(Model model, SampleStreams streams) {
    this(model, streams, () -> {});
  }

  /** Creates questions that run a checkpoint between steps of work. It may throw to end them. */
  Questions(Model model, SampleStreams streams, Runnable checkpoint) {
    this(model, streams, checkpoint, null);
  }

  private Questions(
      Model model, SampleStreams streams, Runnable checkpoint, @Nullable Questions ofAllColumns) {
    this.ofAllColumns = ofAllColumns;
    this.checkpoint = checkpoint;
    this.model = model;
    this.streams = streams;
    closedForms =
        model instanceof Fitted fitted
            ? Optional.of(new ClosedForms(fitted, checkpoint))
            : Optional.empty();
    dimension = model.report().variables().size();
    size = ofAllColumns == null ? sampleCount(dimension) : ofAllColumns.size;
    ofVariables =
        model instanceof Fitted fitted && fitted.outputs().filter(Outputs::extendsPoint).isPresent()
            ? new Questions(fitted.withoutAddedColumns(), streams, checkpoint, this)
            : null;
  }

  /** Returns how many samples stand behind the answers about this many columns. */
  static int sampleCount(int columns) {
    return Math.min(MOST_SAMPLES, Integer.highestOneBit(MOST_NUMBERS / columns));
  }

  /** Returns the normalised log density at each point; minus infinity where no sample can lie. */
  public double[] logDensity(double[][] columns) {
    return model
        .outputs()
        .filter(outputs -> !outputs.extendsPoint())
        .map(outputs -> logDensity(outputs, columns))
        .orElseGet(() -> streams.logDensity(Arrays.copyOf(columns, model.box().dimension())));
  }

  private double[] logDensity(Outputs outputs, double[][] columns) {
    Outputs.Writer writer = outputs.newWriter();
    double[][] unused = new double[dimension][1];
    double[] logJacobian = new double[1];
    double[] logs = new double[columns[0].length];
    for (int i = 0; i < logs.length; i++) {
      double[][] point = outputs.pointOf(Points.point(columns, i)).map(Points::single).orElse(null);
      logs[i] = point == null ? Double.NEGATIVE_INFINITY : streams.logDensity(point)[0];
      if (point != null && logs[i] > Double.NEGATIVE_INFINITY) {
        writer.write(point, 1, IndexedRandom.of(0, 0), unused, logJacobian);
        logs[i] =
            Double.isNaN(logJacobian[0]) ? Double.NEGATIVE_INFINITY : logs[i] - logJacobian[0];
      }
    }
    return logs;
  }

  /** Returns the probability of a box. */
  public Estimate probability(Box box) {
    if (box.dimension() != dimension) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "the box has " + box.dimension() + " axes, but the model has " + dimension);
    }
    if (ofVariables != null
        && IntStream.range(ofVariables.dimension, dimension).noneMatch(k -> isLimited(box, k))) {
      return ofVariables.probability(
          FixedDensity.part(box, IntStream.range(0, ofVariables.dimension).toArray()));
    }
    OptionalDouble exact =
        closedForms.map(forms -> forms.probability(box)).orElse(OptionalDouble.empty());
    if (exact.isPresent()) {
      return Answer.exact(exact.getAsDouble());
    }
    double[][] axes = samples();
    // A column with no limits does not count, even where it is NaN.
    int[] limited = IntStream.range(0, dimension).filter(k -> isLimited(box, k)).toArray();
    return average(
        i ->
            Arrays.stream(limited)
                    .allMatch(k -> axes[k][i] >= box.low(k) && axes[k][i] <= box.high(k))
                ? 1
                : 0);
  }

  private static boolean isLimited(Box box, int axis) {
    return box.low(axis) > Double.NEGATIVE_INFINITY || box.high(axis) < Double.POSITIVE_INFINITY;
  }

  /** Returns a variable's mean. */
  public Estimate mean(int axis) {
    if (ofVariables != null && axis < ofVariables.dimension) {
      return ofVariables.mean(axis);
    }
    return withError(moments().mean()[axis], axis, axis, (a, b) -> a);
  }

  /** Returns the covariance of two variables. */
  public Estimate covariance(int axis, int other) {
    if (ofVariables != null && Math.max(axis, other) < ofVariables.dimension) {
      return ofVariables.covariance(axis, other);
    }
    return withError(covarianceOf(axis, other), axis, other, (a, b) -> a * b);
  }

  /** Returns a variable's standard deviation. */
  public Estimate standardDeviation(int axis) {
    Estimate variance = covariance(axis, axis);
    double root = Math.sqrt(variance.value());
    return new Answer(root, variance.standardError() / (2 * root), variance.samples());
  }

  /** Returns the correlation of two variables. */
  public Estimate correlation(int axis, int other) {
    if (ofVariables != null && Math.max(axis, other) < ofVariables.dimension) {
      return ofVariables.correlation(axis, other);
    }
    double first = Math.sqrt(covarianceOf(axis, axis));
    double second = Math.sqrt(covarianceOf(other, other));
    double correlation = covarianceOf(axis, other) / first / second;
    return axis == other
        ? Answer.exact(1)
        : withError(
            correlation,
            axis,
            other,
            (x, y) -> {
              double a = x / first;
              double b = y / second;
              return a * b - correlation * (a * a + b * b) / 2;
            });
  }

  /** Returns a variable's quantiles at these probabilities, each from 0.001 to 0.999. */
  public Estimate[] quantiles(int axis, double... probabilities) {
    if (ofVariables != null && axis < ofVariables.dimension) {
      return ofVariables.quantiles(axis, probabilities);
    }
    double[] sorted = samples()[axis].clone();
    checkpoint.run();
    Arrays.sort(sorted);
    boolean exact = closedForms.filter(ClosedForms::hasProbabilities).isPresent();
    return Arrays.stream(probabilities)
        .mapToObj(p -> quantile(axis, sorted, p, exact))
        .toArray(Estimate[]::new);
  }

  /** Returns the fixed samples, one array per variable. */
  public synchronized double[][] samples() {
    if (ofAllColumns != null) {
      return Arrays.copyOf(ofAllColumns.samples(), dimension);
    }
    if (size < FEWEST_SAMPLES) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE,
          dimension
              + " columns are past the limit of "
              + MOST_NUMBERS / FEWEST_SAMPLES
              + " for a summary");
    }
    if (samples == null) {
      double[][] drawn = new double[dimension][size];
      SampleReader reader = streams.reader(SampleOptions.ofSeed(0));
      double[] row = new double[dimension];
      for (int i = 0; i < size; i++) {
        checkpoint.run();
        reader.read(row, 0, 1);
        for (int axis = 0; axis < dimension; axis++) {
          drawn[axis][i] = row[axis];
        }
      }
      samples = drawn;
    }
    return samples;
  }

  private Estimate quantile(int axis, double[] sorted, double probability, boolean exact) {
    int rank = (int) (probability * size);
    int spread = (int) Math.ceil(Math.sqrt(size * probability * (1 - probability)));
    // NaN sorts last, and would pass for a large value.
    if (Double.isNaN(sorted[size - 1])) {
      return new Answer(Double.NaN, Double.NaN, size);
    }
    if (!exact) {
      return new Answer(
          sorted[rank], (sorted[rank + 2 * spread] - sorted[rank - 2 * spread]) / 4, size);
    }
    DoublePredicate isBelow =
        value ->
            probability(Box.unbounded(dimension).with(axis, Double.NEGATIVE_INFINITY, value))
                    .value()
                < probability;
    Bracket around = new Bracket(sorted[rank - 10 * spread], sorted[rank + 10 * spread]);
    return Answer.exact(around.bisect(isBelow, HALVINGS).fails());
  }

  private synchronized Moments moments() {
    if (moments == null) {
      Optional<Moments> exact = closedForms.flatMap(ClosedForms::moments);
      momentsExact = exact.isPresent();
      moments = exact.orElseGet(this::sampleMoments);
    }
    return moments;
  }

  private Moments sampleMoments() {
    double[][] axes = samples();
    double[] mean =
        Arrays.stream(axes).mapToDouble(values -> average(i -> values[i]).value()).toArray();
    return new Moments(mean, new double[0][]);
  }

  // From samples each is computed when it is asked for, since wide rows have too many pairs.
  private double covarianceOf(int axis, int other) {
    Moments known = moments();
    if (momentsExact) {
      return known.covariance()[axis][other];
    }
    checkpoint.run();
    double[] first = samples()[axis];
    double[] second = samples()[other];
    double covariance = 0;
    for (int i = 0; i < size; i++) {
      covariance +=
          (first[i] - known.mean()[axis]) * (second[i] - known.mean()[other]) / (size - 1);
    }
    return covariance;
  }

  /**
   * Adds the standard error, from the figure's influence function of two deviations from the mean.
   */
  private Estimate withError(double value, int axis, int other, DoubleBinaryOperator influence) {
    if (momentsExact) {
      return Answer.exact(value);
    }
    double[][] axes = samples();
    double[] mean = moments().mean();
    Estimate spread =
        average(
            i -> influence.applyAsDouble(axes[axis][i] - mean[axis], axes[other][i] - mean[other]));
    return new Answer(value, spread.standardError(), size);
  }

  private Estimate average(IntToDoubleFunction term) {
    checkpoint.run();
    RunningMean mean = new RunningMean();
    for (int i = 0; i < size; i++) {
      mean.add(term.applyAsDouble(i), 1);
    }
    return mean.estimate();
  }
}
