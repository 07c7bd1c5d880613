package dev.psdflux.fit.latent;

import static dev.psdflux.fit.latent.LatentTuning.DESIGN_TEMPER;

import dev.psdflux.api.Box;
import dev.psdflux.fit.run.FitRun;
import dev.psdflux.numeric.Dense;
import dev.psdflux.numeric.Elementary;
import dev.psdflux.numeric.Points;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/** Spreads points over a tempered marginal, by differential-evolution Metropolis within a box. */
final class DesignWalk {
  private static final int STEPS = 40;

  // These walkers are drawn outward along an axis, since few would reach the edge by chance.
  private static final int SCOUTS_PER_SIDE = 3;

  // They give up this much log density to cross the box.
  private static final double PULL = 200;

  private static final int FEWEST_WALKERS = 128;

  private DesignWalk() {}

  /** Returns this many values of the hard variables, one array for each, from a design's own on. */
  static double[][] spread(FitRun run, LaplaceMarginal marginal, Design from, Box box, int count) {
    UniformRandomProvider random = run.newRandom();
    int walkers = Math.max(FEWEST_WALKERS, count + SCOUTS_PER_SIDE * from.free.length);
    int scouts = 2 * SCOUTS_PER_SIDE * from.free.length;
    int[] starts =
        IntStream.range(0, walkers)
            .map(i -> i < scouts ? outermost(from, i) : i % from.modes.size())
            .toArray();
    double[][] points = Points.select(from.free, starts);
    double[] logs = marginal.inParallel(points);
    double depth = Design.depth(from.split);
    for (int step = 0; step < STEPS; step++) {
      double[][] proposed = propose(random, points, box);
      double[] proposedLogs = marginal.inParallel(proposed);
      // The table can be too high where it has no points, so the level comes from the exact modes.
      double floor = Math.min(Points.max(logs), from.modes.get(0).logMarginal() + depth) - depth;
      for (int i = 0; i < walkers; i++) {
        boolean allowed =
            box.contains(Points.point(proposed, i)) && proposedLogs[i] > Math.min(floor, logs[i]);
        int along = i / 2 % points.length;
        double outward =
            side(i) * (proposed[along][i] - points[along][i]) / (box.high(along) - box.low(along));
        double logRatio =
            (i < scouts ? 2 : DESIGN_TEMPER) * (proposedLogs[i] - logs[i])
                + (i < scouts ? 2 * PULL * outward : 0);
        if (allowed && Elementary.log(random.nextDouble()) < logRatio) {
          logs[i] = proposedLogs[i];
          for (int axis = 0; axis < points.length; axis++) {
            points[axis][i] = proposed[axis][i];
          }
        }
      }
    }
    return Points.select(points, choose(points, logs, scouts, count));
  }

  private static int side(int scout) {
    return scout % 2 == 0 ? -1 : 1;
  }

  /** Returns the mode within the design's depth that lies furthest in a scout's direction. */
  private static int outermost(Design design, int scout) {
    double[] values = design.free[scout / 2 % design.free.length];
    double floor = design.modes.get(0).logMarginal() - Design.depth(design.split);
    return IntStream.range(0, values.length)
        .filter(j -> design.modes.get(j).logMarginal() > floor)
        .boxed()
        .max(Comparator.comparingDouble(j -> side(scout) * values[j]))
        .orElseThrow();
  }

  private static double[][] propose(UniformRandomProvider random, double[][] points, Box box) {
    int walkers = points[0].length;
    double[][] proposed = Dense.copy(points);
    for (int i = 0; i < walkers; i++) {
      int one = random.nextInt(walkers);
      int other = random.nextInt(walkers);
      int alone = random.nextInt(3 * points.length);
      double size = 2 * random.nextDouble() / Math.sqrt(points.length);
      for (int axis = 0; axis < points.length; axis++) {
        // A move along one axis, at any scale up to the box's, frees walkers that have bunched.
        double scale = (box.high(axis) - box.low(axis)) * Elementary.exp(-5 * random.nextDouble());
        proposed[axis][i] +=
            alone >= points.length
                ? size * (points[axis][one] - points[axis][other])
                : alone == axis ? scale * (random.nextDouble() - 0.5) : 0;
      }
    }
    return proposed;
  }

  /** Takes the extremes of each axis and the highest point first, since they set the next box. */
  private static int[] choose(double[][] points, double[] logs, int scouts, int count) {
    IntStream extremes =
        Arrays.stream(points)
            .flatMapToInt(
                values ->
                    IntStream.of(
                        Points.largest(values, 1)[0],
                        Points.largest(Points.scaled(-1, values), 1)[0]));
    return IntStream.concat(
            IntStream.concat(extremes, IntStream.of(Points.largest(logs, 1)[0])),
            IntStream.range(0, logs.length).map(i -> (i + scouts) % logs.length))
        .distinct()
        .limit(count)
        .toArray();
  }
}
