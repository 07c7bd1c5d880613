package dev.psdflux;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.target.AsyncFunction;
import dev.psdflux.target.DelegatedDensity;
import dev.psdflux.target.Density;
import dev.psdflux.target.Form;
import dev.psdflux.target.LambdaDensity;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * An immutable density to sample from, known up to a constant factor.
 *
 * <p>A function of one point is called from several threads at once, unless you ask for {@link
 * #oneCallAtATime()}. Its array is reused, so it must not keep it. It sees only points strictly
 * inside the box that meet the constraint, but on an unbounded axis they may be very far out. An
 * exception from it ends the fit or stream with {@code bad-density}, the point, and that exception
 * as the cause.
 */
public final class Target {
  private final LambdaDensity shape;
  private final @Nullable AsyncFunction batches;

  private Target(LambdaDensity shape, @Nullable AsyncFunction batches) {
    this.shape = shape;
    this.batches = batches;
  }

  /** Returns the target with this log density. Prefer this form: it cannot underflow. */
  public static Target ofLogDensity(ToDoubleFunction<double[]> logDensity, Box box) {
    return new Target(shape(Form.LOG_DENSITY, Objects.requireNonNull(logDensity), box), null);
  }

  /** Returns the target with this density. */
  public static Target ofDensity(ToDoubleFunction<double[]> density, Box box) {
    return new Target(shape(Form.DENSITY, Objects.requireNonNull(density), box), null);
  }

  /** Returns the target that is the square of this function, which may change sign. */
  public static Target ofSqrtDensity(ToDoubleFunction<double[]> root, Box box) {
    return new Target(shape(Form.SQRT_DENSITY, Objects.requireNonNull(root), box), null);
  }

  /**
   * Returns the target whose log density takes one row per point, and gives one value per point.
   * Calls never overlap. Unless told otherwise, a fit keeps to 50,000 evaluations.
   */
  public static Target ofBatchLogDensity(Function<double[][], double[]> logDensity, Box box) {
    return ofAsyncLogDensity(
        points -> Mono.fromSupplier(() -> logDensity.apply(points)), box, Integer.MAX_VALUE, 1);
  }

  /**
   * Returns the target whose log density lives behind a service. Cancelling a fit cancels the calls
   * in flight. Unless told otherwise, a fit keeps to 50,000 evaluations.
   *
   * @param batchSize the most points in one call; the search also makes many calls of one point
   * @param concurrency the most calls in flight for this target
   */
  public static Target ofAsyncLogDensity(
      Function<double[][], Mono<double[]>> logDensity, Box box, int batchSize, int concurrency) {
    return new Target(
        shape(Form.LOG_DENSITY, null, box), new AsyncFunction(logDensity, batchSize, concurrency));
  }

  /** Returns a copy with these names for the variables, which are x1, x2 and so on by default. */
  public Target named(String... names) {
    List<String> list = List.of(names);
    if (list.size() != shape.box().dimension()
        || Set.copyOf(list).size() != list.size()
        || list.contains("")) {
      throw new PsdFluxException(
          ErrorCode.BAD_PROBLEM,
          "the box needs " + shape.box().dimension() + " different names, but got " + list);
    }
    return with(list, shape.constraint(), shape.turn());
  }

  /**
   * Returns a copy of a target from {@link #ofLogDensity} that also has this gradient of the log
   * density, with one derivative per variable, or NaN where it is unknown. It only speeds up the
   * fit's search, and streams never call it.
   *
   * <p>It is called as the log density is, and only where that is finite. The fit compares it with
   * differences near the mass, and fails with {@code bad-density} if they disagree.
   */
  public Target withGradient(UnaryOperator<double[]> gradient) {
    if (batches != null || shape.form() != Form.LOG_DENSITY) {
      throw new PsdFluxException(
          ErrorCode.BAD_PROBLEM, "only a target from ofLogDensity can take a gradient");
    }
    return new Target(
        new LambdaDensity(
            shape.names(),
            shape.box(),
            shape.form(),
            shape.function(),
            Objects.requireNonNull(gradient),
            shape.constraint(),
            shape.turn(),
            shape.inputs()),
        null);
  }

  /** Returns a copy that has no samples where this is false, on top of any earlier constraint. */
  public Target where(Predicate<double[]> constraint) {
    Predicate<double[]> earlier = shape.constraint();
    return with(
        shape.names(),
        earlier == null ? Objects.requireNonNull(constraint) : earlier.and(constraint),
        shape.turn());
  }

  /**
   * Returns a copy whose function, gradient and constraint are never called from two threads at
   * once, by any fit or stream. Successive calls may come from different threads, and each sees the
   * effects of the last.
   */
  public Target oneCallAtATime() {
    return with(
        shape.names(),
        shape.constraint(),
        Objects.requireNonNullElseGet(shape.turn(), Object::new));
  }

  /**
   * Returns a family of densities that depends on one more input, up to {@link Input#MAX_COUNT}.
   * The arrays that the function, the gradient and the constraint get then hold the inputs after
   * the variables, in the order of these calls. One fit serves every value in the range: see {@link
   * FittedModel#given(double...)}.
   */
  public Target withInput(String name, double low, double high) {
    List<Input> inputs =
        Stream.concat(shape.inputs().stream(), Stream.of(new Input(name, low, high))).toList();
    return new Target(
        new LambdaDensity(
            shape.names(),
            shape.box(),
            shape.form(),
            shape.function(),
            shape.gradient(),
            shape.constraint(),
            shape.turn(),
            inputs),
        batches);
  }

  /** Returns whether the other has equal settings, and the very same functions. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Target target
        && shape.equals(target.shape)
        && Objects.equals(batches, target.batches);
  }

  @Override
  public int hashCode() {
    return Objects.hash(shape, batches);
  }

  @Override
  public String toString() {
    return "Target[form="
        + shape.form()
        + ", variables="
        + shape.names()
        + ", box="
        + shape.box()
        + (shape.inputs().isEmpty() ? "" : ", inputs=" + shape.inputs())
        + (shape.constrained() ? ", constrained" : "")
        + (shape.hasGradient() ? ", with gradient" : "")
        + (shape.concurrent() ? "" : ", one call at a time")
        + (batches == null ? "" : ", in batches")
        + "]";
  }

  Density density() {
    AsyncFunction function = batches;
    return function == null
        ? shape
        : new DelegatedDensity(shape, points -> function.evaluate(points, shape));
  }

  private Target with(
      List<String> names, @Nullable Predicate<double[]> constraint, @Nullable Object turn) {
    return new Target(
        new LambdaDensity(
            names,
            shape.box(),
            shape.form(),
            shape.function(),
            shape.gradient(),
            constraint,
            turn,
            shape.inputs()),
        batches);
  }

  private static LambdaDensity shape(
      Form form, @Nullable ToDoubleFunction<double[]> function, Box box) {
    return new LambdaDensity(
        Density.defaultNames(box.dimension()), box, form, function, null, null);
  }
}
