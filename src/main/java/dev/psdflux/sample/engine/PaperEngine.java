package dev.psdflux.sample.engine;

import dev.psdflux.api.Box;
import dev.psdflux.mixture.Mixture;
import dev.psdflux.model.BoxIntegrals;
import dev.psdflux.model.PaperBounds;
import dev.psdflux.model.PsdModel;
import dev.psdflux.numeric.Lazy;
import java.util.OptionalDouble;
import java.util.concurrent.atomic.LongAdder;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Algorithm 1 of Marteau-Ferey, Bach and Rudi, "Sampling from Arbitrary Functions via PSD Models",
 * in the model's own coordinates, with their Algorithm 2 to bound an infinite domain.
 */
public final class PaperEngine implements Engine {
  private static final double DEFAULT_RHO_SHARE = 0x1p-20;

  private final PsdModel model;
  private final Lazy<Double> logMass;
  private final Lazy<Box> support;
  private final OptionalDouble rho;
  private final LongAdder integralCount;

  /** Without a rho, cells are 2^-20 of the narrowest kernel width or side of the box. */
  public PaperEngine(PsdModel model, Box domain, OptionalDouble rho, LongAdder integralCount) {
    this.model = model;
    this.rho = rho;
    this.integralCount = integralCount;
    logMass = new Lazy<>(() -> UnitModel.requireMass(logIntegral(domain)));
    support =
        new Lazy<>(
            () ->
                domain.isBounded()
                    ? domain
                    : PaperBounds.samplingSupport(model, domain, logMass.get(), this::logIntegral));
  }

  /** Returns a block size at which even a large model yields its first samples in seconds. */
  public static int blockRows(Mixture mixture) {
    long size = mixture.components().stream().mapToLong(c -> c.model().size()).max().orElse(1);
    long affordable = (1 << 18) / (size * size * mixture.dimension());
    return (int) Long.highestOneBit(Math.min(Math.max(affordable, 8), 1024));
  }

  @Override
  public void draw(UniformRandomProvider random, double[][] axes, int count, Scratch scratch) {
    Box box = support.get();
    double width = rho.orElseGet(() -> defaultRho(box));
    BoxIntegrals integrals = new BoxIntegrals(model);
    Descent.Integrals counted =
        (low, high) -> {
          integralCount.increment();
          return integrals.logIntegral(low, high);
        };
    Descent.Leaves uniform =
        part -> {
          int axis = part.longestAxis();
          boolean small = axis < 0 || part.sides()[axis] <= width;
          for (int i = 0; small && i < part.count(); i++) {
            part.drawUniform(random, axes, part.first() + i);
          }
          return small;
        };
    new Descent(counted, random).draw(box, logMass.get(), axes, count, uniform);
  }

  private double defaultRho(Box box) {
    double narrowest = Double.POSITIVE_INFINITY;
    for (int axis = 0; axis < box.dimension(); axis++) {
      narrowest = Math.min(narrowest, Math.min(kernelWidth(axis), box.high(axis) - box.low(axis)));
    }
    return narrowest * DEFAULT_RHO_SHARE;
  }

  private double logIntegral(Box box) {
    integralCount.increment();
    return BoxIntegrals.logIntegral(model, box);
  }

  private double kernelWidth(int axis) {
    return 1 / Math.sqrt(model.precision(axis));
  }
}
