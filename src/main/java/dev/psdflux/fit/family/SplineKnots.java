package dev.psdflux.fit.family;

import static dev.psdflux.fit.family.FamilyTuning.SPLINE_AIMS;
import static dev.psdflux.fit.family.FamilyTuning.SPLINE_AUDITS;
import static dev.psdflux.fit.family.FamilyTuning.SPLINE_WORK;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.family.Affine;
import dev.psdflux.family.Knot;
import dev.psdflux.family.Spline;
import dev.psdflux.fit.importance.UndefinedValues;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.fit.search.Mode;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Fits a spline at each knot. In up to three variables that takes milliseconds. */
final class SplineKnots implements KnotFitter {
  // A leaf with a smaller share of the mass is left out.
  private static final double NEGLIGIBLE_LEAF = 1e-13;

  // Doubles do not resolve a wall where their step is this large a share of the distance to it.
  private static final double UNRESOLVED_STEP = 0.05;
  private static final double NEAR_REACH = 0.95;
  // Beyond a pole's last resolved stretch lies up to about this many times as much.
  private static final double BEYOND_RESOLVED = 4;
  private static final double NOTABLE_UNRESOLVED = 0.002;

  private final FamilyRun family;

  SplineKnots(FamilyRun family) {
    this.family = family;
  }

  @Override
  public boolean isParallel() {
    return true;
  }

  @Override
  public double work() {
    return SPLINE_WORK;
  }

  @Override
  public int audits() {
    return SPLINE_AUDITS;
  }

  @Override
  public FittedKnot fit(double[] unit, List<FittedKnot> near, boolean search) {
    return family.at(
        unit, SPLINE_AIMS[family.run.dimension - 1], 1, run -> fit(run, unit, near, search));
  }

  private FittedKnot fit(FitRun run, double[] unit, List<FittedKnot> near, boolean search) {
    UnconstrainedTarget target = new UnconstrainedTarget(run);
    Modes modes = Modes.find(run, target, near, search);
    SplineGrowth growth = new SplineGrowth(run, target, modes);
    run.oracle.refuseNegative();
    Mode top = modes.heaviest();
    new UndefinedValues(run, target)
        .refuseBesideMass(
            growth.undefined,
            modes.all().stream().map(Mode::point).toList(),
            top.shape(),
            top.height());
    double mass = growth.mass();
    if (!(mass > 0 && Double.isFinite(mass))) {
      throw new PsdFluxException(
          ErrorCode.FIT_FAILED,
          "the density's mass is too thin to tabulate; use rounder coordinates");
    }
    SplineMass allowed = new SplineMass(run, target, growth);
    double kept = allowed.keptShare();
    double unresolved = Math.min(1, BEYOND_RESOLVED * unresolvedMass(target, growth) / mass);
    if (unresolved > NOTABLE_UNRESOLVED) {
      run.warn(
          "some of the mass lies nearer to a bound, or farther out, than doubles resolve, so the model is wrong there");
    }
    double missing = Math.min(1, unresolved + growth.massOutside() / mass);
    double squaredDistance =
        growth.leaves().stream().mapToDouble(SplineNode::error).sum() / (mass * kept);
    Affine moments = allowed.moments();
    double[] reaches = new double[run.dimension];
    Arrays.fill(reaches, growth.reach());
    Knot knot =
        new Knot(
            spline(growth, kept),
            growth.base.after(Affine.diagonal(new double[run.dimension], reaches)),
            moments,
            Landmarks.of(target, modes, moments),
            growth.logScale + growth.base.logVolume() + Elementary.log(mass * kept),
            target.height(moments.location()));

    return new FittedKnot(
        unit,
        knot,
        Math.sqrt(Math.min(2, squaredDistance + (missing > NOTABLE_UNRESOLVED ? missing : 0))),
        missing + allowed.keptShareError() + squaredDistance,
        modes,
        run.warnings());
  }

  private static Spline spline(SplineGrowth growth, double kept) {
    double mass = growth.mass();
    int dimension = growth.root().low.length;
    int size = Spline.coefficientsPerLeaf(dimension);
    List<SplineNode> nodes = growth.root().preorder();
    int[] listing = new int[nodes.size()];
    float[] masses = new float[growth.leaves().size() * size];
    int used = 0;
    for (int n = 0; n < listing.length; n++) {
      SplineNode node = nodes.get(n);
      listing[n] =
          node.isLeaf() && node.mass() < NEGLIGIBLE_LEAF * mass ? Spline.EMPTY : node.axis();
      for (int i = 0; i < size && listing[n] == Spline.LEAF; i++) {
        masses[used++] = (float) (node.patch().coefficients[i] * node.volume / mass / size);
      }
    }
    return new Spline(dimension, listing, Arrays.copyOf(masses, used), kept);
  }

  private static double unresolvedMass(UnconstrainedTarget target, SplineGrowth growth) {
    double mass = 0;
    for (SplineNode leaf : growth.leaves()) {
      double[] center = Points.step(leaf.low, 0.5, leaf.width);
      growth.base.apply(center);
      mass +=
          IntStream.range(0, center.length).anyMatch(axis -> isUnresolved(target, center, axis))
              ? leaf.mass()
              : 0;
    }
    return mass;
  }

  private static boolean isUnresolved(UnconstrainedTarget target, double[] point, int axis) {
    int side = point[axis] < 0 ? -1 : 1;
    boolean walled =
        Double.isFinite(side < 0 ? target.walls().low(axis) : target.walls().high(axis));
    return Math.abs(point[axis]) > NEAR_REACH * target.reach(axis, side)
        || (walled && target.resolution(point, axis) > UNRESOLVED_STEP);
  }
}
