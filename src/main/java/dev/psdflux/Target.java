package dev.psdflux;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.target.Density;
import dev.psdflux.target.Form;
import dev.psdflux.target.LambdaDensity;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * An immutable density to sample from, known up to a constant factor.
 *
 * <p>The function is called from several threads at once, and only at points strictly inside the
 * box that meet the constraint. Its array is reused, so it must not keep it. An exception that it
 * throws ends the fit with {@code bad-density}, the point, and that exception as the cause.
 */
public final class Target {
  private final LambdaDensity density;

  private Target(LambdaDensity density) {
    this.density = density;
  }

  /** Returns the target with this log density. Prefer this form: it cannot underflow. */
  public static Target ofLogDensity(ToDoubleFunction<double[]> logDensity, Box box) {
    return of(Form.LOG_DENSITY, logDensity, box);
  }

  /** Returns the target with this density. */
  public static Target ofDensity(ToDoubleFunction<double[]> density, Box box) {
    return of(Form.DENSITY, density, box);
  }

  /** Returns the target that is the square of this function, which may change sign. */
  public static Target ofSqrtDensity(ToDoubleFunction<double[]> root, Box box) {
    return of(Form.SQRT_DENSITY, root, box);
  }

  /** Returns a copy with these names for the variables, which are x1, x2 and so on by default. */
  public Target named(String... names) {
    List<String> list = List.of(names);
    if (list.size() != density.box().dimension() || Set.copyOf(list).size() != list.size()) {
      throw new PsdFluxException(
          ErrorCode.BAD_PROBLEM,
          "the box needs " + density.box().dimension() + " different names, but got " + list);
    }
    return new Target(
        new LambdaDensity(
            list,
            density.box(),
            density.form(),
            density.function(),
            density.constraint(),
            density.concurrent()));
  }

  /** Returns a copy that has no samples where this is false, on top of any earlier constraint. */
  public Target where(Predicate<double[]> constraint) {
    Predicate<double[]> earlier = density.constraint();
    Predicate<double[]> both =
        earlier == null ? Objects.requireNonNull(constraint) : earlier.and(constraint);
    return new Target(
        new LambdaDensity(
            density.names(),
            density.box(),
            density.form(),
            density.function(),
            both,
            density.concurrent()));
  }

  Density density() {
    return density;
  }

  private static Target of(Form form, ToDoubleFunction<double[]> function, Box box) {
    List<String> names = IntStream.rangeClosed(1, box.dimension()).mapToObj(k -> "x" + k).toList();
    return new Target(
        new LambdaDensity(names, box, form, Objects.requireNonNull(function), null, true));
  }
}
