package dev.psdflux.query;

import dev.psdflux.api.Box;
import dev.psdflux.api.CellError;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.mixture.Model;
import dev.psdflux.mixture.RejectionBound;
import dev.psdflux.mixture.Report;
import dev.psdflux.model.Algebra;
import dev.psdflux.model.BoxIntegrals;
import dev.psdflux.model.Compression;
import dev.psdflux.model.PaperBounds;
import dev.psdflux.model.PsdModel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * One PSD model on a box, in the user's own coordinates: the setting in which the paper's closed
 * forms hold. Each derived model carries an honest bound on its distance, but no density to correct
 * by.
 */
public record PlainModel(PsdModel model, Box box, Report report) {
  private static final int MOST_CENTERS = 5000;
  private static final long MOST_COEFFICIENTS = 4_000_000;

  private record Bounds(double rho, double totalVariation, double hellinger, double wasserstein)
      implements CellError {}

  /** Returns a model that the user brought, which is its own target. */
  public static Fitted given(PsdModel model, Box box, List<String> names) {
    if (box.dimension() != model.dimension()
        || names.size() != model.dimension()
        || Set.copyOf(names).size() != names.size()) {
      throw new PsdFluxException(
          ErrorCode.BAD_MODEL,
          "the model has "
              + model.dimension()
              + " axes, and needs bounds and a different name for each");
    }
    return withoutTarget(
        model,
        box,
        new Report(true, names, 0, logMass(model, box), 0, 0, model.size(), List.of(), Map.of()));
  }

  /** Returns whether a fit is such a model. */
  public static boolean describes(Model model) {
    return model instanceof Fitted fitted
        && fitted.mixture().isPlain()
        && !fitted.constrained()
        && fitted.withoutAddedColumns().isDirect();
  }

  /** Returns a fit as such a model, or fails and names what needed it. */
  public static PlainModel of(Model source, String purpose) {
    if (!(source instanceof Fitted fitted)) {
      throw refusal(purpose + " needs one PSD model, but this is a family; use its samples");
    }
    if (!describes(fitted)) {
      throw refusal(
          purpose
              + " needs one PSD model in your own coordinates, but this one has "
              + (!fitted.withoutAddedColumns().isDirect()
                  ? "latent variables or derived columns; use its samples"
                  : fitted.constrained()
                      ? "a `where` constraint; use its samples"
                      : "a warp; use its samples, or fit it again with `warp: none`"));
    }
    return new PlainModel(
        fitted.mixture().components().get(0).model(),
        fitted.mixture().box(),
        fitted.withoutAddedColumns().report());
  }

  /** Returns the marginal. Dropping variables never increases a Hellinger distance. */
  public Fitted marginal(List<String> names) {
    if (names.isEmpty() || Set.copyOf(names).size() != names.size()) {
      throw refusal("a marginal needs one or more different variables");
    }
    int[] kept = names.stream().mapToInt(this::axis).toArray();
    requireSize(model.size(), model.size());
    PsdModel marginal = Algebra.marginal(model, box, kept);
    return fitted(
        marginal,
        part(kept),
        derived(marginal, names, report.hellinger(), report.logIntegral(), report.warnings()));
  }

  /** Returns the conditional. A small distance overall says nothing about one slice. */
  public Fitted conditional(String name, double value) {
    int axis = axis(name);
    if (model.dimension() == 1
        || !(Double.isFinite(value) && value >= box.low(axis) && value <= box.high(axis))) {
      throw refusal(
          "a conditional needs another variable left over, and " + name + " within its bounds");
    }
    int[] kept = Algebra.others(model, new int[] {axis});
    List<String> names = Arrays.stream(kept).mapToObj(report.variables()::get).toList();
    return unvalidated(
        Algebra.conditional(model, axis, value),
        part(kept),
        names,
        report.hellinger() == 0,
        "conditional");
  }

  /** Returns the normalised product, on the box that both share. */
  public Fitted times(PlainModel other) {
    if (!other.report.variables().equals(report.variables())) {
      throw refusal(
          "a product needs the same variables in the same order, but got "
              + report.variables()
              + " and "
              + other.report.variables());
    }
    requireSize((long) model.size() * other.model.size(), (long) model.rank() * other.model.rank());
    Box shared = box;
    for (int axis = 0; axis < box.dimension(); axis++) {
      double low = Math.max(box.low(axis), other.box.low(axis));
      double high = Math.min(box.high(axis), other.box.high(axis));
      if (low >= high) {
        throw new PsdFluxException(
            ErrorCode.NO_MASS,
            "the two models' bounds of " + report.variables().get(axis) + " do not overlap");
      }
      shared = shared.with(axis, low, high);
    }
    boolean exact = report.hellinger() == 0 && other.report.hellinger() == 0;
    return unvalidated(
        Algebra.product(model, other.model), shared, report.variables(), exact, "product");
  }

