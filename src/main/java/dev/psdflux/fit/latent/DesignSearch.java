package dev.psdflux.fit.latent;

import static dev.psdflux.fit.latent.LatentTuning.DESIGN_PER_PAIR;
import static dev.psdflux.fit.latent.LatentTuning.FEWEST_SCOUTS;
import static dev.psdflux.fit.latent.LatentTuning.HESSIAN_WORK;
import static dev.psdflux.fit.latent.LatentTuning.LEAST_DESIGN;
import static dev.psdflux.fit.latent.LatentTuning.LEAST_DESIGN_SHARE;
import static dev.psdflux.fit.latent.LatentTuning.MOST_DESIGN;
import static dev.psdflux.fit.latent.LatentTuning.MOST_ROUNDS;
import static dev.psdflux.fit.latent.LatentTuning.ROUND_MARGIN;
import static dev.psdflux.fit.latent.LatentTuning.SCOUTS_PER_AXIS;

import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.latent.Split;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Points;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds where the hard variables have mass. Each round tabulates the modes so far, walks on that
 * table a little beyond them, and solves exactly where the walk went.
 */
final class DesignSearch {
  // Modes a little below the design's depth still steady the table at its edge.
  private static final double EDGE_DROP = 6;

  // The walk has settled when it goes no further than this share of the margin beyond the design.
  private static final double SETTLED_SHARE = 0.3;

  // Two modes at one value of the hard variables differ if they are this far apart, squared.
  private static final double DISTINCT = 4;

  private final FreeDensity density;
  private final TypicalPoints typical;
  private final SparseHessian hessian;
  private final Split split;
  private final double[] leastRanges;
  private double otherModes;

  /** A design that covers the mass, and its table. */
  record Outcome(Design design, LaplaceMarginal marginal, Box hull, double massInOtherModes) {}

  DesignSearch(FreeDensity density, TypicalPoints typical, SparseHessian hessian, Split split) {
    this.density = density;
    this.typical = typical;
    this.hessian = hessian;
    this.split = split;
    leastRanges = Points.select(typical.steps, split.hard());
  }

  Outcome run() {
    int axes = split.hard().length;
    double thrift =
        Math.max(
            LEAST_DESIGN_SHARE,
            Math.min(1, HESSIAN_WORK / (hessian.gradients() * density.gradientCost())));
    int scouts = (int) Math.max(FEWEST_SCOUTS, thrift * SCOUTS_PER_AXIS * (axes + 1));
    List<ConditionalMode> modes =
        new ArrayList<>(atTypicalPoints(Math.min(scouts, typical.points.length)));
    Design design = new Design(split, modes, Double.POSITIVE_INFINITY);
    LaplaceMarginal marginal = tabulate(design);
    for (int round = 1; ; round++) {
      density.run.report("warp", 0.3 + 0.2 * round / MOST_ROUNDS);
      double top = design.modes.get(0).logMarginal();
      Box settled = design.hull(SETTLED_SHARE * ROUND_MARGIN, leastRanges);
      double[][] walked =
          DesignWalk.spread(
              density.run,
              marginal,
              design,
              design.hull(ROUND_MARGIN * Math.max(1, round / 3), leastRanges),
              scouts);
      List<ConditionalMode> found = solve(marginal, walked);
      modes.addAll(found);
      design = new Design(split, modes, EDGE_DROP);
      marginal = tabulate(design);
      double floor = design.modes.get(0).logMarginal() - Design.depth(split);
      boolean beyond =
          found.stream()
              .anyMatch(
                  mode ->
                      mode.logMarginal() > floor + 1
                          && !settled.contains(Points.select(mode.point(), split.hard())));
      FitRun.trace(
          "round {}: {} of {} modes, up to {}, in {}",
          round,
          found.size(),
          scouts,
          design.modes.get(0).logMarginal(),
          design.hull(0, leastRanges));
      if (round == MOST_ROUNDS
          || (!beyond
              && design.modes.get(0).logMarginal() < top + 2
              && design.modes.size() >= scouts / 2)) {
        break;
      }
    }
    Impropriety.refusePlateau(density, design, leastRanges);
    int count =
        (int)
            (Math.sqrt(thrift)
                * Math.min(MOST_DESIGN, LEAST_DESIGN + DESIGN_PER_PAIR * axes * (axes + 1) / 2));
    modes.addAll(
        solve(
            marginal,
            DesignWalk.spread(
                density.run,
                marginal,
                design,
                design.hull(SETTLED_SHARE * ROUND_MARGIN, leastRanges),
                count)));
    design = new Design(split, modes, EDGE_DROP);
    return new Outcome(design, tabulate(design), design.hull(0.02, leastRanges), otherModes);
  }

