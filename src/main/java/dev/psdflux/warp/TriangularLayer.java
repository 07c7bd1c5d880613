package dev.psdflux.warp;

import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Elementary;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A triangular (Knothe-Rosenblatt) map, x_k = mean_k + exp(scale_k) z_k, where both are sums of
 * {@link Term}s in the variables that come before k in some order. It covers shifts, whitening,
 * curved valleys and funnels.
 *
 * <p>This is the affine autoregressive form of TensorFlow Probability's {@code
 * MaskedAutoregressiveFlow}, with polynomials in place of its neural network. Terms that are not
 * affine see their factors clamped to +-{@value #FACTOR_LIMIT}, or a chain of squares would
 * overflow in the tails.
 */
public final class TriangularLayer implements Layer {
  static final String KIND = "triangular";
  // Model files do not store this, so it is part of their meaning.
  static final double FACTOR_LIMIT = 8;
  private static final int TERM_FIELDS = 5;

  private final int[] order;
  private final List<Term> terms;
  private final Term[][] meanTerms;
  private final Term[][] scaleTerms;
  private final boolean[] scaleVaries;
  private final boolean[] clamped;

  /** Creates the layer. A term's factors must come before its axis in the order. */
  public TriangularLayer(int[] order, List<Term> terms) {
    this.order = order.clone();
    this.terms = List.copyOf(terms);
    meanTerms = new Term[order.length][];
    scaleTerms = new Term[order.length][];
    scaleVaries = new boolean[order.length];
    clamped = new boolean[order.length];
    for (int axis : order) {
      meanTerms[axis] = select(terms, axis, false);
      scaleTerms[axis] = select(terms, axis, true);
    }
    for (Term term : terms) {
      if (!term.isAffine()) {
        scaleVaries[term.axis()] |= term.scales();
        clamped[term.first()] = true;
        clamped[term.scales() ? term.first() : term.second()] = true;
      }
    }
  }

  /** Returns the map z = (x - location) / scale, axis by axis. */
  public static TriangularLayer standardising(double[] location, double[] scale) {
    List<Term> terms = new ArrayList<>();
    for (int axis = 0; axis < location.length; axis++) {
      terms.add(Term.mean(axis, Term.NONE, Term.NONE, location[axis]));
      terms.add(Term.scale(axis, Term.NONE, Elementary.log(scale[axis])));
    }
    return new TriangularLayer(IntStream.range(0, location.length).toArray(), terms);
  }

  static TriangularLayer restore(int dimension, double[] numbers) {
    int fields = numbers.length - dimension;
    Warp.require(fields >= 0 && fields % TERM_FIELDS == 0, KIND);
    int[] order = new int[dimension];
    int[] position = new int[dimension];
    Arrays.fill(position, -1);
    for (int i = 0; i < dimension; i++) {
      order[i] = index(numbers[i], 0, dimension);
      Warp.require(position[order[i]] < 0, KIND);
      position[order[i]] = i;
    }
    List<Term> terms = new ArrayList<>();
    for (int at = dimension; at < numbers.length; at += TERM_FIELDS) {
      int axis = index(numbers[at], 0, dimension);
      boolean scales = index(numbers[at + 1], 0, 2) == 1;
      int first = index(numbers[at + 2], Term.NONE, dimension);
      int second = index(numbers[at + 3], Term.NONE, scales || first < 0 ? 0 : dimension);
      Warp.require(first < 0 || position[first] < position[axis], KIND);
      Warp.require(second < 0 || position[second] < position[axis], KIND);
      Warp.require(Double.isFinite(numbers[at + 4]), KIND);
      terms.add(new Term(axis, scales, first, second, numbers[at + 4]));
    }
    return new TriangularLayer(order, terms);
  }

  /** Returns the variables, earliest first. */
  public int[] order() {
    return order.clone();
  }

  /** Returns the terms. */
  public List<Term> terms() {
    return terms;
  }

  @Override
  public void forward(double[][] axes, int count, double[] logJacobian) {
    double[][] factors = factors(axes, count);
    double[] sum = new double[count];
    // Last first, so that each variable still sees the inputs of the earlier ones.
    for (int position = order.length - 1; position >= 0; position--) {
      int axis = order[position];
      double[] values = axes[axis];
      add(meanTerms[axis], -1, axes, factors, values, count);
      logScale(axis, factors, sum, count);
      BatchMath.addScaled(logJacobian, -1, sum, count);
      stretch(axis, values, -1, sum, count);
    }
  }

  @Override
  public void inverse(double[][] axes, int count, double[][] scratch) {
    undo(axes, count, scratch, null);
  }

  @Override
  public boolean tracksInverse() {
    return true;
  }

  @Override
  public void inverse(double[][] axes, int count, double[][] scratch, double[] logJacobian) {
    undo(axes, count, scratch, logJacobian);
  }

  private void undo(
      double[][] axes, int count, double[][] scratch, double @Nullable [] logJacobian) {
    double fixedLogScale = 0;
    double[][] factors = axes.clone();
    for (int axis : order) {
      if (scaleTerms[axis].length > 0) {
        logScale(axis, factors, scratch[0], scaleVaries[axis] ? count : Math.min(count, 1));
        stretch(axis, axes[axis], 1, scratch[0], count);
        fixedLogScale += scaleVaries[axis] || count == 0 ? 0 : scratch[0][0];
        if (logJacobian != null && scaleVaries[axis]) {
          BatchMath.addScaled(logJacobian, -1, scratch[0], count);
        }
      }
      add(meanTerms[axis], 1, axes, factors, axes[axis], count);
      if (clamped[axis]) {
        factors[axis] = clamp(axes[axis], count);
      }
    }
    if (logJacobian != null) {
      BatchMath.affine(logJacobian, 1, -fixedLogScale, count);
    }
  }

  @Override
  public boolean isAffine() {
    return terms.stream().allMatch(Term::isAffine);
  }

  @Override
  public boolean isAxiswise() {
    return terms.stream().allMatch(term -> term.first() == Term.NONE);
  }

  @Override
  public boolean mapsAlone(int axis) {
    return terms.stream().allMatch(term -> term.axis() != axis || term.first() == Term.NONE);
  }

  @Override
  public Optional<Layer> restricted(int[] kept) {
    List<Integer> axes = Arrays.stream(kept).boxed().toList();
    List<Term> own = terms.stream().filter(term -> axes.contains(term.axis())).toList();
    if (!own.stream()
        .flatMapToInt(term -> IntStream.of(term.first(), term.second()))
        .allMatch(factor -> factor == Term.NONE || axes.contains(factor))) {
      return Optional.empty();
    }
    IntUnaryOperator place = axis -> axis == Term.NONE ? Term.NONE : axes.indexOf(axis);
    return Optional.of(
        new TriangularLayer(
            Arrays.stream(order).filter(axes::contains).map(place).toArray(),
            own.stream()
                .map(
                    term ->
                        new Term(
                            place.applyAsInt(term.axis()),
                            term.scales(),
                            place.applyAsInt(term.first()),
                            place.applyAsInt(term.second()),
                            term.coefficient()))
                .toList()));
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public double[] parameters() {
    double[] numbers = new double[order.length + TERM_FIELDS * terms.size()];
    int at = 0;
    for (int axis : order) {
      numbers[at++] = axis;
    }
    for (Term term : terms) {
      numbers[at++] = term.axis();
      numbers[at++] = term.scales() ? 1 : 0;
      numbers[at++] = term.first();
      numbers[at++] = term.second();
      numbers[at++] = term.coefficient();
    }
    return numbers;
  }

  /** Returns the inputs as the terms that are not affine see them. */
  double[][] factors(double[][] axes, int count) {
    double[][] factors = axes.clone();
    for (int axis : order) {
      if (clamped[axis]) {
        factors[axis] = clamp(axes[axis], count);
      }
    }
    return factors;
  }

  void logScale(int axis, double[][] factors, double[] out, int count) {
    Arrays.fill(out, 0, count, 0);
    add(scaleTerms[axis], 1, factors, factors, out, count);
  }

  private void stretch(int axis, double[] values, double sign, double[] logScale, int count) {
    if (scaleVaries[axis]) {
      for (int i = 0; i < count; i++) {
        values[i] *= Elementary.exp(sign * logScale[i]);
      }
    } else if (count > 0) {
      BatchMath.affine(values, Elementary.exp(sign * logScale[0]), 0, count);
    }
  }

  private static void add(
      Term[] terms, double sign, double[][] axes, double[][] factors, double[] sum, int count) {
    for (Term term : terms) {
      double weight = sign * term.coefficient();
      if (term.first() == Term.NONE) {
        BatchMath.affine(sum, 1, weight, count);
      } else if (term.second() == Term.NONE) {
        BatchMath.addScaled(sum, weight, axes[term.first()], count);
      } else {
        addProduct(sum, weight, factors[term.first()], factors[term.second()], count);
      }
    }
  }

  static void addProduct(double[] sum, double weight, double[] left, double[] right, int count) {
    for (int i = 0; i < count; i++) {
      sum[i] += weight * left[i] * right[i];
    }
  }

  // Values past the limit are rare, so a block is copied only when it has one.
  private static double[] clamp(double[] values, int count) {
    int first = 0;
    while (first < count && Math.abs(values[first]) <= FACTOR_LIMIT) {
      first++;
    }
    if (first == count) {
      return values;
    }
    double[] copy = Arrays.copyOf(values, count);
    for (int i = first; i < count; i++) {
      copy[i] = Math.max(-FACTOR_LIMIT, Math.min(FACTOR_LIMIT, copy[i]));
    }
    return copy;
  }

  private static Term[] select(List<Term> terms, int axis, boolean scales) {
    return terms.stream()
        .filter(term -> term.axis() == axis && term.scales() == scales)
        .toArray(Term[]::new);
  }

  private static int index(double number, int from, int below) {
    Warp.require(number >= from && number < below && number == Math.rint(number), KIND);
    return (int) number;
  }
}