  /** Returns the model on at most this many centers. The two distances add. */
  public Fitted compressed(int centers) {
    if (centers < 1) {
      throw refusal("a model needs at least one center");
    }
    requireSize(model.size(), model.rank());
    Compression smaller = Compression.of(model, box, centers);
    double distance = Math.min(Math.sqrt(2), report.hellinger() + smaller.hellinger());
    List<String> warnings = new ArrayList<>(report.warnings());
    if (distance > tolerance()) {
      warnings.add(
          "after compression the Hellinger distance may be "
              + (float) distance
              + "; keep more centers");
    }
    return fitted(
        smaller.model(),
        box,
        derived(smaller.model(), report.variables(), distance, report.logIntegral(), warnings));
  }

  /** Returns a box that leaves out at most this share of the mass. */
  public Box support(double share) {
    if (!(share > 0 && share < 1)) {
      throw refusal("the share left out must lie between 0 and 1, but is " + share);
    }
    return PaperBounds.support(model, box, share);
  }

  /** Returns Theorem 2's bounds at this rho. */
  public CellError cellError(double rho) {
    PaperBounds.Slopes slopes = slopes(rho);
    return new Bounds(
        rho,
        slopes.totalVariation() * rho,
        slopes.hellinger() * rho,
        Math.sqrt(box.dimension()) * rho);
  }

  /**
   * Returns the rho of Remark 1, at which the bound on the total variation equals the tolerance.
   */
  public double rhoForTotalVariation(double tolerance) {
    return tolerance / slopes(tolerance).totalVariation();
  }

  /**
   * Returns the rho of Remark 1, at which the bound on the Hellinger distance equals the tolerance.
   */
  public double rhoForHellinger(double tolerance) {
    return tolerance / slopes(tolerance).hellinger();
  }

  private PaperBounds.Slopes slopes(double argument) {
    if (!(argument > 0 && Double.isFinite(argument)) || !box.isBounded()) {
      throw refusal(
          box.isBounded()
              ? "rho and its tolerances must be positive and finite"
              : "the bounds on rho's error need finite bounds on every variable");
    }
    return PaperBounds.slopes(model, box);
  }

  private Fitted unvalidated(
      PsdModel result, Box domain, List<String> names, boolean exact, String what) {
    List<String> warnings =
        exact
            ? List.of()
            : List.of(
                "this is the exact "
                    + what
                    + " of fitted models; its distance to the "
                    + what
                    + " of their targets is unknown, and can be large where they have little mass");
    return fitted(result, domain, derived(result, names, exact ? 0 : Math.sqrt(2), 0, warnings));
  }

  private Report derived(
      PsdModel result,
      List<String> names,
      double distance,
      double logIntegral,
      List<String> warnings) {
    double error = logIntegral == 0 ? 0 : report.logIntegralError();
    return new Report(
        distance <= tolerance(),
        names,
        distance,
        logIntegral,
        error,
        report.evaluations(),
        result.size(),
        warnings,
        Map.of("tolerance", tolerance()));
  }

  private double tolerance() {
    return report.details().getOrDefault("tolerance", 0.01);
  }

  private int axis(String name) {
    if (!report.variables().contains(name)) {
      throw refusal("there is no variable '" + name + "'; the variables are " + report.variables());
    }
    return report.variables().indexOf(name);
  }

  private Box part(int[] axes) {
    return Box.of(
        Arrays.stream(axes).mapToDouble(box::low).toArray(),
        Arrays.stream(axes).mapToDouble(box::high).toArray());
  }

  private static void requireSize(long centers, long roots) {
    if (centers > MOST_CENTERS || centers * roots > MOST_COEFFICIENTS) {
      throw new PsdFluxException(
          ErrorCode.TOO_LARGE,
          "this needs "
              + centers
              + " centers and "
              + roots
              + " roots, past the limit of "
              + MOST_CENTERS
              + " centers and "
              + MOST_COEFFICIENTS
              + " coefficients; compress first");
    }
  }

  private static Fitted fitted(PsdModel model, Box box, Report report) {
    logMass(model, box);
    return withoutTarget(model, box, report);
  }

  private static Fitted withoutTarget(PsdModel model, Box box, Report report) {
    return new Fitted(Mixture.plain(model, box), new RejectionBound(0, 0, 1, 0, 1), report, null);
  }

  private static double logMass(PsdModel model, Box box) {
    double logMass = BoxIntegrals.logIntegral(model, box);
    if (!Double.isFinite(logMass)) {
      throw new PsdFluxException(
          ErrorCode.BAD_MODEL, "the model's integral on " + box + " is zero, or lost in rounding");
    }
    return logMass;
  }

  private static PsdFluxException refusal(String why) {
    return new PsdFluxException(ErrorCode.BAD_REQUEST, why);
  }
}