  private LaplaceMarginal tabulate(Design design) {
    return new LaplaceMarginal(density, Tabulation.of(density.run, design, hessian.pattern));
  }

  /**
   * Solves at the chains' points twice: from each one's own latent variables, and from the best
   * mode's. A table can follow only one branch, so chains on another count as missed mass.
   */
  private List<ConditionalMode> atTypicalPoints(int count) {
    List<Optional<ConditionalMode>> own =
        solve(Arrays.copyOf(typical.points, count), typical.steps);
    List<ConditionalMode> sorted =
        own.stream()
            .flatMap(Optional::stream)
            .sorted(Comparator.comparingDouble(mode -> -mode.logMarginal()))
            .toList();
    if (sorted.isEmpty()) {
      throw noMode();
    }
    ConditionalMode best = sorted.get(0);
    Impropriety.refuseFlatDirection(density, hessian, best);
    double[][] starts = new double[count][];
    for (int i = 0; i < count; i++) {
      starts[i] = best.point().clone();
      for (int axis : split.hard()) {
        starts[i][axis] = typical.points[i][axis];
      }
    }
    List<Optional<ConditionalMode>> followed = solve(starts, typical.steps);
    double floor = sorted.get(sorted.size() / 2).logMarginal() - Design.depth(split);
    int elsewhere = 0;
    for (int i = 0; i < count; i++) {
      if (own.get(i).isPresent()
          && followed.get(i).isPresent()
          && own.get(i).get().logMarginal() > floor) {
        double[] gap =
            Points.select(
                Points.step(own.get(i).get().point(), -1, followed.get(i).get().point()),
                hessian.axes);
        elsewhere +=
            BatchMath.dot(gap, hessian.pattern.times(own.get(i).get().precision(), gap), gap.length)
                    > DISTINCT
                ? 1
                : 0;
      }
    }
    otherModes = elsewhere / (double) sorted.size();
    FitRun.trace(
        "{} of {} chains have a conditional mode, {} of them another one",
        sorted.size(),
        count,
        elsewhere);
    return Stream.concat(Stream.of(best), followed.stream().flatMap(Optional::stream)).toList();
  }

  private List<ConditionalMode> solve(LaplaceMarginal marginal, double[][] hard) {
    double[][] means =
        marginal.map(hard, new double[hessian.axes.length][hard[0].length], false).latent();
    return solve(Dense.transpose(split.join(hard, means)), typical.steps).stream()
        .flatMap(Optional::stream)
        .toList();
  }

  private List<Optional<ConditionalMode>> solve(double[][] starts, double[] deviations) {
    List<Optional<ConditionalMode>> found =
        new ArrayList<>(Collections.nCopies(starts.length, Optional.empty()));
    density.forEach(
        starts.length,
        i -> found.set(i, ConditionalMode.from(density, hessian, starts[i], deviations)));
    return found;
  }

  private PsdFluxException noMode() {
    return new PsdFluxException(
        ErrorCode.FIT_FAILED,
        "given "
            + Arrays.stream(split.hard())
                .mapToObj(density.run.density.names()::get)
                .collect(Collectors.joining(", "))
            + ", the other variables have no strict mode. The density may be flat along some direction, which a proper prior mends, or have kinks or jumps");
  }
}
