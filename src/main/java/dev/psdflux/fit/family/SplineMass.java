package dev.psdflux.fit.family;

import dev.psdflux.family.Affine;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;

/**
 * The part of a grown spline that the constraint allows, as weighted points: each leaf's lattice,
 * or many more where the constraint's edge crosses it.
 */
final class SplineMass {
  // A point with a smaller share of the mass is left out.
  private static final double NEGLIGIBLE_POINT = 1e-8;
  // The error of counting points, as a share of the mass in the leaves on the edge.
  private static final double COUNTING_ERROR = 0.005;

  private final SplineGrowth growth;
  private final double total;
  private final List<double[]> points = new ArrayList<>();
  private final DoubleStream.Builder weights = DoubleStream.builder();
  private double refused;
  private double onEdge;

  SplineMass(FitRun run, UnconstrainedTarget target, SplineGrowth growth) {
    this.growth = growth;
    total = growth.mass();
    for (SplineNode leaf : growth.leaves()) {
      if (leaf.patch().straddles && leaf.mass() > NEGLIGIBLE_POINT * total) {
        addEdge(run, target, leaf);
        continue;
      }
      for (int i = 0; i < leaf.patch().values.length; i++) {
        add(leaf.volume * leaf.patch().share(i), leaf.latticePoint(i));
      }
    }
  }

  double keptShare() {
    return 1 - refused / total;
  }

  double keptShareError() {
    return COUNTING_ERROR * onEdge / total;
  }

  /** Returns the frame of the robust moments, in the coordinates without walls. */
  Affine moments() {
    double[][] axes = Dense.transpose(points.toArray(double[][]::new));
    return growth.base.after(
        RobustMoments.of(axes, weights.build().toArray(), Affine.identity(axes.length)));
  }

  private void addEdge(FitRun run, UnconstrainedTarget target, SplineNode leaf) {
    double[][] axes = LeafPoints.in(leaf, LeafPoints.MOST);
    boolean[] excluded = run.oracle.excluded(target.toUser(growth.base.applyAll(axes)));
    double[] values = new double[excluded.length];
    Arrays.setAll(values, i -> leaf.patch().at(LeafPoints.unit(i)));
    double sum = Arrays.stream(values).sum();
    for (int i = 0; i < values.length && sum > 0; i++) {
      double weight = leaf.mass() * (values[i] / sum);
      refused += excluded[i] ? weight : 0;
      add(excluded[i] ? 0 : weight, Points.point(axes, i));
    }
    onEdge += leaf.mass();
    run.spend(20.0 * values.length * leaf.patch().coefficients.length);
  }

  private void add(double weight, double[] point) {
    if (weight > NEGLIGIBLE_POINT * total) {
      points.add(point);
      weights.add(weight);
    }
  }
}
