package dev.psdflux.fit.latent;

import dev.psdflux.api.Box;
import dev.psdflux.latent.Expansion;
import dev.psdflux.numeric.BatchMath;
import dev.psdflux.numeric.Points;
import dev.psdflux.target.Density;
import dev.psdflux.target.Form;
import dev.psdflux.warp.BoundsLayer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The marginal density of the hard variables, to which the PSD model is fitted. Beyond the design
 * the table is not trusted, so there it just falls off.
 */
final class CoreDensity implements Density {
  // Beyond the design an unbounded variable loses this much log density over the design's range.
  private static final double FALL_PER_RANGE = 30;

  // A log scale loses this much for each unit, which toward 0 is right for any flat-topped prior.
  private static final double FALL_PER_UNIT = 1;

  private final FreeDensity whole;
  private final LaplaceMarginal marginal;
  private final Expansion correction;
  private final Box hull;
  private final @Nullable MarginalGrid grid;
  private final Box box;
  private final BoundsLayer bounds;

  CoreDensity(
      FreeDensity whole, LaplaceMarginal marginal, Expansion correction, Box hull, Design design) {
    grid = MarginalGrid.ifWorthwhile(marginal, hull, design).orElse(null);
    this.whole = whole;
    this.marginal = marginal;
    this.correction = correction;
    this.hull = hull;
    box = marginal.table.split().hardBox();
    bounds = new BoundsLayer(box);
  }

  @Override
  public List<String> names() {
    return Arrays.stream(marginal.table.split().hard())
        .mapToObj(whole.run.density.names()::get)
        .toList();
  }

  @Override
  public Box box() {
    return box;
  }

  @Override
  public Form form() {
    return Form.LOG_DENSITY;
  }

  @Override
  public boolean concurrent() {
    return whole.run.density.concurrent();
  }

  @Override
  public double cost() {
    return PESSIMISM * (grid == null ? marginal.cost() : grid.cost() + correction.work());
  }

  @Override
  public Evaluator newEvaluator() {
    return (axes, count, out) -> {
      double[][] free = Points.slice(axes, 0, count);
      Arrays.fill(out, 0, count, 0);
      bounds.forward(free, count, out);
      for (int axis = 0; axis < free.length; axis++) {
        double fall = FALL_PER_RANGE / (hull.high(axis) - hull.low(axis));
        for (int i = 0; i < count; i++) {
          double inside = Math.max(hull.low(axis), Math.min(hull.high(axis), free[axis][i]));
          out[i] -=
              Math.max(fall / 2, Double.isFinite(box.low(axis)) ? FALL_PER_UNIT : 0)
                  * Math.abs(free[axis][i] - inside);
          free[axis][i] = inside;
        }
      }
      double[][] corrections = new double[correction.functions()][count];
      correction.evaluate(
          box,
          Design.toUser(marginal.table.split(), free),
          count,
          correction.newScratch(count),
          corrections);
      Stream.concat(
              Stream.of(
                  count == 0
                      ? new double[0]
                      : grid == null ? marginal.logs(free) : grid.logs(free)),
              Arrays.stream(corrections))
          .forEach(part -> BatchMath.addScaled(out, 1, part, count));
    };
  }
}
