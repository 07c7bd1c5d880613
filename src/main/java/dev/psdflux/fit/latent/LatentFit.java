package dev.psdflux.fit.latent;

import static dev.psdflux.fit.latent.LatentTuning.REACH;

import dev.psdflux.api.Box;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.fit.run.UnconstrainedTarget;
import dev.psdflux.fit.search.GradientCheck;
import dev.psdflux.latent.Conditional;
import dev.psdflux.latent.Split;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import dev.psdflux.target.Density;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Prepares a hierarchical model: the latent variables given the hard ones, and the marginal density
 * of those. The approach is that of INLA (Rue, Martino and Chopin, 2009), made into a sampler.
 *
 * @param core the density to which a PSD model is then fitted
 * @param hints the likeliest values of the hard variables
 * @param distance about how far the conditional is from the density's
 * @param massInOtherModes the share of the chains that ended beside another conditional mode
 */
public record LatentFit(
    Conditional conditional,
    Density core,
    List<double[]> hints,
    double distance,
    double massInOtherModes) {
  private static final int HINTS = 4;
  private static final int CHECKED_POINTS = 3;

  /** Does the work, or fails with a coded error. The density must have a gradient. */
  public static LatentFit of(FitRun run) {
    FreeDensity density = new FreeDensity(run);
    TypicalPoints typical = new TypicalPoints(density);
    FitRun.trace("chains ended after {} evaluations", run.oracle.used());
    for (int chain : run.density.hasUserGradient() ? typical.central(CHECKED_POINTS) : new int[0]) {
      new GradientCheck(run, new UnconstrainedTarget(run))
          .refuseWrong(typical.points[chain], typical.steps);
    }
    Sparsity sparsity =
        Sparsity.of(
            density,
            Arrays.stream(typical.central(2))
                .mapToObj(chain -> typical.points[chain])
                .toArray(double[][]::new),
            typical.steps);
    HardVariables finder = new HardVariables(density, typical, sparsity);
    BitSet hard = finder.find();
    SparseHessian hessian = new SparseHessian(density, sparsity, finder.others(hard));
    Split split = new Split(density.walls, hard.stream().toArray(), hessian.axes);
    FitRun.trace(
        "hard: {}; {} entries in the factor, {} gradients a Hessian",
        hard.stream().mapToObj(run.density.names()::get).toList(),
        hessian.pattern.entries(),
        hessian.gradients());
    DesignSearch.Outcome found = new DesignSearch(density, typical, hessian, split).run();
    run.report("warp", 0.55);
    Refinement.Outcome refined = new Refinement(density, found.design(), found.marginal()).run();
    Conditional conditional = refined.conditional();
    return new LatentFit(
        conditional.with(reach(density, split, found.hull()), conditional.shape()),
        new CoreDensity(
            density, found.marginal(), refined.correction(), found.hull(), found.design()),
        IntStream.range(0, HINTS)
            .mapToObj(
                j ->
                    Points.point(
                        found.design().user, j * found.design().modes.size() / (2 * HINTS)))
            .toList(),
        refined.distance(),
        found.massInOtherModes());
  }

  private static Box reach(FreeDensity density, Split split, Box hull) {
    double[][] ends = new double[hull.dimension()][];
    for (int j = 0; j < ends.length; j++) {
      double step = REACH * (density.isBounded(split.hard()[j]) ? 1 : hull.high(j) - hull.low(j));
      ends[j] = new double[] {hull.low(j) - step, hull.high(j) + step};
    }
    double[][] corners = Dense.transpose(Design.toUser(split, ends));
    return Box.of(corners[0], corners[1]);
  }
}
