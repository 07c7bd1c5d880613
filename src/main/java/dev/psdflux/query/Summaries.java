package dev.psdflux.query;

import dev.psdflux.api.Box;
import dev.psdflux.api.CellError;
import dev.psdflux.api.Estimate;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Model;
import dev.psdflux.sample.stream.SampleStreams;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Summarises one model. It keeps the variables' figures, but never the samples behind them. It is
 * thread-safe.
 */
public final class Summaries {
  // The closed forms hold about this many matrices with a number for each pair of centers.
  private static final int PAIR_MATRICES = 4;

  /** Correlations are given among this many of the first columns. */
  private static final int MOST_CORRELATED = 32;

  private final Model model;
  private final SampleStreams streams;
  private final Runnable afterWork;
  private volatile @Nullable List<Summary.Variable> variables;

  /**
   * What to add to a summary.
   *
   * @param box the box whose probability is wanted
   * @param leftOut the share of the mass that the support may leave out
   * @param rho the width of cell whose error bounds are wanted
   * @param prefix what stands before an option's name in a message
   */
  public record Extras(
      @Nullable Box box, @Nullable Double leftOut, @Nullable Double rho, String prefix) {}

  /** Computes nothing yet. */
  public Summaries(Model model, SampleStreams streams) {
    this(model, streams, () -> {});
  }

  /** Does the same, with something to run after each computation, which may have built tables. */
  public Summaries(Model model, SampleStreams streams, Runnable afterWork) {
    this.afterWork = afterWork;
    this.model = model;
    this.streams = streams;
  }

  public Model model() {
    return model;
  }

  /** Returns the summary if it takes no work. */
  public Optional<Summary> cached(Extras extras) {
    boolean plain = extras.box() == null && extras.leftOut() == null && extras.rho() == null;
    return Optional.ofNullable(plain ? variables : null)
        .map(known -> new Summary(known, null, null, null));
  }

  /** Returns about how much heap {@link #compute} needs while it runs. */
  public long workingBytes() {
    long centers =
        !(model instanceof Fitted fitted)
            ? 0
            : fitted.mixture().components().stream()
                .mapToLong(part -> part.model().size())
                .max()
                .orElse(0);
    int columns = model.report().variables().size();
    long samples = (columns + 2L) * Questions.sampleCount(columns);
    return Double.BYTES * (samples + PAIR_MATRICES * centers * centers);
  }

  /** Computes on the caller's thread. An interrupt ends it with a {@link CancellationException}. */
  public Summary compute(Extras extras) {
    return compute(extras, axes().toArray());
  }

  /** Does the same for these columns. The box of the extras still has an axis for every column. */
  public Summary compute(Extras extras, int[] columns) {
    try {
      return answer(extras, columns);
    } finally {
      afterWork.run();
    }
  }

  private Summary answer(Extras extras, int[] columns) {
    Questions questions = new Questions(model, streams, Summaries::checkInterrupt);
    // The extras come first, so that a wrong one fails before the slower figures are computed.
    Estimate probability = extras.box() == null ? null : questions.probability(extras.box());
    Box support =
        extras.leftOut() == null
            ? null
            : PlainModel.of(model, extras.prefix() + "support").support(extras.leftOut());
    checkInterrupt();
    CellError bounds =
        extras.rho() == null
            ? null
            : PlainModel.of(model, extras.prefix() + "rho").cellError(extras.rho());
    boolean all = Arrays.equals(columns, axes().toArray());
    List<Summary.Variable> known = all ? variables : null;
    if (known == null) {
      known =
          IntStream.range(0, columns.length)
              .mapToObj(place -> variable(questions, columns, place))
              .toList();
      if (all) {
        variables = known;
      }
    }
    return new Summary(
        known, probability, support == null ? null : along(support, columns), bounds);
  }

  /** Returns the variables' limits as those of columns, of which an output has none. */
  private static Box along(Box support, int[] columns) {
    Box box = Box.unbounded(columns.length);
    for (int place = 0; place < columns.length; place++) {
      int axis = columns[place];
      box =
          axis < support.dimension() ? box.with(place, support.low(axis), support.high(axis)) : box;
    }
    return box;
  }

  private Summary.Variable variable(Questions questions, int[] columns, int place) {
    int axis = columns[place];
    double[] levels = Summary.LEVELS.stream().mapToDouble(Double::doubleValue).toArray();
    return new Summary.Variable(
        model.report().variables().get(axis),
        questions.mean(axis),
        questions.standardDeviation(axis),
        List.of(questions.quantiles(axis, levels)),
        Arrays.stream(columns)
            .limit(place < MOST_CORRELATED ? MOST_CORRELATED : 0)
            .mapToObj(other -> questions.correlation(axis, other))
            .toList());
  }

  private IntStream axes() {
    return IntStream.range(0, model.report().variables().size());
  }

  private static void checkInterrupt() {
    if (Thread.currentThread().isInterrupted()) {
      throw new CancellationException();
    }
  }
}
