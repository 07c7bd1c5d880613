package dev.psdflux.sample.engine;

import java.util.function.IntConsumer;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/** Draws from a model with one center and no walls, which is a normal distribution. */
record NormalEngine(int dimension) implements Engine {
  // A product of two unit kernels has this standard deviation on each axis.
  private static final double DEVIATION = 0.5;

  @Override
  public void draw(UniformRandomProvider random, double[][] axes, int count, Scratch scratch) {
    ZigguratSampler.NormalizedGaussian normal = ZigguratSampler.NormalizedGaussian.of(random);
    for (int axis = 0; axis < dimension; axis++) {
      double[] values = axes[axis];
      for (int i = 0; i < count; i++) {
        values[i] = DEVIATION * normal.sample();
      }
    }
  }

  @Override
  public void drawEach(
      UniformRandomProvider random, IntConsumer turn, double[][] axes, int count, Scratch scratch) {
    ZigguratSampler.NormalizedGaussian normal = ZigguratSampler.NormalizedGaussian.of(random);
    for (int axis = 0; axis < dimension; axis++) {
      double[] values = axes[axis];
      for (int i = 0; i < count; i++) {
        turn.accept(i);
        values[i] = DEVIATION * normal.sample();
      }
    }
  }
}
