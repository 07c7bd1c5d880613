package dev.psdflux.fit.family;

import static dev.psdflux.fit.family.FamilyTuning.PSD_AIM;
import static dev.psdflux.fit.family.FamilyTuning.PSD_AUDITS;
import static dev.psdflux.fit.family.FamilyTuning.PSD_WORK;

import dev.psdflux.family.Affine;
import dev.psdflux.family.Knot;
import dev.psdflux.family.Member;
import dev.psdflux.family.PsdShape;
import dev.psdflux.family.Shape;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.mixture.Fitted;
import dev.psdflux.mixture.Report;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Points;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Gives each knot an ordinary fit. That takes seconds, so it first tries whether the shape of a
 * knot nearby serves after an affine map, as it does wherever the density is nearly normal.
 */
final class PsdKnots implements KnotFitter {
  private static final int MOST_CANDIDATES = 3;
  // A shape may be reused up to this many times its own distance, if that is above the aim.
  private static final double REUSE_MARGIN = 1.15;
  // Once the budget is spent, a knot that must still be made takes any shape this near.
  private static final double LAST_RESORT_DISTANCE = 0.2;

  private final FamilyRun family;
  private final Function<FitRun, Fitted> fitter;
  private final Map<Shape, Original> originals = new LinkedHashMap<>();

  /** A shape at the knot that it was fitted to. */
  private record Original(FittedKnot fitted, ShapeMatch matcher) {}

  PsdKnots(FamilyRun family, Function<FitRun, Fitted> fitter) {
    this.family = family;
    this.fitter = fitter;
  }

  @Override
  public boolean isParallel() {
    return false;
  }

  @Override
  public double work() {
    return PSD_WORK;
  }

  @Override
  public int audits() {
    return PSD_AUDITS;
  }

  @Override
  public FittedKnot fit(double[] unit, List<FittedKnot> near, boolean search) {
    int threads = family.run.options.threads();
    Modes modes =
        Affine.hasShears(family.run.dimension)
            ? family.at(
                unit,
                PSD_AIM,
                threads,
                run -> Modes.find(run, new UnconstrainedTarget(run), near, search))
            : Modes.UNKNOWN;
    return family
        .at(unit, PSD_AIM, threads, run -> reuse(run, unit, near, modes))
        .orElseGet(() -> family.at(unit, PSD_AIM, threads, run -> fitAnew(run, unit, modes)));
  }

  private Optional<FittedKnot> reuse(
      FitRun run, double[] unit, List<FittedKnot> near, Modes modes) {
    Stream<FittedKnot> others =
        originals.values().stream()
            .map(Original::fitted)
            .sorted(Comparator.comparingDouble(other -> squaredDistance(other.unit(), unit)));
    Set<Shape> tried = new HashSet<>();
    for (FittedKnot other : Stream.concat(near.stream(), others).toList()) {
      Original original = originals.get(other.knot().shape());
      // Draws from a shape cannot show a mode that it lacks.
      if (original == null
          || modes.clusters() > original.fitted.modes().clusters()
          || tried.size() == MOST_CANDIDATES
          || !tried.add(other.knot().shape())) {
        continue;
      }
      List<Affine> starts = new ArrayList<>(List.of(other.knot().place()));
      if (modes.clusters() > 0) {
        starts.add(
            Modes.frameOf(modes.heaviest())
                .after(Modes.frameOf(original.fitted.modes().heaviest()).inverse()));
      }
      ShapeMatch.Result match = original.matcher.best(run, starts);
      double own = original.fitted.distance();
      double allowed =
          family.work() > PSD_WORK
              ? LAST_RESORT_DISTANCE
              : Math.max(run.options.tolerance(), REUSE_MARGIN * own);
      if (match.distance() <= allowed) {
        Affine moments = match.place().after(original.fitted.knot().moments());
        return Optional.of(
            new FittedKnot(
                unit,
                knot(run, other.knot().shape(), match.place(), moments, match.logIntegral()),
                Math.max(own, match.distance()),
                Math.max(match.logIntegralError(), original.fitted.logIntegralError()),
                modes,
                List.of()));
      }
    }
    return Optional.empty();
  }

  private FittedKnot fitAnew(FitRun run, double[] unit, Modes modes) {
    Fitted fitted = fitter.apply(run);
    Report report = fitted.report();
    FitRun.trace("a shape at {} is at {}", family.describe(unit), report.hellinger());
    PsdShape shape = new PsdShape(fitted.showing(run.density.names()));
    ShapeMatch matcher = new ShapeMatch(run, shape);
    FittedKnot knot =
        new FittedKnot(
            unit,
            knot(
                run,
                shape,
                Affine.identity(run.dimension),
                matcher.moments(),
                report.logIntegral()),
            report.hellinger(),
            report.logIntegralError(),
            modes,
            // The family has a tolerance of its own, and says for itself whether it is rough.
            report.warnings().stream()
                .filter(warning -> !warning.startsWith(Member.ROUGH))
                .toList());
    originals.put(shape, new Original(knot, matcher));
    return knot;
  }

  private static Knot knot(
      FitRun run, Shape shape, Affine place, Affine moments, double logIntegral) {
    return new Knot(
        shape,
        place,
        moments,
        moments,
        logIntegral,
        new UnconstrainedTarget(run).height(moments.location()));
  }

  private static double squaredDistance(double[] from, double[] to) {
    double[] step = Points.step(to, -1, from);
    return BatchMath.dot(step, step, step.length);
  }
}
