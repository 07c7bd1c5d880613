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
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.math3.random.SobolSequenceGenerator;

/** Fits a spline at each knot. In up to three variables that takes milliseconds. */
final class SplineKnots implements KnotFitter {
  // A leaf or a lattice point with a smaller share of the mass is left out.
  private static final double NEGLIGIBLE_LEAF = 1e-13;
  private static final double NEGLIGIBLE_POINT = 1e-8;
  private static final int KEPT_SHARE_POINTS = 512;
  // Measured on a disc and a simplex, as a share of the mass in the leaves on the edge.
  private static final double KEPT_SHARE_ERROR = 0.005;
  // Doubles do not resolve a wall where their step is this large a share of the distance to it.
  private static final double UNRESOLVED_STEP = 0.05;
  private static final double NEAR_REACH = 0.95;
  // Beyond a pole's last resolved stretch lies up to about this many times as much.
  private static final double BEYOND_RESOLVED = 4;
  private static final double NOTABLE_UNRESOLVED = 0.002;

  private final FamilyRun family;
  private final double[][] sobol;

  SplineKnots(FamilyRun family) {
    this.family = family;
    int points = family.run.density.constrained() ? KEPT_SHARE_POINTS : 0;
    sobol = new double[points][];
    if (points > 0) {
      SobolSequenceGenerator generator = new SobolSequenceGenerator(family.run.dimension);
      Arrays.setAll(
          sobol, i -> Arrays.stream(generator.nextVector()).map(t -> t + 0.5 / points).toArray());
    }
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
    List<SplineNode> straddling =
        growth.leaves().stream().filter(leaf -> leaf.patch().straddles).toList();
    double kept =
        1
            - straddling.stream().mapToDouble(leaf -> refusedMass(run, target, growth, leaf)).sum()
                / mass;
    double unresolved = Math.min(1, BEYOND_RESOLVED * unresolvedMass(target, growth) / mass);
    if (unresolved > NOTABLE_UNRESOLVED) {
      run.warn(
          "some of the mass lies nearer to a bound, or farther out, than doubles resolve, so the model is wrong there");
    }
    double missing = Math.min(1, unresolved + growth.massOutside() / mass);
    double squaredDistance =
        growth.leaves().stream().mapToDouble(SplineNode::error).sum() / (mass * kept);
    Affine moments = moments(growth);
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
    double edgeError =
        KEPT_SHARE_ERROR * straddling.stream().mapToDouble(SplineNode::mass).sum() / mass;
    return new FittedKnot(
        unit,
        knot,
        Math.sqrt(Math.min(2, squaredDistance + (missing > NOTABLE_UNRESOLVED ? missing : 0))),
        missing + edgeError + squaredDistance,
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

  private static Affine moments(SplineGrowth growth) {
    double least = NEGLIGIBLE_POINT * growth.mass();
    List<double[]> points = new ArrayList<>();
    DoubleStream.Builder weights = DoubleStream.builder();
    for (SplineNode leaf : growth.leaves()) {
      for (int i = 0; i < leaf.patch().values.length; i++) {
        double weight = leaf.volume * leaf.patch().share(i);
        if (weight > least) {
          points.add(leaf.latticePoint(i));
          weights.add(weight);
        }
      }
    }
    double[][] axes = Dense.transpose(points.toArray(double[][]::new));
    return growth.base.after(
        RobustMoments.of(axes, weights.build().toArray(), Affine.identity(axes.length)));
  }

  private double refusedMass(
      FitRun run, UnconstrainedTarget target, SplineGrowth growth, SplineNode leaf) {
    if (sobol.length == 0) {
      return 0;
    }
    double[][] axes = Dense.transpose(sobol);
    for (int axis = 0; axis < axes.length; axis++) {
      for (int i = 0; i < sobol.length; i++) {
        axes[axis][i] = leaf.low[axis] + leaf.width[axis] * axes[axis][i];
      }
    }
    boolean[] excluded = run.oracle.excluded(target.toUser(growth.base.applyAll(axes)));
    double refused = 0;
    double total = 0;
    for (int i = 0; i < sobol.length; i++) {
      double value = leaf.patch().at(sobol[i]);
      total += value;
      refused += excluded[i] ? value : 0;
    }
    run.spend(sobol.length * 10.0 * leaf.patch().coefficients.length);
    return total > 0 ? leaf.mass() * (refused / total) : 0;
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
