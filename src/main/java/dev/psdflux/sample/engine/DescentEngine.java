package dev.psdflux.sample.engine;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.numeric.Checkpoint;
import dev.psdflux.numeric.Elementary;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * The exact sampler of last resort, for models that no fixed envelope fits: it descends by exact
 * integrals, as the paper does, until rejection under a box's ceiling is cheaper than a split.
 */
final class DescentEngine implements Engine {
  // A true box mass makes a drought this many times the expected one all but impossible.
  private static final double PATIENCE = 1e4;

  private final UnitModel model;

  DescentEngine(UnitModel model) {
    this.model = model;
  }

  /** Returns about how many nanoseconds a sample takes. */
  static double cost(UnitModel model) {
    return 3 * model.dimension * splitCost(model);
  }

  private static double splitCost(UnitModel model) {
    return 25.0 * model.size * model.size + LeafBounds.cost(model);
  }

  @Override
  public void draw(UniformRandomProvider random, double[][] axes, int count, Scratch scratch) {
    LeafBounds bounds = new LeafBounds(model);
    new Descent(model.newIntegrals(), random)
        .draw(
            model.support(),
            model.logMass,
            axes,
            count,
            part -> finish(part, bounds, random, axes, scratch));
  }

  private boolean finish(
      Descent.Part part,
      LeafBounds bounds,
      UniformRandomProvider random,
      double[][] axes,
      Scratch scratch) {
    double[] center = new double[model.dimension];
    double[] half = new double[model.dimension];
    double logVolume = 0;
    for (int axis = 0; axis < half.length; axis++) {
      center[axis] = part.middle(axis);
      half[axis] = (part.high()[axis] - part.low()[axis]) / 2;
      logVolume += Elementary.log(2 * half[axis]);
    }
    double ceiling = bounds.of(center, half).ceiling();
    double tries =
        Math.max(1, Elementary.exp(2 * Elementary.log(ceiling) + logVolume - part.logMass()));
    double rejectionCost = part.count() * tries * Scratch.evaluationCost(model);
    if (tries > 4 && rejectionCost > 2 * splitCost(model) && part.longestAxis() >= 0) {
      return false;
    }
    int filled = 0;
    for (double drought = 0; filled < part.count(); drought++) {
      Checkpoint.pass();
      int trials = (int) Math.min(Scratch.CHUNK, (part.count() - filled) * tries + drought);
      int before = filled;
      filled = reject(part, ceiling * ceiling, trials, filled, random, axes, scratch);
      drought = filled > before ? -1 : drought;
      if (drought > PATIENCE * (1 + tries / Scratch.CHUNK)) {
        throw new PsdFluxException(
            ErrorCode.BAD_MODEL,
            "the model's terms cancel to within rounding, so it cannot be sampled; fit it again"
                + " with a larger lambda or fewer centers");
      }
    }
    return true;
  }

  private int reject(
      Descent.Part part,
      double top,
      int trials,
      int alreadyFilled,
      UniformRandomProvider random,
      double[][] axes,
      Scratch scratch) {
    for (int i = 0; i < trials; i++) {
      part.drawUniform(random, scratch.points, i);
    }
    scratch.evaluateFastest(model, trials);
    int filled = alreadyFilled;
    for (int i = 0; i < trials && filled < part.count(); i++) {
      if (random.nextDouble() * top < scratch.values[i]) {
        for (int axis = 0; axis < model.dimension; axis++) {
          axes[axis][part.first() + filled] = scratch.points[axis][i];
        }
        filled++;
      }
    }
    return filled;
  }
}
